package edit

import (
	"slices"
	"strings"
)

// Action is what to do.
type Action string

// The actions.
const (
	Set          Action = "set"
	Rename       Action = "rename"
	Replace      Action = "replace"
	InsertBefore Action = "insert-before"
	InsertAfter  Action = "insert-after"
	Append       Action = "append"
	Delete       Action = "delete"
	Undo         Action = "undo"
)

// Actions returns the names of all the actions.
func Actions() []string {
	return []string{string(Set), string(Rename), string(Replace), string(InsertBefore), string(InsertAfter), string(Append), string(Delete), string(Undo)}
}

// TakesXML reports whether the action needs new XML.
func (a Action) TakesXML() bool {
	return a == Replace || a == InsertBefore || a == InsertAfter || a == Append
}

// Check refuses a name that is no action.
func (a Action) Check() error {
	if !slices.Contains(Actions(), string(a)) {
		return refusef("unknown action %q: choose from %s", a, strings.Join(Actions(), ", "))
	}
	return nil
}

// A Field is a part of a Request that may be left out.
type Field string

// The fields, by their names in the HTTP API.
const (
	FileField      Field = "file"
	NodeField      Field = "label"
	RevisionField  Field = "revision"
	SelectField    Field = "select"
	LanguageField  Field = "lang"
	VariablesField Field = "vars"
	PathsField     Field = "paths"
	ExpectField    Field = "expect"
	XMLField       Field = "xml"
	ValueField     Field = "value"
	ValueOfField   Field = "value_of"
	NameField      Field = "name"
)

// Given returns the fields that are not zero.
func (r Request) Given() map[Field]bool {
	return map[Field]bool{
		FileField: r.File != "", NodeField: r.Node != "", RevisionField: r.Revision != 0,
		SelectField: r.Select != "", LanguageField: r.Language != "", VariablesField: len(r.Variables) > 0,
		PathsField: len(r.Paths) > 0, ExpectField: r.Expect != 0,
		XMLField: r.XML != "", ValueField: r.Value != "", ValueOfField: r.ValueOf != "", NameField: r.Name != "",
	}
}

// CheckFields refuses given fields that make no request with the action. Each front end
// has its own names for them, which spell returns.
func (a Action) CheckFields(given map[Field]bool, spell func(Field) string) error {
	if err := a.Check(); err != nil {
		return err
	}
	takes := map[Field]bool{
		NodeField: a != Undo, SelectField: a != Undo,
		XMLField: a.TakesXML(), ValueField: a == Set, ValueOfField: a == Set, NameField: a == Rename,
	}
	for _, field := range []Field{NodeField, SelectField, XMLField, ValueField, ValueOfField, NameField} {
		if given[field] && !takes[field] {
			return refusef("%s takes no %s", a, spell(field))
		}
	}
	for _, pair := range [][2]Field{{NodeField, SelectField}, {FileField, SelectField}, {RevisionField, SelectField}, {ValueField, ValueOfField}} {
		if given[pair[0]] && given[pair[1]] {
			return refusef("give %s or %s, not both", spell(pair[0]), spell(pair[1]))
		}
	}
	for _, choice := range [][]Field{{NodeField, SelectField}, {XMLField}, {ValueField, ValueOfField}, {NameField}} {
		if first, last := choice[0], choice[len(choice)-1]; takes[first] && !given[first] && !given[last] {
			return refusef("%s needs %s", a, strings.Join(slices.Compact([]string{spell(first), spell(last)}), " or "))
		}
	}
	for _, pair := range [][2]Field{{NodeField, FileField}, {RevisionField, FileField}, {PathsField, SelectField}, {ExpectField, SelectField}, {LanguageField, SelectField}} {
		if given[pair[0]] && !given[pair[1]] {
			return refusef("%s needs %s", spell(pair[0]), spell(pair[1]))
		}
	}
	if given[VariablesField] && !given[SelectField] && !given[ValueOfField] {
		return refusef("%s needs %s or %s", spell(VariablesField), spell(SelectField), spell(ValueOfField))
	}
	return nil
}
