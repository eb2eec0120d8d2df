package views

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"xmledge/langs"
	"xmledge/store"
)

// Rows is the answer to an SQL statement.
type Rows struct {
	// Names are distinct, so that they can be the keys of an object.
	Names []string
	// Warnings are about the statement, and the views' columns that it reads.
	Warnings []string
	// Each passes each langs.Row to emit, and stops with emit's error. Call it once.
	Each func(emit func(langs.Item) error) error
}

// SQL runs a statement that only reads, and closes the snapshot. If it would read a
// view that is not current, the error is a *StaleError and use is not called.
// The reader gives the budget, the variables and further tables.
func (k Keeper) SQL(ctx context.Context, s *store.Snapshot, text string, reader store.SQLReader, use func(Rows) error) error {
	wanted, err := k.wanted(s)
	if err != nil {
		return err
	}
	refusals, doubtful := map[string]error{}, map[string][]warning{} // by table
	for _, v := range wanted {
		table := strings.ToLower(v.Table())
		refusals[table] = k.checkCurrent(s, &v)
		// SQLite does not ask about a table that is yet to be made.
		if v.Version == "" && strings.Contains(strings.ToLower(text), table) {
			return refusals[table]
		}
		if doubtful[table], err = warningsOf(s, &v, k.judge(s, &v).recipe); err != nil {
			return err
		}
	}
	var warnings []string
	warn := func(text string) {
		if !slices.Contains(warnings, text) {
			warnings = append(warnings, text)
		}
	}
	reader.Warn = warn
	reader.Column = func(table, name string) {
		for _, w := range doubtful[strings.ToLower(table)] {
			if w.column == name {
				warn(w.text)
			}
		}
	}
	reader.Table = func(name string) error { return refusals[strings.ToLower(name)] }
	reader.Rows = func(columns []string, each func(func([]any) error) error) error {
		names := distinctNames(columns)
		return use(Rows{names, slices.Clone(warnings), func(emit func(langs.Item) error) error {
			return each(func(values []any) error { return emit(rowOf(names, values)) })
		}})
	}
	err = s.SQL(ctx, text, reader)
	return withTables(err, text, wanted)
}

// withTables adds to SQLite's complaint about a name how the views' tables are written.
func withTables(err error, text string, views []store.View) error {
	if err == nil {
		return nil
	}
	var tables []string
	unknown := strings.Contains(err.Error(), "no such table")
	for _, v := range views {
		table := v.Table()
		if strings.Contains(table, "-") {
			table = `"` + table + `"`
			unknown = unknown || strings.Contains(err.Error(), `near "-"`) && strings.Contains(text, v.Table())
		}
		tables = append(tables, table)
	}
	switch {
	case !unknown:
		return err
	case len(tables) == 0:
		return fmt.Errorf("%w\n`xmledge tables` lists the tables\nThere are no views yet: `xmledge view add` makes a table from the documents", err)
	}
	return fmt.Errorf("%w\n`xmledge tables` lists the tables\nThe views' tables are: %s", err, strings.Join(tables, ", "))
}

// distinctNames numbers the repeats of a name: id, id_2.
func distinctNames(columns []string) (names []string) {
	for _, column := range columns {
		name := column
		for n := 2; slices.Contains(names, name) || name != column && slices.Contains(columns, name); n++ {
			name = column + "_" + strconv.Itoa(n)
		}
		names = append(names, name)
	}
	return names
}
