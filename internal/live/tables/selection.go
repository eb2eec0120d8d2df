package tables

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/text/scalar"
	"xmledge/internal/text/spelling"
)

// Options choose among a table's columns and rows. The zero value is all of both, without the keys.
type Options struct {
	// Wide puts the columns of the enclosing rows before the table's own.
	Wide bool
	// Keys puts _id, _parent and _file before those.
	Keys bool
	// Columns, unless empty, are the ones wanted, in order. They may be any of the above.
	Columns []string
	// Where is XQuery that a row must satisfy; see filter.go.
	Where string
	Types Types
}

// Selection is the chosen part of a table.
type Selection struct {
	Table   *Table
	Columns []Column

	// owners has the table of each column that is an enclosing row's, by the column's place.
	owners map[int]*Table
	// hidden are further columns that only the filter reads.
	hidden []Column
	filter *filter
	typed  []string // the keys of Options.Types that apply
}

// Names returns those of the columns.
func (s *Selection) Names() []string { return namesOf(s.Columns) }

func namesOf(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

// An offer is a column that can be chosen.
type offer struct {
	Column
	owner *Table // nil for the table's own, and for a key
}

// Select applies options to the tables of some names, or with none to all. The error may be a *NotFoundError.
func (c *Catalog) Select(names []string, options Options) (selections []*Selection, err error) {
	chosen := c.Tables
	if len(names) > 0 {
		chosen = make([]*Table, len(names))
	}
	for i, name := range names {
		if chosen[i], err = c.find(name); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(chosen[:i], func(t *Table) bool { return strings.EqualFold(t.Name, chosen[i].Name) }) {
			return nil, fmt.Errorf("two of the tables are called %s", chosen[i].Name)
		}
		chosen[i].remarkOnNamesakes(name)
	}
	for _, table := range chosen {
		s, err := table.apply(options)
		if err != nil {
			return nil, err
		}
		selections = append(selections, s)
	}
	return selections, checkTypes(options.Types, selections)
}

// Has reports whether the selection has a column.
func (s *Selection) Has(name string) bool { return slices.Contains(s.Names(), name) }

// IsWhole reports whether the selection has all the table's rows.
func (s *Selection) IsWhole() bool { return s.filter == nil }

func (t *Table) apply(options Options) (*Selection, error) {
	s := &Selection{Table: t, owners: map[int]*Table{}}
	offers := t.offers(options.Wide || len(options.Columns) > 0 || options.Where != "")
	for i := range offers {
		o, before := &offers[i], offers[i].Format
		if o.source == nil {
			continue
		}
		key, err := options.Types.apply(t.Name, &o.Column)
		if err != nil {
			return nil, err
		}
		if o.Format != before && o.Format != asText {
			cmp.Or(o.owner, t).measure(&o.Column)
		}
		s.typed = append(s.typed, key)
	}
	chosen, err := t.choose(offers, options)
	if err != nil {
		return nil, err
	}
	shown := len(chosen)
	if options.Where != "" {
		if s.filter, chosen, err = t.catalog.newFilter(options.Where, offers, chosen); err != nil {
			return nil, err
		}
	}
	for i, o := range chosen {
		if s.Columns = append(s.Columns, o.Column); o.owner != nil {
			s.owners[i] = o.owner
		}
	}
	s.Columns, s.hidden = s.Columns[:shown:shown], s.Columns[shown:]
	return s, nil
}

// keyCount is how many keys come first among the offers.
const keyCount = 3

// offers returns the keys, perhaps the enclosing rows' columns, and the table's own.
func (t *Table) offers(wide bool) []offer {
	integer := scalar.Format{Type: scalar.Integer}
	offers := []offer{{Column: Column{Name: IDColumn, Format: integer}}, {Column: Column{Name: ParentColumn, Format: integer}}, {Column: Column{Name: FileColumn, Format: asText}}}
	taken, own := nameSet{}, make([]offer, len(t.Columns()))
	for i, c := range t.Columns() {
		own[i].Column = c
		taken.claim(c.Name)
	}
	if wide {
		for _, outer := range t.enclosingTables() {
			for _, c := range outer.Columns() {
				if !t.contains(c.source) || outer == t {
					c.Name = taken.claim(outer.shape.label + "_" + c.Name)
					offers = append(offers, offer{c, outer})
				}
			}
		}
	}
	return append(offers, own...)
}

// enclosingTables returns those that have a row around some row of this one, outermost first.
func (t *Table) enclosingTables() (tables []*Table) {
	for _, path := range t.shape.paths {
		known := len(tables)
		for path = t.catalog.enclosing(path); path != nil && !slices.Contains(tables[:known], t.catalog.byRow[path]); path = t.catalog.enclosing(path) {
			if outer := t.catalog.byRow[path]; !slices.Contains(tables, outer) {
				tables = slices.Insert(tables, known, outer)
			}
		}
	}
	return tables
}

// contains reports whether a shape of another table lies in this one's rows, which it does
// where those are elements that do not repeat.
func (t *Table) contains(s *shape) bool {
	for ; s != nil && !s.isTable(); s = s.parent {
		if slices.Contains(t.shape.paths, s.paths[0]) {
			return true
		}
	}
	return false
}

func (t *Table) choose(offers []offer, options Options) (chosen []offer, err error) {
	if len(options.Columns) == 0 {
		// A table that only holds other tables has nothing to show but its keys.
		keys := options.Keys || len(t.Columns()) == 0
		return slices.DeleteFunc(slices.Clone(offers), func(o offer) bool { return o.source == nil && !keys || o.owner != nil && !options.Wide }), nil
	}
	for _, name := range options.Columns {
		isNamed := func(o offer) bool { return strings.EqualFold(o.Name, name) }
		i := slices.IndexFunc(offers, isNamed)
		switch {
		case i < 0:
			return nil, t.noColumn(name, offers)
		case slices.ContainsFunc(chosen, isNamed):
			return nil, fmt.Errorf("the column %s is chosen twice", name)
		}
		chosen = append(chosen, offers[i])
	}
	return chosen, nil
}

func (t *Table) noColumn(name string, offers []offer) error {
	var names []string
	for _, o := range offers {
		names = append(names, o.Name)
	}
	if near := spelling.Nearest(name, names, 3); len(near) > 0 {
		return fmt.Errorf("%s has no column %q; did you mean %s?", t.Name, name, strings.Join(near, " or "))
	}
	return fmt.Errorf("%s has no column %q; `xmledge tables %[1]s` lists them", t.Name, name)
}

// checkTypes refuses a choice of type that applies to no column of the selections.
func checkTypes(types Types, selections []*Selection) error {
	for _, key := range slices.Sorted(maps.Keys(types)) {
		if !slices.ContainsFunc(selections, func(s *Selection) bool { return slices.Contains(s.typed, key) }) {
			return fmt.Errorf("a type is given for %q, but there is no such column in the tables that are read", key)
		}
	}
	return nil
}
