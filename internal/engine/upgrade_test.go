package engine

import (
	"database/sql"
	"errors"
	"os"
	"strings"
	"testing"

	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
	"xmledge/store"
)

// reopenedWithOldIndexes returns a new engine on a store whose indexes are of no use to it, and what it logs.
func reopenedWithOldIndexes(t *testing.T, options Options) (f *folder, log *[]string) {
	f = newFolder(t, "")
	f.write("a.xml", "<r><n>1</n><n>2</n></r>")
	f.write("b.xml", "<r><n>4</n></r>")
	f.index()
	check(t, f.Views.Add(t.Context(), store.ViewDefinition{Name: "v", Kind: store.RegpathView, Text: "v(n) :- x (n) n"}, false))
	check(t, f.Close())
	db, err := sql.Open("sqlite", f.Engine.path)
	check(t, err)
	_, err = db.Exec("UPDATE counters SET value = 0 WHERE name = 'index_format'; DROP TABLE genealogy; DROP TABLE paths; VACUUM") // That leaves no checksums.
	check(t, errors.Join(err, db.Close()))

	log = new([]string)
	options.DB, options.Config, options.Log = f.Engine.path, f.options.Config, func(line string) { *log = append(*log, line) }
	f.Engine, err = Open(options)
	check(t, err)
	t.Cleanup(func() { f.Close() })
	return f, log
}

func (f *folder) hasCurrentIndexes() bool {
	st, err := store.Open(f.Engine.path, store.Options{})
	check(f.t, err)
	defer st.Close()
	size, err := outdatedSize(st)
	check(f.t, err)
	return size == nil
}

func TestAQueryUpgradesOldIndexes(t *testing.T) {
	var shown []mirror.Progress
	f, log := reopenedWithOldIndexes(t, Options{Upgrading: func(p mirror.Progress) { shown = append(shown, p) }})
	if got := f.answer("sum(/r/n)"); got != "7" || !f.hasCurrentIndexes() || len(*log) > 0 {
		t.Errorf("got %q, and the log %q", got, *log)
	}
	if n := len(shown); n < 2 || shown[n-1] != (mirror.Progress{}) || shown[n-2].Bytes != shown[n-2].TotalBytes || shown[0].TotalFiles != 2 {
		t.Errorf("the progress was %v", shown)
	}
	f.expectSound("a.xml")
}

func TestAStoreThatMayNotBeUpgradedStillAnswers(t *testing.T) {
	for cause, prevent := range map[string]func(path string){
		"read-only": func(path string) { // Permissions would not stop a test that runs as root.
			check(t, errors.Join(os.Remove(path+"-lock"), os.Symlink("nowhere/lock", path+"-lock")))
		},
		"daemon of another release": func(path string) {
			claim, err := presence.Take(path, presence.State{PID: os.Getpid() + 1})
			check(t, err)
			t.Cleanup(claim.Release)
		},
	} {
		f, log := reopenedWithOldIndexes(t, Options{})
		prevent(f.Engine.path)
		if got := f.answer("sum(/r/n)"); got != "7" || f.hasCurrentIndexes() || len(*log) != 1 || !strings.Contains((*log)[0], cause) {
			t.Errorf("%s: got %q, and the log %q", cause, got, *log)
		}
		if status, err := f.Upkeep.Status(0); err != nil || status.Documents != 2 || status.Store != withoutLinks(f.Engine.path) {
			t.Errorf("%s: the status is %+v, %v", cause, status, err)
		}
		if _, err := f.Documents.Index(t.Context(), []string{f.root}, mirror.Observer{}); !errors.As(err, new(*store.UpgradeError)) {
			t.Errorf("%s: indexing into the copy gave %v", cause, err)
		}
		check(t, f.Close())
		if _, err := os.Stat(*f.scratch.Load()); err == nil {
			t.Errorf("%s: the copy is still there", cause)
		}
	}
}
