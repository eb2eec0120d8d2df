package xmledge

import (
	"context"
	"iter"

	"xmledge/internal/app/export"
	"xmledge/internal/engine"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/langs"
)

// Table is some of the documents' records, as rows.
type Table struct {
	// Path leads to the rows. Parent is the table in whose rows they lie, or "".
	Name, Path, Parent string
	Rows               int64
	Columns            []Column
}

// Column is one of a Table's.
type Column struct {
	// Path leads from the row to the value. Type is integer, decimal, boolean, date, timestamp or text.
	Name, Path, Type string
	// List says that a row may have several values.
	List bool
}

// Selection chooses from a table, as the flags of `xmledge export` do.
type Selection struct {
	// Table is the name of one, or any element's name or path.
	Table string
	// Wide adds the columns of the enclosing rows, and Keys adds _id, _parent and _file.
	Wide, Keys bool
	// Columns, unless empty, are the ones wanted, in order.
	Columns []string
	// Where is a condition on the rows, such as "price > 100". Types are of the form COLUMN=TYPE.
	Where string
	Types []string
}

func (s Selection) options() (tables.Options, error) {
	types, err := tables.ParseTypes(s.Types)
	return tables.Options{Wide: s.Wide, Keys: s.Keys, Columns: s.Columns, Where: s.Where, Types: types}, err
}

func (db *DB) tableRequest() engine.TableRequest {
	return engine.TableRequest{Notice: func(text string) { db.log.Warn(text) }}
}

// selectTables takes a selection with no table for all of them.
func (db *DB) selectTables(ctx context.Context, s Selection, use func(context.Context, *langs.Env, []*tables.Selection) error) error {
	options, err := s.options()
	if err != nil {
		return err
	}
	var names []string
	if s.Table != "" {
		names = []string{s.Table}
	}
	return db.engine.Tables.Select(ctx, db.tableRequest(), names, options, use)
}

// Tables returns the tables that the documents' structure implies, most useful first.
func (db *DB) Tables(ctx context.Context) (all []Table, err error) {
	err = db.call(ctx, func(ctx context.Context) error {
		return db.selectTables(ctx, Selection{}, func(_ context.Context, _ *langs.Env, selections []*tables.Selection) error {
			for _, s := range selections {
				all = append(all, tableOf(s.Info()))
			}
			return nil
		})
	})
	return all, err
}

func tableOf(info tables.Info) Table {
	table := Table{Name: info.Name, Path: info.Path, Rows: info.Rows}
	if info.Parent != nil {
		table.Parent = *info.Parent
	}
	for _, c := range info.Columns {
		table.Columns = append(table.Columns, Column{c.Name, c.Path, string(c.Type), c.List})
	}
	return table
}

// Rows gives a table's rows, as items whose Columns hold canonical values.
func (db *DB) Rows(ctx context.Context, s Selection) iter.Seq2[Item, error] {
	return loop(ctx, db, func(ctx context.Context, emit func(Item) error) error {
		if s.Table == "" {
			return &tables.NotFoundError{}
		}
		return db.selectTables(ctx, s, func(_ context.Context, _ *langs.Env, selections []*tables.Selection) error {
			return selections[0].EachRow(func(row langs.Item) error { return emit(new(detacher).item(row)) })
		})
	})
}

// Export writes a table to a .csv, .jsonl, .xlsx, .parquet or .sqlite file, or with no Table all of them
// to one of the last kinds or a folder. It returns the number of rows. A file that is there is an fs.ErrExist.
func (db *DB) Export(ctx context.Context, path string, s Selection) (rows int64, err error) {
	target, err := export.ParseTarget(path, "")
	if err != nil {
		return 0, err
	}
	s.Keys = s.Keys || target.NeedsKeys(min(len(s.Table), 1))
	err = db.call(ctx, func(ctx context.Context) error {
		return db.selectTables(ctx, s, func(ctx context.Context, env *langs.Env, selections []*tables.Selection) (err error) {
			rows, err = export.To(ctx, env, target, selections, export.Options{})
			return err
		})
	})
	return rows, err
}

// SQL runs one statement that only reads, on the tables and the views. Of the options, it takes Var, which binds :name.
func (db *DB) SQL(ctx context.Context, statement string, options ...QueryOption) iter.Seq2[Item, error] {
	return loop(ctx, db, func(ctx context.Context, emit func(Item) error) error {
		q, err := db.presentQuestion(options)
		if err != nil {
			return err
		}
		return db.engine.Tables.SQL(ctx, engine.SQLRequest{Text: statement, Variables: q.Variables}, func(rows views.Rows) error {
			for _, warning := range rows.Warnings {
				db.log.Warn(warning)
			}
			return rows.Each(func(row langs.Item) error { return emit(new(detacher).item(row)) })
		})
	})
}

// AddView keeps a table current in the store as view_NAME, with the columns that it has now. It replaces a view of that name.
func (db *DB) AddView(ctx context.Context, name string, s Selection) error {
	return db.call(ctx, func(ctx context.Context) error {
		options, err := s.options()
		if err != nil {
			return err
		}
		definition, err := db.engine.Tables.Definition(ctx, db.tableRequest(), name, s.Table, options)
		if err != nil {
			return err
		}
		return db.engine.Views.Add(ctx, definition, true)
	})
}

// DropView removes a view and its table.
func (db *DB) DropView(ctx context.Context, name string) error {
	return db.call(ctx, func(ctx context.Context) error { return db.engine.Views.Drop(ctx, name) })
}
