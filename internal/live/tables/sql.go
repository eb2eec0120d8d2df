package tables

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// sqlType is text for a list, which SQL has as a JSON array.
func (c *Column) sqlType() store.ColumnType {
	switch {
	case c.List:
		return store.TextColumn
	case c.Format.Type == scalar.Decimal && c.Values.Traits&(scalar.Long|scalar.Prose) != 0:
		return store.LongDecimalColumn
	}
	return store.ColumnType(c.Format.Type)
}

// sqlTable declares some columns. Rows gives the cells of those that are read.
func sqlTable(name string, columns []Column, rows func(read []int, emit func([]langs.Item) error) error) store.SQLTable {
	table := store.SQLTable{Name: name}
	for _, c := range columns {
		table.Columns = append(table.Columns, store.ViewColumn{Name: c.Name, Type: c.sqlType()})
	}
	table.Rows = func(read []int, emit func([]any) error) error {
		values := make([]any, len(read))
		return rows(read, func(cells []langs.Item) error {
			for i, cell := range cells {
				values[i] = sqlValue(cell, table.Columns[read[i]].Type)
			}
			return emit(values)
		})
	}
	return table
}

// sqlValue converts a canonical value, which the column's profile has shown to fit.
func sqlValue(cell langs.Item, as store.ColumnType) any {
	switch cell := cell.(type) {
	case nil:
		return nil
	case result.Sequence:
		return cell.JSON()
	}
	switch text := cell.String(); as {
	case store.IntegerColumn:
		n, _ := strconv.ParseInt(text, 10, 64)
		return n
	case store.DecimalColumn:
		x, _ := strconv.ParseFloat(text, 64)
		return x
	case store.BooleanColumn:
		return text == "true"
	default:
		return text
	}
}

// SQLTable returns the selection as a table with all its columns, whose rows each gives.
func (s *Selection) SQLTable(each func(emit func([]langs.Item) error) error) store.SQLTable {
	return sqlTable(s.Table.Name, s.Columns, func(_ []int, emit func([]langs.Item) error) error { return each(emit) })
}

// Provider gives an SQL statement the tables that it names, beside the store's own and the views'.
type Provider struct {
	Env *langs.Env
	// Catalog is called only if it is needed.
	Catalog func() *Catalog
	// CSV has the files of the user's own tables, by name.
	CSV   map[string]string
	Types Types
}

// Tables returns the user's own, and one for each name that is a table's or an element's.
func (p Provider) Tables(ctx context.Context, names []string) (provided []store.SQLTable, err error) {
	defer tree.Recover(&err)
	taken, unused := nameSet{}, maps.Clone(p.Types)
	for _, name := range tree.Must(p.Env.Snapshot.TableNames()) {
		taken.claim(name)
	}
	for _, name := range slices.Sorted(maps.Keys(p.CSV)) {
		if taken.has(name) {
			return nil, fmt.Errorf("there is a table called %s already: give %s another name", name, p.CSV[name])
		}
		table, used, err := csvTable(ctx, p.Env, taken.claim(name), p.CSV[name], p.Types)
		if err != nil {
			return nil, err
		}
		maps.DeleteFunc(unused, func(key string, _ scalar.Format) bool { return slices.Contains(used, key) })
		provided = append(provided, table)
	}
	var selections []*Selection
	for _, name := range names {
		if taken.has(name) || strings.HasPrefix(strings.ToLower(name), "sqlite_") {
			p.remarkOnShadowed(name)
			continue
		}
		if table := p.Catalog().lookUp(name); table != nil {
			all, err := table.apply(Options{Keys: true, Types: p.Types})
			if err != nil {
				return nil, err
			}
			selections, provided = append(selections, all), append(provided, all.temporaryTable(name))
		}
	}
	if len(provided) == 0 {
		return nil, nil // SQLite says which table is missing.
	}
	return provided, checkTypes(unused, selections)
}

// remarkOnShadowed tells someone who reads one of the store's own tables that the documents have one of that name too.
func (p Provider) remarkOnShadowed(name string) {
	isNamed := func(path *tree.Path) bool { return path != nil && strings.EqualFold(path.Name.Local, name) }
	if _, isOwn := p.CSV[name]; isOwn || !slices.ContainsFunc(tree.Must(p.Env.Snapshot.Summary()).Paths, isNamed) {
		return
	}
	if table := p.Catalog().lookUp(name); table != nil {
		p.Env.Noticef(`%s is one of the store's own tables; the elements of that name are "//%s"`, name, table.shape.local)
	}
}

// temporaryTable puts the keys after the columns, and reads only those that are wanted.
func (s *Selection) temporaryTable(name string) store.SQLTable {
	columns := slices.Concat(s.Columns[keyCount:], s.Columns[:keyCount])
	return sqlTable(name, columns, func(read []int, emit func([]langs.Item) error) error {
		some := &Selection{Table: s.Table}
		for _, number := range read {
			some.Columns = append(some.Columns, columns[number])
		}
		s.Table.remarkOnNamesakes(name)
		return some.Each(emit)
	})
}

// SQLValues converts variables. Untyped text is a number only if it is written just as that prints.
func SQLValues(variables map[string][]langs.Item) (values map[string]any, remarks []string, err error) {
	values = map[string]any{}
	for name, items := range variables {
		if len(items) > 1 {
			return nil, nil, fmt.Errorf("the variable %s has %d values, and SQL takes one", name, len(items))
		}
		if values[name] = nil; len(items) == 1 {
			values[name] = variableValue(result.TypeOf(items[0]), items[0].String())
		}
		text, _ := values[name].(string)
		if number := strings.TrimSuffix(strings.TrimRight(text, "0"), "."); strings.Contains(text, ".") && number != text && result.IsNumber(text) && result.TypeOf(items[0]) == "xs:untypedAtomic" {
			remarks = append(remarks, fmt.Sprintf(":%s is the text %q, which no computed number equals or exceeds; write %s for a number", name, text, number))
		}
	}
	return values, remarks, nil
}

func variableValue(schema, text string) any {
	isNumber, isUntyped := result.IsNumeric(schema), schema == "xs:untypedAtomic"
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && (schema == "xs:integer" || isUntyped && strconv.FormatInt(n, 10) == text) {
		return n
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && (isNumber || isUntyped && result.IsNumber(text) && strconv.FormatFloat(x, 'f', -1, 64) == text) {
		return x
	}
	if schema == "xs:boolean" {
		return text == "true"
	}
	return text
}
