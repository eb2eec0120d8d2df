package tables

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

// A projection is a query whose results are rows, one for each result of another.
type projection struct {
	langs.Query
	names   []string
	columns []projected
}

type projected struct {
	query  langs.Query
	format *scalar.Format // nil leaves the values as they come
}

// Project gives a query columns, each of the form NAME[:TYPE]=EXPR. EXPR is XQuery, with a result as its context.
func Project(rows langs.Query, columns []string, options langs.Options) (langs.Query, error) {
	p := &projection{Query: rows}
	for _, column := range columns {
		name, typeName, text := cutColumn(column)
		switch {
		case text == "" || name == "" || strings.ContainsAny(name, `[("'`):
			return nil, fmt.Errorf("got the column %q, want NAME=EXPR", column)
		case slices.Contains(p.names, name):
			return nil, fmt.Errorf("two columns are named %s", name)
		}
		var c projected
		var err error
		if c.query, err = (xquerylite.Language{}).Compile(text, options); err == nil && typeName != "" {
			c.format = new(scalar.Format)
			*c.format, err = scalar.ParseFormat(typeName)
		}
		if err != nil {
			return nil, fmt.Errorf("the column %s: %w", name, err)
		}
		p.names, p.columns = append(p.names, name), append(p.columns, c)
	}
	return p, nil
}

func cutColumn(column string) (name, typeName, expression string) {
	declaration, expression, _ := strings.Cut(column, "=")
	name, typeName, _ = strings.Cut(strings.TrimSpace(declaration), ":")
	return name, typeName, expression
}

// ColumnNames returns the names of the columns that Project takes.
func ColumnNames(columns []string) (names []string) {
	for _, column := range columns {
		name, _, _ := cutColumn(column)
		names = append(names, name)
	}
	return names
}

// Run implements langs.Query.
func (p *projection) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	inRow := *env
	return p.Query.Run(ctx, env, func(item langs.Item) (err error) {
		row := langs.Row{Names: p.names, Items: make([]langs.Item, len(p.columns))}
		if node, isNode := result.NodeOf(item); isNode {
			item = node
		}
		inRow.Context = item
		for i, c := range p.columns {
			if row.Items[i], err = c.cell(ctx, &inRow); err != nil {
				return fmt.Errorf("%sthe column %s: %w", placeOf(item), p.names[i], err)
			}
		}
		return emit(row)
	})
}

func placeOf(item langs.Item) string {
	if node, isNode := item.(tree.Node); isNode && node.Document().Stored() {
		return fmt.Sprintf("%s:%d: ", node.Document().File, node.Line())
	}
	return ""
}

// cell returns nil for no item, and a list for several. A node gives its string value.
func (c projected) cell(ctx context.Context, env *langs.Env) (langs.Item, error) {
	var values result.Sequence
	room := env.Budget()
	err := langs.Run(ctx, c.query, env, 0, func(item langs.Item) error {
		atom := langs.Atom{Type: result.TypeOf(item), Value: item.String()}
		if room -= listItemBytes + int64(len(atom.Value)); room < 0 {
			return fmt.Errorf("it has more values than fit in memory: the first %d are too many for one cell", len(values))
		}
		if c.format != nil {
			value, ok := c.format.Read(atom.Value)
			if !ok && tree.IsBlank(atom.Value) {
				return nil
			} else if !ok {
				return fmt.Errorf("got %.60q, want a value of the type %s%s", atom.Value, c.format, otherStyles(*c.format, atom.Value))
			}
			atom = langs.Atom{Type: c.format.Type.Schema(), Value: value}
		}
		values = append(values, atom)
		return nil
	})
	switch len(values) {
	case 0:
		return nil, err
	case 1:
		return values[0], err
	}
	return values, err
}

// otherStyles returns a hint at the formats of the same type that do read a value.
func otherStyles(format scalar.Format, value string) string {
	var names []string
	for _, format.Style = range []scalar.Style{scalar.DecimalComma, scalar.DayFirst, scalar.MonthFirst} {
		_, err := scalar.ParseFormat(format.String())
		if _, ok := format.Read(value); ok && err == nil {
			names = append(names, format.String())
		}
	}
	return strings.TrimSuffix("; try "+strings.Join(names, " or "), "; try ")
}
