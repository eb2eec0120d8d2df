package mirror

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/conf"
	"xmledge/store"
)

// A fixture is a folder, and a store that mirrors it.
type fixture struct {
	*Mirror
	t       *testing.T
	root    string
	remarks []string
}

func newFixture(t *testing.T, files map[string]string) *fixture {
	t.Parallel()
	f := &fixture{t: t, root: filepath.Join(t.TempDir(), "root")}
	must(t, os.Mkdir(f.root, 0o755))
	f.Mirror = newMirror(t, filepath.Join(t.TempDir(), "store.db"))
	for name, content := range files {
		f.write(name, content)
	}
	return f
}

func newMirror(t *testing.T, path string) *Mirror {
	st, err := store.Open(path, store.Options{Create: true, Temporary: true})
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	m, err := New(st, conf.Default(), false, Flags{})
	must(t, err)
	return m
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (f *fixture) path(name string) string { return filepath.Join(f.root, name) }

func (f *fixture) write(name, content string) {
	f.t.Helper()
	must(f.t, os.MkdirAll(filepath.Dir(f.path(name)), 0o755))
	must(f.t, os.WriteFile(f.path(name), []byte(content), 0o644))
}

func (f *fixture) move(from, to string) { f.t.Helper(); must(f.t, os.Rename(f.path(from), f.path(to))) }
func (f *fixture) remove(name string)   { f.t.Helper(); must(f.t, os.RemoveAll(f.path(name))) }

// configure takes up new settings, in which "ROOT" stands for the folder.
func (f *fixture) configure(text string) {
	f.t.Helper()
	settings, err := conf.Parse("x.toml", []byte(strings.ReplaceAll(text, "ROOT", filepath.ToSlash(f.root))))
	must(f.t, err)
	f.Mirror, err = New(f.store, settings, false, Flags{})
	must(f.t, err)
}

func (f *fixture) observer() Observer {
	f.remarks = nil
	return Observer{Remark: func(r Remark) { f.remarks = append(f.remarks, r.String()) }}
}

func (f *fixture) paths(names []string) (paths []string) {
	for _, name := range names {
		paths = append(paths, f.path(name))
	}
	return paths
}

// index indexes the named paths, or the whole folder, and checks the counts.
func (f *fixture) index(want Result, names ...string) {
	f.t.Helper()
	if names == nil {
		names = []string{"."}
	}
	got, err := f.Index(f.t.Context(), f.paths(names), f.observer())
	must(f.t, err)
	if got != want {
		f.t.Fatalf("got %+v, want %+v; remarks: %q", got, want, f.remarks)
	}
}

func (f *fixture) refresh(names ...string) Result {
	f.t.Helper()
	result, err := f.Refresh(f.t.Context(), f.paths(names), f.observer())
	must(f.t, err)
	return result
}

func (f *fixture) watch(archive bool) {
	f.t.Helper()
	must(f.t, f.Remember(f.t.Context(), []string{f.root}, Watching{Archive: &archive}))
}

func (f *fixture) expectRemark(part string) {
	f.t.Helper()
	if !strings.Contains(strings.Join(f.remarks, "\n"), part) {
		f.t.Errorf("no remark with %q among %q", part, f.remarks)
	}
}

// texts returns the string value of each document by name, after a "!" if its file has failed.
func (f *fixture) texts(st *store.Store) map[string]string {
	f.t.Helper()
	snapshot, err := st.Snapshot()
	must(f.t, err)
	defer snapshot.Close()
	texts := map[string]string{}
	for file, err := range snapshot.Files("") {
		must(f.t, err)
		text := ""
		if file.Failure != nil {
			text = "!"
		}
		if file.Revision != 0 {
			document, err := snapshot.Document(file.Path)
			must(f.t, err)
			text += document.Root().String()
		}
		texts[filepath.ToSlash(strings.TrimPrefix(file.Path, f.root+separator))] = text
	}
	return texts
}

func (f *fixture) expect(want map[string]string) {
	f.t.Helper()
	if got := f.texts(f.store); !maps.Equal(got, want) {
		f.t.Fatalf("the store has %q, want %q", got, want)
	}
}

type files = map[string]string
