package store_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

func tamper(t *testing.T, path, statement string) {
	t.Helper()
	db := must(sql.Open("sqlite", path))
	defer db.Close()
	if _, err := db.Exec(statement); err != nil {
		t.Fatal(err)
	}
}

func rebuild(t *testing.T, f *storetest.Fixture) {
	t.Helper()
	f.Write(func(w *store.Writer) error { return indexers.Rebuild(t.Context(), w, indexers.Options{BlockBytes: 30}) })
}

const sample = `<shop><item id="e1">green tea</item><item id="e2">black tea</item><item>12</item></shop>`

func TestOpenRefusesWhatItCannotRead(t *testing.T) {
	folder := t.TempDir()
	if _, err := store.Open(filepath.Join(folder, "none.db"), store.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing store: got %v", err)
	}
	text, foreign, newer := filepath.Join(folder, "text"), filepath.Join(folder, "foreign"), filepath.Join(folder, "newer")
	os.WriteFile(text, []byte(strings.Repeat("some notes\n", 200)), 0o600)
	tamper(t, foreign, "CREATE TABLE mine (a)")
	must(store.Open(newer, store.Options{Create: true})).Close()
	if info := must(os.Stat(newer)); info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("a new store has the mode %v", info.Mode())
	}
	tamper(t, newer, "PRAGMA user_version = 99")
	for path, cause := range map[string]string{text: "not an xmledge store", foreign: "not an xmledge store", newer: "newer xmledge", folder: "is a folder"} {
		before, _ := os.ReadFile(path)
		_, err := store.Open(path, store.Options{Create: true})
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), cause) || string(after) != string(before) {
			t.Errorf("%s: got %v, want %q and no change", path, err, cause)
		}
	}
}

func TestCheckFindsDamageAndRebuildMendsIt(t *testing.T) {
	flip := "SET data = substr(data, 1, length(data) - 6) || x'55' || substr(data, -5)"
	for _, statement := range []string{
		"UPDATE genealogy " + flip,
		"UPDATE genealogy SET words = substr(words, 2)",
		"UPDATE keyword_partitions " + flip,
		"UPDATE value_index " + flip,
		"DELETE FROM refs",
		"DELETE FROM segments",
		"DELETE FROM genealogy WHERE id = 2",
		"UPDATE paths SET data = x'02' || substr(data, 2)",
		"UPDATE documents SET outline = x'0100'",
		"UPDATE documents SET path_counts = x'ff'",
	} {
		f := storetest.New(t, 30)
		f.Put("/a.xml", sample)
		want := portrait(t, f.Snapshot())
		tamper(t, f.Store.Path(), statement)
		if f.Store.Shrink(); len(f.Problems()) == 0 {
			t.Errorf("%s: no problem was found", statement)
		}
		if rebuild(t, f); portrait(t, f.Snapshot()) != want {
			t.Errorf("%s: not mended", statement)
		}
	}
}

func TestDamagedFragmentFailsOnlyItsDocument(t *testing.T) {
	f := storetest.New(t, 30)
	f.Put("/a.xml", sample)
	tamper(t, f.Store.Path(), "UPDATE fragments SET data = substr(data, 1, 9) || x'55' || substr(data, 11) WHERE id = 1")
	f.Put("/b.xml", sample)
	if err := f.Snapshot().WriteOriginal(io.Discard, "/a.xml"); !errors.Is(err, store.ErrDamaged) || len(f.Problems()) != 1 {
		t.Fatalf("got %v and %q", err, f.Problems())
	}
	rebuild(t, f)
	s := f.Snapshot()
	if file := must(s.File("/a.xml")); file.Failure == nil || file.Stamp != nil || must(s.Summary()).Root().Count != 1 {
		t.Errorf("got %+v", file)
	}
	f.Put("/a.xml", sample)
}

func TestIndexesInAnotherFormatAskForARebuild(t *testing.T) {
	f := storetest.New(t, 30)
	f.Put("/a.xml", sample)
	want := portrait(t, f.Snapshot())
	tamper(t, f.Store.Path(), "UPDATE counters SET value = 0 WHERE name = 'index_format'; DROP TABLE refs")
	if _, err := f.Snapshot().Summary(); err != store.ErrNeedsRebuild {
		t.Errorf("got %v", err)
	}
	if rebuild(t, f); portrait(t, f.Snapshot()) != want {
		t.Error("not rebuilt")
	}
}

func TestRebuildNeedsNoDTDFile(t *testing.T) {
	f, folder := storetest.New(t, 30), t.TempDir()
	dtd, path := filepath.Join(folder, "a.dtd"), filepath.Join(folder, "a.xml")
	os.WriteFile(dtd, []byte(`<!ENTITY who "Kim"><!ATTLIST a unit CDATA "kg">`), 0o600)
	source := storetest.Source(path, `<!DOCTYPE a SYSTEM "a.dtd"><a>&who;</a>`)
	source.Scan.Resolver, source.Stamp = xmlscan.NewFolderResolver(folder, nil), []byte("stamp")
	f.Index(source)
	f.Index(source)
	os.Remove(dtd)
	rebuild(t, f)
	s := f.Snapshot()
	file := must(s.File(path))
	if got := must(s.Document(path)).Root().XML(); got != `<a unit="kg">Kim</a>` || string(file.Stamp) != "stamp" || file.Dependencies[0].Path != dtd {
		t.Errorf("got %s and %+v", got, file)
	}
	f.Remove(path)
	db := must(sql.Open("sqlite", f.Store.Path()))
	defer db.Close()
	left := -1
	if db.QueryRow("SELECT count(*) FROM resources").Scan(&left); left != 0 {
		t.Errorf("%d DTDs outlive their documents", left)
	}
}

func TestBackupHasOnlyWhatIsCommitted(t *testing.T) {
	f, file := storetest.New(t, 30), filepath.Join(t.TempDir(), "copy.db")
	f.Put("/a.xml", sample)
	want := portrait(t, f.Snapshot())
	f.Write(func(w *store.Writer) error { return errors.Join(w.Remove("/a.xml"), f.Store.Backup(t.Context(), file)) })
	if err := f.Store.Backup(t.Context(), file); err == nil {
		t.Error("a backup replaced a file")
	}
	backup := must(store.Open(file, store.Options{}))
	defer backup.Close()
	if portrait(t, must(backup.Snapshot())) != want {
		t.Error("the backup differs")
	}
}

func TestOneWriterAtATime(t *testing.T) {
	f := storetest.New(t, 0)
	first := must(f.Store.Write(t.Context()))
	first.PutNote("lost", nil)
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if _, err := f.Store.Write(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a second writer got %v", err)
	}
	first.Abort()
	f.Write(func(w *store.Writer) error { return w.PutNote("kept", nil) })
	for key, want := range map[string]bool{"lost": false, "kept": true} {
		if _, found, err := f.Snapshot().Note(key); found != want || err != nil {
			t.Errorf("%s: got %v, %v", key, found, err)
		}
	}
}

func TestListingsCrossTheirPages(t *testing.T) {
	f, documents := storetest.New(t, 0), map[string]string{"/a.xml": "<a/>", "/c.xml": "<a/>"}
	for i := range 1100 {
		documents[fmt.Sprintf("/b/%04d\xff.xml", i)] = "<a/>"
	}
	f.PutAll(documents)
	s, next := f.Snapshot(), 8
	for file, err := range s.FilesAfter("/b/", "/b/0007\xff.xml") {
		if want := fmt.Sprintf("/b/%04d\xff.xml", next); err != nil || file.Path != want || must(s.Document(want)).ID != file.ID {
			t.Fatalf("got %q (%v), want %q", file.Path, err, want)
		}
		next++
	}
	count := 0
	for range s.Documents() {
		count++
	}
	if next != 1100 || count != len(documents) {
		t.Errorf("got to file %d, and %d documents", next, count)
	}
}
