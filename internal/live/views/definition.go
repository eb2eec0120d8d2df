// Package views keeps the store's materialised views current, and reads them.
//
// Whatever its kind, a view makes its rows one document at a time, and says what
// else it read meanwhile. So a change costs the documents that changed, and those
// whose rows were made from them.
package views

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/langs"
	"xmledge/langs/regpath"
	"xmledge/store"
)

const (
	maxName    = 64
	maxColumns = 1000
)

// isName reports whether text is a letter or _, then those, digits and some others.
func isName(text, others string) bool {
	for i, r := range text {
		inner := unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(others, r)
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !inner) {
			return false
		}
	}
	return text != "" && utf8.RuneCountInString(text) <= maxName
}

func checkName(name string) error {
	if !isName(name, "-") {
		return fmt.Errorf("%.70q cannot name a view: begin with a letter, and use at most %d letters, digits, '_' and '-'", name, maxName)
	}
	return nil
}

// A recipe is a definition that has been compiled.
type recipe struct {
	langs.View
	// columns are as declared: those that take the type of their values are unknown.
	columns []store.ViewColumn
}

// compile checks a definition, and finds in the registry the plugins that it needs.
func compile(d store.ViewDefinition, registry *langs.Registry) (r recipe, err error) {
	if err := checkName(d.Name); err != nil {
		return r, err
	}
	if !utf8.ValidString(d.Text + strings.Join(d.Expressions, " ")) {
		return r, errors.New("the definition is not in the UTF-8 encoding")
	}
	switch d.Kind {
	case store.RegpathView:
		r.View, err = regpath.NewView(d.Text)
	case store.TableView:
		r.View, err = newTableView(d, registry)
	case store.PluginView:
		r.View, err = findPluginView(d.Text, registry.All())
	default:
		err = fmt.Errorf("unknown kind of view %q: choose from table, regpath, plugin", d.Kind)
	}
	if err == nil {
		r.columns, err = parseColumns(r.Columns())
	}
	return r, err
}

// missingPlugin is the one fault that may be mended without a change to the definition.
type missingPlugin struct{ error }

func findPluginView(name string, registry *langs.Registry) (langs.View, error) {
	if view := registry.Views[name]; view != nil {
		return view, nil
	}
	known := strings.Join(slices.Sorted(maps.Keys(registry.Views)), ", ")
	return nil, missingPlugin{fmt.Errorf("no plugin registers the view %q: choose from %s", name, known)}
}

// CheckColumns finds the first mistake in the columns of a langs.View.
func CheckColumns(declarations []string) error {
	_, err := parseColumns(declarations)
	return err
}

// parseColumns reads names that may end in :TYPE.
func parseColumns(declarations []string) (columns []store.ViewColumn, err error) {
	if len(declarations) == 0 || len(declarations) > maxColumns {
		return nil, fmt.Errorf("a view needs from 1 to %d columns", maxColumns)
	}
	types := []store.ColumnType{store.TextColumn, store.IntegerColumn, store.RealColumn, store.BooleanColumn}
	for _, declaration := range declarations {
		name, typeName, typed := strings.Cut(declaration, ":")
		column := store.ViewColumn{Name: strings.TrimSpace(name), Type: store.ColumnType(strings.ToLower(strings.TrimSpace(typeName)))}
		switch {
		case !isName(column.Name, "-. "):
			return nil, fmt.Errorf("%.70q cannot name a column: begin with a letter, and use at most %d letters, digits, spaces, '_', '-' and '.'", name, maxName)
		case store.IsReservedColumn(column.Name):
			return nil, fmt.Errorf("the column name %s is kept for the store's own use", column.Name)
		case slices.ContainsFunc(columns, func(other store.ViewColumn) bool { return strings.EqualFold(other.Name, column.Name) }):
			return nil, fmt.Errorf("two columns are named %s", column.Name)
		case !typed:
			column.Type = store.UnknownColumn
		case !slices.Contains(types, column.Type):
			return nil, fmt.Errorf("the column %s has the unknown type %q: choose from text, integer, real, boolean", column.Name, typeName)
		}
		columns = append(columns, column)
	}
	return columns, nil
}
