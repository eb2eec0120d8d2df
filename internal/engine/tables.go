package engine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"xmledge/internal/engine/memory"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/internal/model/columns"
	"xmledge/langs"
	"xmledge/store"
)

// Tables reads the documents as the tables that their structure implies.
type Tables struct{ engine *Engine }

// TableRequest says how to read them. Each field may be left zero.
type TableRequest struct {
	NoIndex bool
	// Notice takes remarks on the values.
	Notice func(text string)
	Stats  *Stats
}

// Select calls use with the named tables, or with all, and an Env on their snapshot. The query
// timeout applies. The error may be a *NoStoreError or a *tables.NotFoundError.
func (t Tables) Select(ctx context.Context, r TableRequest, names []string, options tables.Options, use func(context.Context, *langs.Env, []*tables.Selection) error) error {
	if _, err := t.engine.open(ctx, false); err != nil {
		return err
	}
	meter := startMeter(r.Stats)
	defer meter.stop()
	ctx, cancel := withTimeout(ctx, t.engine.Settings().Query.Timeout.Duration, 0)
	defer cancel()
	return t.engine.Read(func(env *langs.Env) error {
		defer meter.read(env.Snapshot)
		share, release := t.engine.pool.Take()
		defer release()
		env.Notice, env.Memory = r.Notice, share
		selections, err := t.catalog(ctx, env, r.NoIndex).Select(names, options)
		if err == nil {
			err = use(ctx, env, selections)
		}
		if err != nil && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return err
	})
}

// CheckTarget refuses to have the store's own files replaced by an export.
func (t Tables) CheckTarget(path string) error {
	if info, err := os.Stat(path); err == nil && t.engine.isLocked(info) {
		return fmt.Errorf("%s is the store itself: export to another file", path)
	}
	return nil
}

// namingWait is how long a reader waits for its turn to have the store remember the names of new tables.
const namingWait = 200 * time.Millisecond

// catalog may panic with a tree.Fault. If the store is busy or read-only, the names are given afresh next time.
func (t Tables) catalog(ctx context.Context, env *langs.Env, noIndex bool) *tables.Catalog {
	catalog := tables.Open(ctx, env, noIndex)
	if notes := catalog.NewNames(); len(notes) > 0 && !t.engine.options.Temporary {
		ctx, cancel := context.WithTimeout(ctx, namingWait)
		defer cancel()
		_ = t.remember(ctx, notes)
	}
	return catalog
}

func (t Tables) remember(ctx context.Context, notes []store.Note) error {
	st, err := t.engine.openToWrite(ctx, false)
	if err != nil {
		return err
	}
	w, err := st.Write(ctx)
	if err != nil {
		return err
	}
	for _, note := range notes {
		err = errors.Join(err, w.PutNote(note.Key, note.Value))
	}
	return errors.Join(err, w.Close())
}

// Definition returns that of a view with the columns that a table has now.
func (t Tables) Definition(ctx context.Context, r TableRequest, view, table string, options tables.Options) (d store.ViewDefinition, err error) {
	if options.Where != "" {
		return d, errors.New("a view keeps all of a table's rows: choose among them when you read it")
	}
	err = t.Select(ctx, r, []string{table}, options, func(_ context.Context, _ *langs.Env, selections []*tables.Selection) error {
		d = store.ViewDefinition{Name: view, Kind: store.TableView}
		d.Text, d.Expressions = selections[0].Expressions(columns.Mend)
		return nil
	})
	return d, err
}

// SQLRequest is a statement that only reads. All but Text may be left zero.
type SQLRequest struct {
	TableRequest
	Text string
	// Variables are bound to :NAME, $NAME and @NAME, and have at most one item each.
	Variables map[string][]langs.Item
	// CSV has the files of the user's own tables, by name.
	CSV   map[string]string
	Types tables.Types
}

// SQL runs a statement on the tables and the views, within the query timeout. The views
// that it reads are brought up to date first.
func (t Tables) SQL(ctx context.Context, r SQLRequest, use func(views.Rows) error) error {
	e := t.engine
	variables, onVariables, err := tables.SQLValues(r.Variables)
	if err == nil {
		_, err = e.Setup().checked(Request{Text: r.Text})
	}
	if err == nil {
		_, err = e.open(ctx, false)
	}
	if err != nil {
		return err
	}
	ctx, cancel := withTimeout(ctx, e.Settings().Query.Timeout.Duration, 0)
	defer cancel()
	err = e.Views.whenCurrent(ctx, func(snapshot *store.Snapshot) error {
		share, release := e.pool.Take()
		defer release()
		defer memory.LendToSQLite(share)()
		remarks := slices.Clone(onVariables)
		env := e.Env()
		env.Snapshot, env.Memory, env.Notice = snapshot, share, func(text string) { remarks = append(remarks, text) }
		provider := tables.Provider{Env: env, CSV: r.CSV, Types: r.Types, Catalog: sync.OnceValue(func() *tables.Catalog { return t.catalog(ctx, env, r.NoIndex) })}
		reader := store.SQLReader{Memory: share, Variables: variables, Tables: provider.Tables}
		return e.Views.keeper().SQL(ctx, snapshot, r.Text, reader, func(rows views.Rows) error {
			rows.Warnings = append(rows.Warnings, remarks...)
			return use(rows)
		})
	})
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}
