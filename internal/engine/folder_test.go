package engine

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"xmledge/internal/ingest/mirror"
	"xmledge/langs"
)

// A folder is some files and an engine that indexes them.
type folder struct {
	*Engine
	t    *testing.T
	root string
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFolder(t *testing.T, settings string) *folder {
	t.Helper()
	root, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	e, _ := openWithSettings(t, Options{}, settings)
	return &folder{e, t, root}
}

func (f *folder) path(name string) string { return filepath.Join(f.root, name) }

func (f *folder) write(name, content string) {
	f.t.Helper()
	check(f.t, os.WriteFile(f.path(name), []byte(content), 0o644))
}

func (f *folder) read(name string) string {
	f.t.Helper()
	content, err := os.ReadFile(f.path(name))
	check(f.t, err)
	return string(content)
}

func (f *folder) index() mirror.Result {
	f.t.Helper()
	result, err := f.Documents.Index(f.t.Context(), []string{f.root}, mirror.Observer{})
	check(f.t, err)
	return result
}

func (f *folder) answer(query string) string {
	f.t.Helper()
	answer, err := answerTo(f.t.Context(), f.Engine, Request{Text: query})
	check(f.t, err)
	return answer
}

// expectSound fails unless the store is undamaged and holds a file's very bytes.
func (f *folder) expectSound(name string) {
	f.t.Helper()
	check(f.t, f.Upkeep.Check(f.t.Context(), func(problem string) { f.t.Error(problem) }))
	check(f.t, f.Read(func(env *langs.Env) error {
		original, err := env.Snapshot.Original(f.path(name))
		if err != nil {
			return err
		}
		stored, err := io.ReadAll(original)
		if string(stored) != f.read(name) {
			f.t.Errorf("the store's %s is not the file", name)
		}
		return err
	}))
}
