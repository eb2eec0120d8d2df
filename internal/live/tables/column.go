package tables

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/model/profile"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
)

// Column is one field of a table's rows.
type Column struct {
	Name string
	// Path leads from the row to the value, as in Item/Name or @id. It is "." for the row's own text.
	Path   string
	Format scalar.Format
	// List says that a row may have several values, which come as a result.Sequence.
	List bool
	// Values is the profile of all of them.
	Values scalar.Profile
	// Filled counts about how many rows have a value.
	Filled int64

	source *shape
	key    string // of a pair
	// readings are the formats that fit, if more than one does. The column is then text.
	readings []scalar.Format
	// hasVersions says that it is text because two of its values would be one number.
	hasVersions bool
}

// The keys join the tables. No element or attribute gets their names.
const (
	IDColumn     = "_id"
	ParentColumn = "_parent"
	FileColumn   = "_file"
)

// Columns returns the table's columns, in the order in which they first occur, without the keys.
func (t *Table) Columns() []Column {
	if t.columns == nil {
		t.columns = appendColumns([]Column{}, t.shape, "", "")
		nameColumns(t.columns)
		for i := range t.columns {
			t.chooseFormat(&t.columns[i])
		}
	}
	return t.columns
}

// appendColumns adds those of an element. Its name and path are empty if it is the row.
func appendColumns(columns []Column, s *shape, name, path string) []Column {
	own := Column{Name: cmp.Or(name, s.label), Path: cmp.Or(path, "."), List: s.repeats && name != "", Values: s.values, Filled: s.count, source: s}
	if name != "" && (s.kind == tree.Attribute || s.hasText()) {
		columns = append(columns, own)
	}
	for _, child := range s.children {
		if child.pairs != nil {
			columns = appendPairs(columns, child, name, path)
		} else if !child.isTable() {
			columns = appendColumns(columns, child, join(name, "_", child.label), join(path, "/", child.step()))
		}
	}
	if name == "" && (s.hasText() || len(s.children) == 0) {
		columns = append(columns, own)
	}
	return columns
}

// appendPairs puts the keys with the most values first. A text's values are not all counted, so those go by name.
func appendPairs(columns []Column, s *shape, name, path string) []Column {
	keys := slices.SortedFunc(maps.Keys(s.pairs), func(a, b string) int {
		return cmp.Or(cmp.Compare(s.pairs[b].Values, s.pairs[a].Values), strings.Compare(a, b))
	})
	for _, key := range keys {
		values := s.pairs[key]
		columns = append(columns, Column{Name: join(name, "_", key), Path: join(path, "/", s.step()+s.pairSteps(key)), Values: values, Filled: values.Values, source: s, key: key})
	}
	return columns
}

// pairSteps returns the XPath that goes from a pair's element to the value of one key.
func (s *shape) pairSteps(key string) string {
	var keys, values []string
	for _, path := range s.paths {
		for _, child := range path.Children {
			step := child.Step()
			if child.Kind == tree.Attribute && child.Name.Space != "" {
				step = "@*:" + child.Name.Local
			}
			if role := profile.RoleOf(child.Name); isField(child) && role == profile.Key {
				keys = append(keys, step)
			} else if isField(child) {
				values = append(values, step)
			}
		}
	}
	if len(values) > 0 && s.values.Values > 0 {
		values = append(values, "text()[normalize-space()]")
	}
	return "[" + union(keys) + "=" + literal(key) + "]" + strings.TrimSuffix("/"+union(values), "/")
}

// union returns the XPath that takes any of some steps.
func union(steps []string) string {
	if steps = slices.Compact(slices.Sorted(slices.Values(steps))); len(steps) > 1 {
		return "(" + strings.Join(steps, " | ") + ")"
	}
	return strings.Join(steps, "")
}

func literal(text string) string {
	return `"` + strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(text) + `"`
}

func join(before, separator, after string) string {
	if before == "" {
		return after
	}
	return before + separator + after
}

// nameColumns settles collisions by what the columns are, never by which came first: the
// element keeps the name, then the attribute, then the pair.
func nameColumns(columns []Column) {
	order := make([]*Column, len(columns))
	for i := range columns {
		order[i] = &columns[i]
	}
	rank := func(c *Column) int {
		if c.source.pairs != nil {
			return int(tree.Attribute) + 1
		}
		return int(c.source.kind)
	}
	slices.SortFunc(order, func(a, b *Column) int {
		return cmp.Or(rank(a)-rank(b), strings.Count(a.Path, "/")-strings.Count(b.Path, "/"), strings.Compare(a.Path, b.Path))
	})
	taken := nameSet{IDColumn: true, ParentColumn: true, FileColumn: true}
	var losers []*Column
	for _, c := range order {
		if taken.has(c.Name) {
			losers = append(losers, c)
		} else {
			taken.claim(c.Name)
		}
	}
	for _, c := range losers {
		switch {
		case c.source.pairs != nil:
			c.Name = taken.claim(strings.TrimSuffix(c.Name, c.key) + c.source.label + "_" + c.key)
		case c.source.kind == tree.Attribute:
			c.Name = taken.claim(c.Name + "_attr")
		default:
			c.Name = taken.claim(c.Name)
		}
	}
}
