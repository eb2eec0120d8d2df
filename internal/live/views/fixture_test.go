package views

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/conf"
	"xmledge/internal/model/rules"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/langs/regpath"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// A fixture is a real store and a keeper of its views. Changes to documents
// leave the views behind until update.
type fixture struct {
	*storetest.Fixture
	Keeper
	t *testing.T
}

func newFixture(t *testing.T, blockBytes int) *fixture {
	f := &fixture{Fixture: storetest.New(t, blockBytes), t: t}
	f.Env = &langs.Env{Registry: langs.NewRegistry(xquerylite.Language{}, regpath.Language{}, keyword.Language{})}
	f.InShare = func(_ context.Context, work func(int64) error) error { return work(0) }
	f.configure(filepath.Join(t.TempDir(), "first.toml"), "")
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) configure(file, settings string) {
	f.t.Helper()
	f.must(os.WriteFile(file, []byte(settings), 0o600))
	var err error
	f.Settings, err = conf.Load(file)
	f.must(err)
	f.Env.Rules, err = rules.Compile(f.Settings)
	f.must(err)
}

func table(name, rows string, columns ...string) store.ViewDefinition {
	return store.ViewDefinition{Name: name, Kind: store.TableView, Text: rows, Expressions: columns}
}

func pathView(name, query string) store.ViewDefinition {
	return store.ViewDefinition{Name: name, Kind: store.RegpathView, Text: query}
}

func (f *fixture) add(d store.ViewDefinition) {
	f.t.Helper()
	f.Write(func(w *store.Writer) error { return f.Add(f.t.Context(), w, d, true) })
}

func (f *fixture) update() {
	f.t.Helper()
	f.Write(func(w *store.Writer) error { return f.Update(f.t.Context(), w) })
}

// refusal returns the error of a change that must fail.
func (f *fixture) refusal(change func(*store.Writer) error) string {
	f.t.Helper()
	var err error
	f.Write(func(w *store.Writer) error { err = change(w); return nil })
	if err == nil {
		f.t.Fatal("got no error")
	}
	return err.Error()
}

// collect writes rows with commas between their cells, and NULL for none.
func collect(each func(emit func(langs.Item) error) error) (string, error) {
	var rows []string
	err := each(func(item langs.Item) error {
		row, ok := item.(langs.Row)
		if !ok {
			row.Items = []langs.Item{item}
		}
		var cells []string
		for _, cell := range row.Items {
			switch cell := cell.(type) {
			case nil:
				cells = append(cells, "NULL")
			case tree.Node:
				_, path := cell.Address()
				cells = append(cells, cell.Document().File+path)
			default:
				cells = append(cells, cell.String())
			}
		}
		rows = append(rows, strings.Join(cells, ","))
		return nil
	})
	return strings.Join(rows, " | "), err
}

// read returns a view's description and rows.
func (f *fixture) read(name string) (Info, string, error) {
	snapshot := f.Snapshot()
	defer snapshot.Close()
	opened, err := f.Open(snapshot, name)
	if err != nil {
		return Info{}, "", err
	}
	rows, err := collect(func(emit func(langs.Item) error) error { return opened.Each(f.t.Context(), 0, emit) })
	return opened.Info, rows, err
}

func (f *fixture) expect(name, want string) Info {
	f.t.Helper()
	info, got, err := f.read(name)
	if got != want || err != nil {
		f.t.Errorf("the view %s (failed on %v):\ngot  %s, %v\nwant %s", name, info.Failed, got, err, want)
	}
	return info
}

func (f *fixture) sql(text string) (rows string, err error) {
	err = f.SQL(f.t.Context(), f.Snapshot(), text, store.SQLReader{Memory: 0}, func(answer Rows) error {
		rows, err = collect(answer.Each)
		return err
	})
	return rows, err
}

func (f *fixture) expectSQL(text, want string) {
	f.t.Helper()
	if got, err := f.sql(text); got != want || err != nil {
		f.t.Errorf("%s:\ngot  %s, %v\nwant %s", text, got, err, want)
	}
}

// ask returns a query's answer, and the views that it used.
func (f *fixture) ask(language, text string, noIndex bool) (answer string, used map[string]bool) {
	f.t.Helper()
	env, used := *f.Env, map[string]bool{}
	env.Snapshot, env.UsedView = f.Snapshot(), func(name string) { used[name] = true }
	defer env.Snapshot.Close()
	query, err := env.Registry.Compile(language, text, langs.Options{NoIndex: noIndex})
	f.must(err)
	answer, err = collect(func(emit func(langs.Item) error) error { return langs.Run(f.t.Context(), query, &env, 0, emit) })
	f.must(err)
	return answer, used
}
