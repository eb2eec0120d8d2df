package views

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// spy is a view that tells of each document before it makes the rows.
type spy struct {
	langs.View
	version string
	before  func(file string)
}

func (s *spy) Version() string { return s.version }

func (s *spy) Rows(ctx context.Context, env *langs.Env, document tree.Node, emit func([]langs.Item) error) error {
	s.before(document.Document().File)
	return s.View.Rows(ctx, env, document, emit)
}

// offer registers a table view as a plugin would, and returns a definition that uses it.
func (f *fixture) offer(d store.ViewDefinition, before func(file string)) (*spy, store.ViewDefinition) {
	inner, err := newTableView(d, nil)
	f.must(err)
	s := &spy{inner, "1", before}
	f.Env.Registry.Views[d.Name] = s
	return s, store.ViewDefinition{Name: d.Name, Kind: store.PluginView, Text: d.Name}
}

func TestOnlyAffectedDocumentsAreRedone(t *testing.T) {
	f := newFixture(t, 0)
	f.configure(f.Settings.File, "[[key]]\nfrom = '//order/@part'\nto = '//part'\nby = '@code'\nacross_files = true")
	f.PutAll(map[string]string{
		"/d/1.xml": `<order who="people.xml#kim"/>`, "/d/2.xml": `<order part="P"/>`, "/d/3.xml": `<order/>`,
	})
	var redone []string
	view, d := f.offer(table("v", "//order", "to:text=@*=>*"), func(file string) { redone = append(redone, filepath.Base(file)) })
	f.add(d)
	for _, step := range []struct {
		change       func()
		redone, rows string
	}{
		{func() {}, "", "NULL | NULL | NULL"},
		{func() { f.Put("/d/3.xml", `<order n="3"/>`) }, "3.xml", "NULL | NULL | NULL"},
		{func() { f.Put("/d/people.xml", `<p id="kim">Kim</p>`) }, "1.xml people.xml", "Kim | NULL | NULL"},
		{func() { f.Put("/d/other.xml", `<part code="Q">Oar</part>`) }, "other.xml", "Kim | NULL | NULL"},
		{func() { f.Put("/d/parts.xml", `<part code="P">Pump</part>`) }, "2.xml parts.xml", "Kim | Pump | NULL"},
		{func() { f.Put("/d/parts.xml", `<part code="R">Pump</part>`) }, "2.xml parts.xml", "Kim | NULL | NULL"},
		{func() { f.Remove("/d/people.xml"); f.Remove("/d/3.xml") }, "1.xml", "NULL | NULL"},
		{func() { view.version = "2" }, "1.xml 2.xml other.xml parts.xml", "NULL | NULL"},
		{func() { f.configure(f.Settings.File, "") }, "1.xml 2.xml other.xml parts.xml", "NULL | NULL"},
	} {
		redone = nil
		step.change()
		if f.update(); strings.Join(redone, " ") != step.redone {
			t.Errorf("redid %v, want %s", redone, step.redone)
		}
		f.expect("v", step.rows)
	}
}

func TestAnUndeclaredPrefixFollowsTheDocuments(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", `<v xmlns="urn:p">one</v>`)
	if f.add(table("v", "//p:v", "v=.")); f.expect("v", "").FailedTotal != 1 {
		t.Error("an unknown prefix did not fail")
	}
	f.Put("/d/2.xml", `<p:v xmlns:p="urn:p">two</p:v>`)
	f.update()
	f.expect("v", "one | two")
}

func TestAFailureCostsOnlyItsDocument(t *testing.T) {
	f := newFixture(t, 0)
	f.PutAll(map[string]string{"/d/bad.xml": "<r><v>x</v>\n<v>2</v>\n<v>many</v></r>", "/d/good.xml": "<r><v>1</v></r>"})
	var logged []string
	f.Log = func(line string) { logged = append(logged, line) }
	f.add(table("v", "//v", "text=.", "n:integer=.[. != 'x']"))
	want := []Failure{{"/d/bad.xml", `line 3: the column n: got "many", want a value of the type integer`}}
	if info := f.expect("v", "1,1"); !slices.Equal(info.Failed, want) || len(logged) != 1 || info.Columns[0].Type != store.IntegerColumn {
		t.Errorf("got %+v, and logged %q", info, logged)
	}
	f.Put("/d/bad.xml", "<r><v>2</v></r>")
	if f.update(); f.expect("v", "2,2 | 1,1").FailedTotal != 0 {
		t.Error("the failure outlived its cause")
	}
}

func TestRunawayViewsFail(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/a.xml", "<r/>")
	f.add(table("wide", "/r", "v=(1 to 100000000000) ! '"+strings.Repeat("x", 1000)+"'"))
	f.configure(f.Settings.File, "query.timeout = '50ms'")
	f.add(table("slow", "(1 to 100000000000)[. mod 2 = 3]", "v=."))
	for name, want := range map[string]string{"wide": "limit of 8 MB", "slow": "query.timeout"} {
		if failed := f.expect(name, "").Failed; len(failed) != 1 || !strings.Contains(failed[0].Message, want) {
			t.Errorf("%s: got %v", name, failed)
		}
	}
}

func TestAStaleViewIsNeverRead(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", "<r><v>1</v></r>")
	f.add(pathView("v", "v(y) :- x (v) y"))
	f.Put("/d/2.xml", "<r><v>2</v></r>")
	_, _, readErr := f.read("v")
	_, sqlErr := f.sql("SELECT count(*) FROM VIEW_V")
	if _, used := f.ask("regpath", "q(y) :- x (v) y", false); len(used) > 0 || !errors.As(readErr, new(*StaleError)) || !errors.As(sqlErr, new(*StaleError)) {
		t.Errorf("used %v; reading gave %v, and SQL %v", used, readErr, sqlErr)
	}
	f.expectSQL("SELECT count(*) FROM documents", "2")
	f.update()
	f.expectSQL("SELECT y FROM view_v", "1 | 2")
}

func TestAQueryMayUseSeveralViewsAndParts(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", "<r><a><c><d/></c><f/><g/></a><a><c><e/></c><g/></a></r>")
	f.add(pathView("inner", "v(x, y) :- x (c.d|c.e) y"))
	f.add(pathView("outer", "v(y) :- x (_*.a) y"))
	f.add(pathView("narrower", "v(y) :- x (a) y, y (f) z"))
	got, used := f.ask("regpath", "q(z) :- x (a) y, y (c.(d|e)) z, y (g) w", false)
	if names := slices.Sorted(maps.Keys(used)); strings.Count(got, "/d/1.xml") != 2 || !slices.Equal(names, []string{"inner", "outer"}) {
		t.Errorf("got %s, from the views %v", got, names)
	}
}

func TestInterruptedWorkIsNotLostOrHalfShown(t *testing.T) {
	f := newFixture(t, 0)
	f.PutAll(map[string]string{"/d/1.xml": "<v>1</v>", "/d/2.xml": "<v>2</v>"})
	var interrupt context.CancelFunc
	_, d := f.offer(table("v", "/v", "v=."), func(file string) {
		if file == "/d/2.xml" {
			interrupt()
		}
	})
	interrupted := func(change func(context.Context, *store.Writer) error) {
		var ctx context.Context
		ctx, interrupt = context.WithCancel(t.Context())
		f.refusal(func(w *store.Writer) error { return change(ctx, w) })
	}
	interrupted(func(ctx context.Context, w *store.Writer) error { return f.Add(ctx, w, d, false) })
	if _, _, err := f.read("v"); !errors.As(err, new(*NotFoundError)) {
		t.Errorf("after an interrupted add: got %v", err)
	}
	f.add(d)
	f.PutAll(map[string]string{"/d/1.xml": "<v>3</v>", "/d/2.xml": "<v>4</v>"})
	interrupted(f.Update)
	if _, _, err := f.read("v"); !errors.As(err, new(*StaleError)) {
		t.Errorf("after an interrupted update: got %v", err)
	}
	f.update()
	f.expect("v", "3 | 4")
}

func TestAViewWaitsForItsPlugin(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", "<v>1</v>")
	view, d := f.offer(table("v", "/v", "v=."), func(string) {})
	f.add(d)
	delete(f.Env.Registry.Views, "v")
	if f.update(); !strings.Contains(f.expect("v", "1").Problem, "no plugin") {
		t.Error("the missing plugin is not reported")
	}
	f.Put("/d/2.xml", "<v>2</v>")
	f.update()
	if _, _, err := f.read("v"); err == nil || !strings.Contains(err.Error(), "out of date, and cannot be brought up to date: no plugin") {
		t.Errorf("got %v", err)
	}
	f.Env.Registry.Views["v"] = view
	f.update()
	f.expect("v", "1 | 2")
}

func TestAGuestDoesNotUndoTheDaemonsVersion(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", "<v>1</v>")
	passes := 0
	view, d := f.offer(table("v", "/v", "v=."), func(string) { passes++ })
	f.add(d)
	f.Guest, view.version = true, "the guest's"
	f.update()
	f.expect("v", "1")
	f.Put("/d/2.xml", "<v>2</v>")
	if f.update(); passes != 1 {
		t.Errorf("got %d passes, want only the first", passes)
	}
}

func TestDeclaredViewsFollowTheirOwnFile(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/1.xml", "<v>1</v>")
	first, second := f.Settings.File, filepath.Join(t.TempDir(), "second.toml")
	declare := func(name, column string) string {
		return "[[view]]\nname = '" + name + "'\nrows = '/v'\ncolumns = ['" + column + "']\n"
	}
	f.add(table("typed", "/v", "v=0"))
	f.configure(first, declare("v", "v=.")+declare("typed", "v=9"))
	f.update()
	if f.expect("v", "1"); !strings.Contains(f.expect("typed", "0").Problem, "hides the view") {
		t.Error("the clash of names is not reported")
	}
	if got := f.refusal(func(w *store.Writer) error { return f.Drop(w, "v") }); !strings.Contains(got, "declared in "+first) {
		t.Errorf("dropping it: got %s", got)
	}
	f.configure(first, declare("v", "v=. + 1"))
	f.update()
	f.expect("v", "2")
	f.configure(second, "")
	f.Put("/d/2.xml", "<v>5</v>")
	f.update()
	f.expect("v", "2 | 6")
	f.configure(first, "")
	f.update()
	f.expectSQL(`SELECT name FROM sqlite_schema WHERE name GLOB 'view_*'`, "view_typed")

	f.configure(first, "\n"+declare("v", "v=1 +"))
	if err := CheckSettings(f.Settings); err == nil || !strings.Contains(err.Error(), "first.toml:2: view: the column v") {
		t.Errorf("with a mistake: got %v", err)
	}
}

func TestARebuildTrustsNothingOfAView(t *testing.T) {
	f := newFixture(t, 100)
	f.PutAll(map[string]string{"/a.xml": "<log>" + numbered(0, 50) + "</log>", "/b.xml": numbered(50, 51)})
	f.add(table("v", "//r", "n=n"))
	other, err := sql.Open("sqlite", f.Store.Path())
	f.must(err)
	defer other.Close()
	_, err = other.Exec(`CREATE INDEX mine ON view_v (n); UPDATE view_v SET n = 0 WHERE n = 7; UPDATE view_v SET _file = '/c.xml' WHERE n = 50;
		UPDATE views_documents SET path = '/d.xml' WHERE path = '/a.xml'; UPDATE views_parts SET data = x'00'`)
	f.must(err)
	f.Write(func(w *store.Writer) error { return indexers.Rebuild(t.Context(), w, indexers.Options{}) })
	f.update()
	f.expectSQL("SELECT count(*), sum(n), count(DISTINCT _file) FROM view_v INDEXED BY mine", "51,1275,2")
}
