package dtd

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

const (
	// MaxNesting bounds entities within entities, and groups and sections within their like.
	MaxNesting = 200
	// freeGrowth is how many bytes entities may add to a document of any size.
	freeGrowth = 8 << 20
	// referenceCost is charged for every expansion, so that empty entities are not free.
	referenceCost = 8
)

// An Expander resolves the general entity references of one document and keeps its growth in bounds.
type Expander struct {
	Rules
	DTD   *DTD  // nil if the document has none
	Input int64 // bytes of real input so far, which the caller keeps up to date
	// Mend is asked about each flaw, and returns an error if it may not be read past.
	Mend func(lex.Flaw) error
	Warn func(cause string)
	// At is where, in a literal of the document, the reference being read begins.
	At int

	grown int64
	open  []*Entity
	html  map[string]standIn
}

// A standIn is one of HTML's entities, with the warning that each use of it gets.
type standIn struct {
	*Entity
	warning string
}

// A LimitError says that a document costs too much. Nothing reads past one.
type LimitError string

func (e LimitError) Error() string { return string(e) }

func overLimit(format string, limit int) error { return LimitError(fmt.Sprintf(format, limit)) }

// Grow accounts for n bytes that the input does not hold.
func (x *Expander) Grow(n int) error {
	x.grown += int64(n) + referenceCost
	if (x.grown-freeGrowth)/int64(x.MaxGrowth) > x.Input {
		return overLimit("entities and defaults expand the document past the entity growth limit of %d times its size (the setting limits.entity_growth)", x.MaxGrowth)
	}
	return nil
}

// Absorb accounts for all that another expander has grown by, unless that would reach the limit.
func (x *Expander) Absorb(other *Expander) bool {
	if (x.grown+other.grown-freeGrowth)/int64(x.MaxGrowth) > x.Input {
		return false
	}
	x.grown += other.grown
	return true
}

// Enter begins the expansion of e, whose text has n bytes. Leave ends it.
func (x *Expander) Enter(e *Entity, n int) error {
	if slices.Contains(x.open, e) {
		return fmt.Errorf("the entity %s refers to itself", e.Name)
	}
	if len(x.open) == MaxNesting {
		return overLimit("entities nest past the limit of %d", MaxNesting)
	}
	x.open = append(x.open, e)
	return x.Grow(n)
}

// Leave ends the innermost expansion.
func (x *Expander) Leave() { x.open = x.open[:len(x.open)-1] }

// Entity returns the parsed general entity of that name.
func (x *Expander) Entity(name []byte) (*Entity, error) {
	e := x.DTD.entity(name)
	switch {
	case e == nil:
		return x.undeclared(name)
	case e.Unparsed:
		return nil, fmt.Errorf("the entity &%s; is unparsed data and cannot be referred to", name)
	case e.outside && x.Standalone:
		return nil, fmt.Errorf("the document is standalone, but the entity &%s; is declared outside it", name)
	}
	return e, nil
}

// undeclared finds a stand-in for an entity with no declaration, where there is a sound one.
func (x *Expander) undeclared(name []byte) (*Entity, error) {
	unread := x.DTD != nil && x.DTD.Unread != ""
	if !x.Strict && (unread || x.DTD.Empty()) {
		if s := x.fromHTML(name); s.Entity != nil {
			x.Warn(s.warning)
			return s.Entity, nil
		}
	}
	problem := notDeclared(name)
	if x.Strict && x.DTD != nil && x.DTD.External && !unread && !x.Standalone {
		// To the letter, this document is only invalid, and the reference stands for nothing.
		x.Warn(problem + "; left out")
		return &Entity{Name: string(name)}, nil
	}
	if unread {
		problem += ", and " + x.DTD.Unread
	}
	return x.AsWritten(name, problem)
}

func notDeclared(name []byte) string { return fmt.Sprintf("the entity &%.100s; is not declared", name) }

// AsWritten recovers from a reference whose text is unknown. The entity's text is the reference itself.
func (x *Expander) AsWritten(name []byte, problem string) (*Entity, error) {
	err := x.Mend(lex.Flaw{Cause: problem, Reading: "left as written", Doubtful: true})
	return &Entity{Name: string(name), Text: fmt.Appendf(nil, "&#38;%s;", name)}, err
}

// fromHTML returns the zero standIn if HTML has no such entity.
func (x *Expander) fromHTML(name []byte) standIn {
	s, known := x.html[string(name)]
	if known {
		return s
	}
	if text := htmlEntity(string(name)); text != nil {
		s = standIn{&Entity{Name: string(name), Text: text}, notDeclared(name) + "; read as in HTML"}
		if x.html == nil {
			x.html = map[string]standIn{}
		}
		x.html[s.Name] = s
	}
	return s
}

// htmlEntity returns replacement text for one of HTML's named characters, or nil.
func htmlEntity(name string) []byte {
	chars := html.UnescapeString("&" + name + ";")
	if chars != ";" && strings.HasSuffix(chars, ";") { // At most a prefix of the name is known.
		return nil
	}
	var text []byte
	for _, r := range chars {
		text = fmt.Appendf(text, "&#%d;", r)
	}
	return text
}

// CheckValue refuses a value of n bytes if that is too many.
func (r *Rules) CheckValue(n int) error {
	if n > r.MaxValue {
		return overLimit("a text, tag or other piece of markup is longer than the value size limit of %d bytes (the setting limits.value)", r.MaxValue)
	}
	return nil
}

// CheckName refuses a name of n bytes if that is too many.
func (r *Rules) CheckName(n int) error {
	if n > r.MaxName {
		return overLimit("a name is longer than the name size limit of %d bytes (the setting limits.name)", r.MaxName)
	}
	return nil
}
