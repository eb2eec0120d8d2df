package plugins

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/internal/live/views"
	"xmledge/internal/model/result"
	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/langs/regpath"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// A fixture is a real store, and a real plugins folder.
type fixture struct {
	*storetest.Fixture
	t       *testing.T
	options Options
	set     *Set
	logged  []string
}

// newFixture stores the documents as /d/a.xml, /d/b.xml and so on.
func newFixture(t *testing.T, documents ...string) *fixture {
	f := &fixture{Fixture: storetest.New(t, 0), t: t}
	for i, document := range documents {
		f.Put("/d/"+string(rune('a'+i))+".xml", document)
	}
	f.options = Options{
		Settings: conf.Plugins{Dir: t.TempDir(), Timeout: conf.Duration{Duration: time.Minute}, Memory: 16 * conf.MB, Depth: 200},
		Builtins: langs.NewRegistry(xquerylite.Language{}, keyword.Language{}, regpath.Language{}),
		Log:      func(line string) { f.logged = append(f.logged, f.short(line)) },
	}
	f.reload()
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) path(name string) string { return filepath.Join(f.options.Settings.Dir, name) }

// short leaves the plugins folder out of a text.
func (f *fixture) short(text string) string {
	return strings.ReplaceAll(text, f.options.Settings.Dir+string(filepath.Separator), "")
}

func (f *fixture) reload() { f.set = Load(f.t.Context(), f.options, f.set) }

func (f *fixture) write(name, source string) {
	f.t.Helper()
	f.must(os.WriteFile(f.path(name), []byte(source), 0o600))
	f.reload()
}

func (f *fixture) problems() string {
	var messages []string
	for _, problem := range f.set.Problems {
		messages = append(messages, f.short(problem.Message))
	}
	return strings.Join(messages, "\n")
}

// A question is a query and how to show its results. With no format, each is its string value on a line.
type question struct {
	lang, text, rank, format string
	variables                map[string][]langs.Item
}

// ask returns the results, and then any error.
func (f *fixture) ask(q question) string {
	env := &langs.Env{Snapshot: f.Snapshot(), Registry: f.set.Registry, Variables: q.variables}
	defer env.Snapshot.Close()
	options := langs.Options{Rank: q.rank}
	for name := range q.variables {
		options.Variables = append(options.Variables, name)
	}
	query, err := env.Registry.Compile(q.lang, q.text, options)
	if err != nil {
		return err.Error()
	}
	return f.show(env, q.format, func(emit func(langs.Item) error) error { return langs.Run(f.t.Context(), query, env, 0, emit) })
}

func (f *fixture) show(env *langs.Env, format string, produce func(emit func(langs.Item) error) error) string {
	var text strings.Builder
	var out *output.Writer
	var err error
	if format == "" {
		err = produce(func(item langs.Item) error {
			_, err := text.WriteString(item.String() + "\n")
			return err
		})
	} else if out, err = output.New(f.t.Context(), env, &text, output.Options{Format: format, Plugins: func() map[string]result.Format { return f.set.Formats }}); err == nil {
		err = out.End(produce(out.Write))
	}
	if err != nil {
		text.WriteString(err.Error())
	}
	return f.short(strings.TrimSuffix(text.String(), "\n"))
}

func (f *fixture) expect(q question, want string) {
	f.t.Helper()
	if got := f.ask(q); got != want {
		f.t.Errorf("%+v:\ngot  %s\nwant %s", q, got, want)
	}
}

func xquery(text string) question { return question{lang: "xquery", text: text} }

// view brings a plugin's view up to date, adding it if need be, and returns its CSV and then its failures.
func (f *fixture) view(name string) string {
	f.t.Helper()
	keeper := views.Keeper{Env: &langs.Env{Registry: f.set.Registry}, Settings: &conf.Settings{File: "settings.toml", Views: []conf.View{{Name: "v", Plugin: name}}}}
	keeper.InShare = func(_ context.Context, work func(int64) error) error { return work(0) }
	f.Write(func(w *store.Writer) error { return keeper.Update(f.t.Context(), w) })
	snapshot := f.Snapshot()
	defer snapshot.Close()
	table, err := keeper.Open(snapshot, "v")
	f.must(err)
	text := f.show(keeper.Env, "csv", func(emit func(langs.Item) error) error { return table.Each(f.t.Context(), 0, emit) })
	for _, failure := range table.Failed {
		text += failure.File + ": " + f.short(failure.Message)
	}
	return text
}

func (f *fixture) expectView(name string, want ...string) {
	f.t.Helper()
	if got := f.view(name); got != strings.Join(want, "\n") {
		f.t.Errorf("the view %s:\ngot\n%s\nwant\n%s", name, got, strings.Join(want, "\n"))
	}
}
