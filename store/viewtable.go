package store

import (
	"fmt"
	"strings"
)

// A view's table has its columns and then _file, the document that a row came
// from. A document's rows are in the order of their row IDs, which a VACUUM keeps.

// ColumnType is a column's declared type.
type ColumnType string

// The types. The last two are declared as nothing.
const (
	TextColumn      ColumnType = "text"
	IntegerColumn   ColumnType = "integer"
	RealColumn      ColumnType = "real"
	BooleanColumn   ColumnType = "boolean" // 0 or 1
	DecimalColumn   ColumnType = "decimal" // a REAL that prints as the number which it was given as
	DateColumn      ColumnType = "date"    // ISO text, as is a timestamp
	TimestampColumn ColumnType = "timestamp"
	// LongDecimalColumn is for an SQLTable's numbers that no REAL holds. They are text that compares as numbers.
	LongDecimalColumn ColumnType = "long decimal"
	UnknownColumn     ColumnType = "unknown" // it has had no value yet
	BlankColumn       ColumnType = "blank"   // it has had only blank text, which is kept as NULL
)

// ViewColumn is a column of a view's table.
type ViewColumn struct {
	Name string     `json:"name"`
	Type ColumnType `json:"type"`
}

// IsReservedColumn reports whether a view may not have a column of this name.
func IsReservedColumn(name string) bool {
	return strings.EqualFold(name, "_file") || strings.EqualFold(name, "_rowid_")
}

func (t ColumnType) declaration() string {
	switch t {
	case TextColumn, IntegerColumn, RealColumn, BooleanColumn:
		return " " + strings.ToUpper(string(t))
	case DecimalColumn:
		return " REAL"
	case DateColumn, TimestampColumn, LongDecimalColumn:
		return " TEXT" // The driver would turn a DATE into a time of its own spelling.
	}
	return ""
}

func (v *View) createTable(c *connection) error {
	var columns strings.Builder
	for _, column := range v.Columns {
		columns.WriteString(quote(column.Name) + column.Type.declaration() + ", ")
	}
	err := c.script(fmt.Sprintf("CREATE TABLE %[1]s (%[2]s_file TEXT NOT NULL); CREATE INDEX views_files_%[3]d ON %[1]s (_file)",
		quote(v.Table()), columns.String(), v.ID))
	if err != nil {
		return err
	}
	return c.exec("UPDATE views SET version = ?, columns = ?, revision = ? WHERE id = ?", v.Version, jsonList(v.Columns), v.Revision, v.ID)
}

// insertInto begins a statement that takes a row's ID, its values and its file.
func (v *View) insertInto() string {
	var columns strings.Builder
	for _, column := range v.Columns {
		columns.WriteString(quote(column.Name) + ", ")
	}
	return fmt.Sprintf("INSERT INTO %s (_rowid_, %s_file)", quote(v.Table()), columns.String())
}

// RetypeView declares a view's table again with the types now in its Columns, and keeps the rows and their IDs.
func (w *Writer) RetypeView(v *View) error {
	table := quote(v.Table())
	return w.do(func(c *connection) error {
		// Renaming the table would take along the SQL views that its readers have made on it.
		err := c.script(fmt.Sprintf("CREATE TABLE views_moving AS SELECT _rowid_ AS _rowid_, * FROM %[1]s; DROP TABLE %[1]s", table))
		if err == nil {
			err = v.createTable(c)
		}
		if err != nil {
			return err
		}
		return c.script(fmt.Sprintf("%s SELECT * FROM views_moving; DROP TABLE views_moving", v.insertInto()))
	})
}

// ViewRows visits a view's rows from an offset on, by document and then as they
// were made. A value is nil, an int64, a float64 or a string.
func (s *Snapshot) ViewRows(v *View, offset int64, visit func(values []any) error) error {
	values, columns := receivers(len(v.Columns) + 1)
	query := "SELECT * FROM " + quote(v.Table()) + " ORDER BY _file, _rowid_ LIMIT -1 OFFSET ?"
	defer s.c.forget(query) // The table may have other columns next time.
	return s.c.each(query, []any{offset}, columns, func() error { return visit(values[:len(v.Columns)]) })
}

// CountViewRows returns how many rows a view's table has.
func (s *Snapshot) CountViewRows(v *View) (rows int64, err error) {
	if v.Version != "" {
		err = s.c.get("SELECT count(*) FROM "+quote(v.Table()), nil, &rows)
	}
	return rows, err
}

// receivers returns room for a row of any values, and what to scan it through.
func receivers(count int) (values, pointers []any) {
	values, pointers = make([]any, count), make([]any, count)
	for i := range values {
		pointers[i] = &values[i]
	}
	return values, pointers
}

func (c *connection) forget(query string) {
	if statement := c.statements[query]; statement != nil {
		statement.Close()
		delete(c.statements, query)
	}
}
