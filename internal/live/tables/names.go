package tables

import (
	"slices"
	"strconv"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A table is named after its element. Where several would be, the first comer keeps that name,
// and the store remembers it, so that a new kind of file changes the meaning of no script:
//
//	"table:" + name   a note that holds the table's path
const namePrefix = "table:"

// nameSet holds names that differ in more than letter case, which SQL ignores.
type nameSet map[string]bool

func (s nameSet) has(name string) bool { return s[strings.ToLower(name)] }

// claim takes the first of some names that is free, or else the last with a number.
func (s nameSet) claim(names ...string) string {
	name := names[len(names)-1]
	if i := slices.IndexFunc(names, func(name string) bool { return !s.has(name) }); i >= 0 {
		name = names[i]
	}
	for base, n := name, 2; s.has(name); n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	s[strings.ToLower(name)] = true
	return name
}

func (c *Catalog) name() {
	remembered, taken := map[string]string{}, nameSet{}
	for note, err := range c.env.Snapshot.Notes(namePrefix) {
		tree.Check(err)
		remembered[string(note.Value)] = strings.TrimPrefix(note.Key, namePrefix)
	}
	holders := map[string]*Table{} // of the elements' own names
	for _, table := range c.Tables {
		if name := remembered[table.Path]; name != "" && !taken.has(name) {
			table.Name, holders[strings.ToLower(name)] = taken.claim(name), table
		} else {
			c.unsaved = append(c.unsaved, table)
		}
	}
	for _, table := range c.unsaved {
		table.Name = taken.claim(table.shape.local, table.qualifiedName(holders[strings.ToLower(table.shape.local)]))
		holders[strings.ToLower(table.Name)] = table
	}
	c.avoidStoredNames(taken)
}

// qualifiedName puts before the element's name the nearest ancestor's that tells it from another table.
func (t *Table) qualifiedName(other *Table) string {
	name := t.shape.label
	for s := t.shape.parent; s != nil && s.parent != nil && other != nil && name == t.shape.local; s = s.parent {
		if !slices.Contains(strings.Split(other.Path, "/"), s.local) {
			return s.local + "_" + name
		}
	}
	if parent := t.shape.parent; name == t.shape.local && parent.parent != nil {
		return parent.local + "_" + name
	}
	return name
}

// avoidStoredNames leaves the names of the store's own tables, and of the views' too, to those.
func (c *Catalog) avoidStoredNames(taken nameSet) {
	stored := nameSet{}
	for _, name := range tree.Must(c.env.Snapshot.TableNames()) {
		stored[strings.ToLower(name)], taken[strings.ToLower(name)] = true, true
	}
	for _, table := range c.Tables {
		if strings.HasPrefix(strings.ToLower(table.Name), "sqlite_") {
			table.Name = taken.claim("xml_" + table.Name)
		} else if stored.has(table.Name) {
			table.Name = taken.claim(table.Name + "_table")
		}
	}
}

// NewNames returns the notes by which the store would remember the names that were given just now.
func (c *Catalog) NewNames() (notes []store.Note) {
	for _, table := range c.unsaved {
		notes = append(notes, store.Note{Key: namePrefix + table.Name, Value: []byte(table.Path)})
	}
	return notes
}
