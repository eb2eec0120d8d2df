// Package views keeps the store's materialised views current, and reads them.
//
// Whatever its kind, a view makes its rows one document at a time, and says what
// else it read meanwhile. So a change costs the documents that changed, and those
// whose rows were made from them.
//
// Definitions and changed documents come in, and tables go out. Start with Keeper.
package views

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"xmledge/internal/model/columns"
	"xmledge/langs"
	"xmledge/langs/regpath"
	"xmledge/store"
)

// A recipe is a definition that has been compiled.
type recipe struct {
	langs.View
	// columns are as declared: those that take the type of their values are unknown.
	columns []columns.Column
}

// compile checks a definition, and finds in the registry the plugins that it needs.
func compile(d store.ViewDefinition, registry *langs.Registry) (r recipe, err error) {
	if err := columns.CheckViewName(d.Name); err != nil {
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
		r.columns, err = columns.Parse(r.Columns())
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
