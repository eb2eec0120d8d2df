package views

import (
	"context"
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
	// Each passes each langs.Row to emit, and stops with emit's error. Call it once.
	Each func(emit func(langs.Item) error) error
}

// SQL runs a statement that only reads, and closes the snapshot. If it would read a
// view that is not current, the error is a *StaleError and use is not called.
func (k Keeper) SQL(ctx context.Context, s *store.Snapshot, text string, use func(Rows) error) error {
	wanted, err := k.wanted(s)
	if err != nil {
		return err
	}
	refusals := map[string]error{}
	for _, v := range wanted {
		table := strings.ToLower(v.Table())
		refusals[table] = k.checkCurrent(s, &v)
		// SQLite does not ask about a table that is yet to be made.
		if v.Version == "" && strings.Contains(strings.ToLower(text), table) {
			return refusals[table]
		}
	}
	return s.SQL(ctx, text, store.SQLReader{
		Table: func(name string) error { return refusals[strings.ToLower(name)] },
		Rows: func(columns []string, each func(func([]any) error) error) error {
			names := distinctNames(columns)
			return use(Rows{names, func(emit func(langs.Item) error) error {
				return each(func(values []any) error { return emit(rowOf(names, values)) })
			}})
		},
	})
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
