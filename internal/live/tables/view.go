package tables

import (
	"slices"
	"strings"

	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Expressions returns the XQuery of a view that has the selection's rows, and its columns as NAME:TYPE=EXPR.
// A type is followed by "?", which lets a stray value be null. Keys are left out: a view has its own.
func (s *Selection) Expressions(validName func(string) string) (rows string, columns []string) {
	taken := nameSet{}
	for place, c := range s.Columns {
		if c.source == nil {
			continue
		}
		table, start := s.Table, ""
		if owner := s.owners[place]; owner != nil {
			table, start = owner, "ancestor::"+owner.shape.local+"[1]"
		}
		format := c.Format.String()
		if c.List || c.sqlType() == store.LongDecimalColumn {
			format = string(scalar.Text) // A view joins several values, and has no long numbers.
		} else if c.Format.Type != scalar.Text {
			format += "?"
		}
		columns = append(columns, taken.claim(validName(c.Name))+":"+format+"="+c.expression(table.shape, start))
	}
	return s.Table.rowsExpression(), columns
}

func (t *Table) rowsExpression() string {
	var paths []string
	isRow := map[*tree.Path]bool{}
	for _, path := range t.shape.paths {
		isRow[path] = true
	}
	for _, path := range t.shape.paths {
		top := path
		for at := path; at != nil; at = at.Parent {
			if isRow[at] {
				top = at
			}
		}
		text := strings.TrimSuffix(top.Parent.String(), "/") + "/" + t.shape.test()
		if top != path {
			text += "//" + t.shape.local + "[* or @*]"
		}
		paths = append(paths, text)
	}
	return union(paths)
}

// expression returns the XPath from a row, which start leads to, to the column's values.
func (c *Column) expression(row *shape, start string) string {
	var steps []string
	for s := c.source; s != row; s = s.parent {
		steps = append(steps, s.test())
	}
	slices.Reverse(steps)
	text := join(start, "/", strings.Join(steps, "/"))
	if text = strings.TrimSuffix(text, "/"); text == "" {
		text = "."
	}
	switch s := c.source; {
	case s.kind == tree.Attribute:
		return text
	case s.pairs != nil:
		text += s.pairSteps(c.key)
	case !s.isCell && s.hasElements():
		return text + "/text()[normalize-space()]"
	}
	if c.source.mayBeNil() {
		text += `[not(@*:nil = ("true", "1"))]`
	}
	return text
}

// test returns the step that selects the shape's nodes. A plain name matches elements of any namespace.
func (s *shape) test() string {
	var tests []string
	for _, path := range s.paths {
		name := s.local
		if s.hasTwin || s.kind == tree.Attribute && path.Name.Space != "" {
			name = "Q{" + strings.ReplaceAll(path.Name.Space, "&", "&amp;") + "}" + name
		}
		if s.kind == tree.Attribute {
			name = "@" + name
		}
		tests = append(tests, name)
	}
	return union(tests)
}

func (s *shape) mayBeNil() bool {
	return slices.ContainsFunc(s.paths, func(path *tree.Path) bool {
		return slices.ContainsFunc(path.Children, func(child *tree.Path) bool {
			return child.Kind == tree.Attribute && child.Count > 0 && !isField(child)
		})
	})
}
