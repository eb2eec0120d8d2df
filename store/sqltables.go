package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"modernc.org/sqlite"
)

// SQLTable is a table whose rows come from outside the store's own.
type SQLTable struct {
	Name    string
	Columns []ViewColumn
	// Parent, if not empty, is the table whose _id the column _parent refers to.
	Parent string
	// Rows passes emit the values of some columns, which are given by number in ascending order:
	// nil, int64, float64 or string. Emit does not keep the slice.
	Rows func(columns []int, emit func(values []any) error) error
}

// maxSQLColumns is SQLite's limit.
const maxSQLColumns = 2000

// create declares the table. A file is for other programs, so it has neither our collation nor our reasons to avoid DATE.
func (t *SQLTable) create(ctx context.Context, conn *sql.Conn, inFile bool) error {
	if len(t.Columns) > maxSQLColumns {
		return fmt.Errorf("%s has %d columns, and SQLite takes at most %d", t.Name, len(t.Columns), maxSQLColumns)
	}
	columns := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		declaration := column.Type.declaration()
		switch {
		case column.Name == "_id":
			declaration += " PRIMARY KEY"
		case column.Name == "_parent" && t.Parent != "":
			declaration += " REFERENCES " + quote(t.Parent) + " (_id)"
		case inFile && (column.Type == DateColumn || column.Type == TimestampColumn):
			declaration = " " + strings.ToUpper(string(column.Type))
		case !inFile && column.Type == LongDecimalColumn:
			declaration += " COLLATE " + decimalCollation
		case !inFile && column.Type == TimestampColumn:
			declaration += " COLLATE " + timestampCollation
		}
		columns[i] = quote(column.Name) + declaration
	}
	_, err := conn.ExecContext(ctx, fmt.Sprintf("CREATE TABLE %s (%s)", t.qualifiedName(inFile), strings.Join(columns, ", ")))
	return err
}

func (t *SQLTable) qualifiedName(inFile bool) string {
	if inFile {
		return quote(t.Name)
	}
	return "temp." + quote(t.Name)
}

// valuesPerInsert is about how many values make a statement's own cost small.
const valuesPerInsert = 60

// fill inserts the values of some columns, several rows at a time.
func (t *SQLTable) fill(ctx context.Context, conn *sql.Conn, inFile bool, columns []int) error {
	names := make([]string, len(columns))
	for i, number := range columns {
		names[i] = quote(t.Columns[number].Name)
	}
	row := ", (?" + strings.Repeat(", ?", len(columns)-1) + ")"
	insert := func(rows int) string {
		return fmt.Sprintf("INSERT INTO %s (%s) VALUES %s", t.qualifiedName(inFile), strings.Join(names, ", "), strings.Repeat(row, rows)[1:])
	}
	rows := max(valuesPerInsert/len(columns), 1)
	full, err := conn.PrepareContext(ctx, insert(rows))
	if err != nil {
		return err
	}
	defer full.Close()
	var waiting []any
	err = t.Rows(columns, func(values []any) (err error) {
		if waiting = append(waiting, values...); len(waiting) == rows*len(columns) {
			_, err = full.Exec(waiting...)
			waiting = waiting[:0]
		}
		return err
	})
	if err == nil && len(waiting) > 0 {
		_, err = conn.ExecContext(ctx, insert(len(waiting)/len(columns)), waiting...)
	}
	return err
}

// provideTables makes the temporary tables that a statement reads, with values in just the columns that it reads.
func (g *sqlGuard) provideTables(ctx context.Context, text string, tokens []sqlToken) error {
	describes := slices.ContainsFunc(tokens, func(t sqlToken) bool { return strings.HasPrefix(t.text, "PRAGMA") })
	if g.Tables == nil || !describes && areViews(g.readsOf(ctx, text, tokens)) {
		return nil
	}
	tables, err := g.Tables(ctx, tableNames(text, tokens))
	if err != nil || len(tables) == 0 {
		return err
	}
	for i := range tables {
		tables[i].narrow(text)
		if err := tables[i].create(ctx, g.c.conn, false); err != nil {
			return g.explain(err)
		}
	}
	reads := g.readsOf(ctx, text, tokens)
	for _, t := range tables {
		if read := reads[strings.ToLower(t.Name)]; read != nil {
			if err := t.fill(ctx, g.c.conn, false, t.columnsRead(read, text, tokens)); err != nil {
				return g.c.explain(err)
			}
		}
	}
	return nil
}

// areViews reports whether a statement compiles, and reads nothing that could be meant as an element's name.
func areViews(reads map[string]map[string]bool) bool {
	for table := range reads {
		if !strings.HasPrefix(table, "view_") {
			return false
		}
	}
	return reads != nil
}

// narrow keeps, of more columns than SQLite takes, those that a statement without a star mentions.
func (t *SQLTable) narrow(statement string) {
	if statement = strings.ToLower(statement); len(t.Columns) <= maxSQLColumns || strings.Contains(strings.ReplaceAll(statement, "(*)", ""), "*") {
		return
	}
	all, rows, kept := t.Columns, t.Rows, []int(nil)
	t.Columns = nil
	for i, column := range all {
		if column.Name == "_id" || strings.Contains(statement, strings.ToLower(column.Name)) {
			t.Columns, kept = append(t.Columns, column), append(kept, i)
		}
	}
	t.Rows = func(columns []int, emit func([]any) error) error {
		original := make([]int, len(columns))
		for i, number := range columns {
			original[i] = kept[number]
		}
		return rows(original, emit)
	}
}

// readsOf compiles a statement, and returns the columns that it reads, by table, or nil if it does not
// compile. The authorizer refuses all else, since SQLite obeys some pragmas as it compiles them.
func (g *sqlGuard) readsOf(ctx context.Context, text string, tokens []sqlToken) map[string]map[string]bool {
	reads := map[string]map[string]bool{}
	trial := &sqlGuard{c: g.c, SQLReader: SQLReader{Table: func(string) error { return nil }, Column: func(table, column string) {
		if table = strings.ToLower(table); reads[table] == nil {
			reads[table] = map[string]bool{}
		}
		reads[table][column] = true
	}}}
	if g.setAuthorizer(trial.authorize) != nil {
		return nil
	}
	defer g.setAuthorizer(nil)
	if g.compile(ctx, text, tokens) != nil {
		return nil
	}
	return reads
}

// columnsRead adds the columns of USING and NATURAL, of which the authorizer is not told. There is always one.
func (t *SQLTable) columnsRead(read map[string]bool, text string, tokens []sqlToken) (columns []int) {
	joins, natural := map[string]bool{}, false
	for i, inUsing := 0, false; i < len(tokens); i++ {
		inUsing, natural = tokens[i].text == "USING" || inUsing && tokens[i].text != ")", natural || tokens[i].text == "NATURAL"
		joins[strings.ToLower(tokens[i].name(text))] = inUsing || joins[strings.ToLower(tokens[i].name(text))]
	}
	for i, column := range t.Columns {
		if natural || read[column.Name] || joins[strings.ToLower(column.Name)] {
			columns = append(columns, i)
		}
	}
	if len(columns) == 0 {
		return []int{len(t.Columns) - 1}
	}
	return columns
}

// tableNames returns the words that stand where a table's name could.
func tableNames(text string, tokens []sqlToken) (names []string) {
	inFrom := []bool{false} // for each open parenthesis
	for i := 1; i < len(tokens); i++ {
		before, here := tokens[i-1], &inFrom[len(inFrom)-1]
		isTable := before.is("FROM JOIN IN UPDATE INTO TABLE") || *here && before.is(", (") || before.text == "(" && i > 1 && strings.Contains(tokens[i-2].text, "INFO")
		if name := tokens[i].name(text); isTable && name != "" && !slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(name, other) }) {
			names = append(names, name)
		}
		switch *here = before.text == "FROM" || *here && !before.is("WHERE GROUP ORDER LIMIT SELECT WINDOW"); {
		case tokens[i].text == "(":
			inFrom = append(inFrom, isTable && before.text != "IN")
		case tokens[i].text == ")" && len(inFrom) > 1:
			inFrom = inFrom[:len(inFrom)-1]
		}
	}
	return names
}

func (g *sqlGuard) setAuthorizer(authorize sqlite.AuthorizerFn) error {
	return g.c.conn.Raw(func(driver any) error { return driver.(sqlite.AuthorizerRegisterer).RegisterAuthorizer(authorize) })
}

// TableNames returns the names of all the tables, indexes and SQL views in the store's file.
func (s *Snapshot) TableNames() (names []string, err error) {
	var name string
	err = s.c.each("SELECT name FROM main.sqlite_schema", nil, []any{&name}, func() error {
		names = append(names, name)
		return nil
	})
	return names, err
}
