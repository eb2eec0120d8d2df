package store_test

import (
	"database/sql"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/store"
)

// A sealed is a store with checksums, which the fixtures lack, of some documents and a note.
type sealed struct {
	t    *testing.T
	path string
}

const sealedDocuments = 60

func logOf(number int) string {
	var text strings.Builder
	for i := range 5 + 400*(number%3/2) {
		fmt.Fprintf(&text, "<e n='%x'/>", uint32(i*number)*2654435761)
	}
	return "<log>" + text.String() + "</log>"
}

func newSealed(t *testing.T) sealed {
	s := sealed{t, filepath.Join(t.TempDir(), "x.db")}
	var sources []indexers.Source
	for i := range sealedDocuments {
		sources = append(sources, storetest.Source(fmt.Sprintf("/%02d.xml", i), logOf(i)))
	}
	s.write(func(w *store.Writer) error {
		return errors.Join(indexers.Run(t.Context(), w, slices.Values(sources), indexers.Options{}), w.PutNote("key", []byte("value")))
	})
	return s
}

func (s sealed) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s sealed) write(work func(*store.Writer) error) {
	s.t.Helper()
	st := must(store.Open(s.path, store.Options{Create: true}))
	defer st.Close()
	w := must(st.Write(s.t.Context()))
	s.must(errors.Join(work(w), w.Close()))
}

// check returns the store's problems, and whether all its pages have checksums.
func (s sealed) check() (problems string, hasChecksums bool) {
	st, err := store.Open(s.path, store.Options{})
	if err != nil {
		return err.Error(), false
	}
	defer st.Close()
	snapshot, err := st.Snapshot()
	if err != nil {
		return err.Error(), false
	}
	defer snapshot.Close()
	s.must(snapshot.Check(s.t.Context(), func(problem string) { problems += problem + "\n" }))
	return problems, snapshot.HasChecksums()
}

func (s sealed) expectSound(when string) {
	s.t.Helper()
	if problems, hasChecksums := s.check(); problems != "" || !hasChecksums {
		s.t.Fatalf("%s: checksums %v, and %s", when, hasChecksums, problems)
	}
}

// ask gives a value as another SQLite client sees it.
func (s sealed) ask(query string) (answer string) {
	s.t.Helper()
	db := must(sql.Open("sqlite", s.path))
	defer db.Close()
	s.must(db.QueryRow(query).Scan(&answer))
	return answer
}

// wipe zeroes the page that a query on dbstat gives.
func (s sealed) wipe(condition string) {
	var page int
	fmt.Sscan(s.ask("SELECT pageno FROM dbstat WHERE "+condition), &page)
	file := must(os.ReadFile(s.path))
	clear(file[(page-1)*4096:][:4096])
	s.must(os.WriteFile(s.path, file, 0o600))
}

func (s sealed) rescue(lost *[]string) store.Rescue {
	note := func(what string) { *lost = append(*lost, what) }
	return store.Rescue{Lost: note, Unverified: note, Reindex: func(w *store.Writer) error {
		return indexers.Rebuild(s.t.Context(), w, indexers.Options{Done: func(o indexers.Outcome) {
			if o.Failure != nil {
				note(o.Path + ": " + o.Failure.Message)
			}
		}})
	}}
}

func (s sealed) mend() {
	s.t.Helper()
	var lost []string
	if _, err := store.Mend(s.t.Context(), s.path, s.rescue(&lost)); err != nil || lost != nil {
		s.t.Fatalf("mending gave %v, and lost %q", err, lost)
	}
}

func idle(*store.Writer) error { return nil }

func TestWhatOtherClientsMayWriteIsNoDamage(t *testing.T) {
	s := newSealed(t)
	for i, statement := range []string{
		"CREATE INDEX mine ON documents (size)",
		"CREATE VIEW sizes AS SELECT size FROM documents",
		"CREATE TABLE acks (id INTEGER PRIMARY KEY AUTOINCREMENT, done, twice AS (2 * id), thrice AS (3 * id) STORED); INSERT INTO acks VALUES (5, 0)",
		"UPDATE acks SET done = 1", // This changes one bit.
		"CREATE TABLE view_mine (a, b DATE, PRIMARY KEY (b, a)) WITHOUT ROWID; INSERT INTO view_mine VALUES (x'', '2024-01-31')",
		"CREATE VIRTUAL TABLE words USING fts5 (a); INSERT INTO words VALUES ('hello')",
		"CREATE TRIGGER counting AFTER INSERT ON acks BEGIN UPDATE acks SET done = done + 1; END",
		"ANALYZE",
		"DROP INDEX mine",
		"VACUUM",
		"PRAGMA journal_mode = DELETE",
	} {
		tamper(t, s.path, statement)
		if i%2 == 0 {
			s.write(idle)
		}
		s.expectSound(statement)
	}
	s.write(func(w *store.Writer) error { return w.Compact(t.Context()) })
	s.wipe("name = 'genealogy' AND pagetype = 'leaf'")
	s.mend()
	s.expectSound("after mending")
	const all = `SELECT concat_ws(' ', (SELECT concat_ws(' ', id, done, twice, thrice) FROM acks), (SELECT quote(a) || b FROM view_mine),
		(SELECT a FROM words('hello')), (SELECT count(*) FROM sizes), (SELECT type FROM sqlite_schema WHERE name = 'counting'))`
	if got := s.ask(all); got != "5 1 10 15 X''2024-01-31 hello 60 trigger" {
		t.Errorf("their own objects came back as %s", got)
	}
}

// To make room for a new index SQLite moves a page to the end, and changes the pointer to it.
// Whenever the two numbers differ by one bit, that must not be corrected.
func TestAPageThatAnotherClientMovesIsFound(t *testing.T) {
	s := newSealed(t)
	db := must(sql.Open("sqlite", s.path))
	must(db.Exec("PRAGMA synchronous = OFF; PRAGMA incremental_vacuum; CREATE TABLE filling (a)"))
	for from, to := uint(0), uint(0); bits.OnesCount(from^to) != 1; {
		must(db.Exec("INSERT INTO filling VALUES (zeroblob(3000))"))
		s.must(db.QueryRow("SELECT max(rootpage) + 1, page_count + 1 FROM sqlite_schema, pragma_page_count").Scan(&from, &to))
	}
	s.must(db.Close())
	s.expectSound("before the move")
	tamper(t, s.path, "CREATE INDEX mine ON notes (value)")
	s.expectSound("after the move")
}

func TestAnotherClientsChangeToOurTablesIsDamage(t *testing.T) {
	for _, statement := range []string{
		"UPDATE segments SET blocks = zeroblob(length(blocks))",
		"UPDATE segments SET blocks = zeroblob(length(blocks)); CREATE INDEX mine ON documents (size)",
		"UPDATE documents SET outline = x'0100'",
		"UPDATE counters SET value = 0",
	} {
		s := newSealed(t)
		tamper(t, s.path, statement)
		if err := store.Copy(t.Context(), s.path, s.path+".copy"); !errors.Is(err, store.ErrDamaged) {
			t.Errorf("%s: a backup gave %v", statement, err)
		}
		if problems, _ := s.check(); !strings.Contains(problems, "page") {
			t.Fatalf("%s: got %q", statement, problems)
		}
		s.mend()
		s.expectSound(statement)
	}
}

// Another client that recovers the log verifies SQLite's checksums of our frames, and copies the frames as they are.
func TestAnotherClientCanRecoverOurLog(t *testing.T) {
	s, crashed := newSealed(t), sealed{t, filepath.Join(t.TempDir(), "crashed.db")}
	s.must(os.WriteFile(crashed.path, must(os.ReadFile(s.path)), 0o600))
	s.write(func(w *store.Writer) error {
		return errors.Join(w.PutNote("key", []byte("newer")), w.Commit(), os.WriteFile(crashed.path+"-wal", must(os.ReadFile(s.path+"-wal")), 0o600))
	})
	if got := crashed.ask("SELECT value FROM notes"); got != "newer" {
		t.Errorf("got %s", got)
	}
	crashed.expectSound("after their checkpoint")
}

func TestMendNeedsNoPageOutsideTheTruth(t *testing.T) {
	for _, page := range []string{
		"pageno = 1", "name = 'counters'", "name = 'segments'", "name = 'sqlite_autoindex_documents_1'",
		"name = 'documents' AND pagetype = 'internal'", "name = 'fragments' AND pagetype = 'internal'",
	} {
		s := newSealed(t)
		s.write(func(w *store.Writer) error { return w.AddView(store.ViewDefinition{Name: "v"}) })
		// A daemon has the store open meanwhile.
		st := must(store.Open(s.path, store.Options{}))
		before := must(st.Snapshot())
		want := portrait(t, before)
		before.Close()
		s.wipe(page)
		s.mend()
		s.expectSound(page)
		after := must(st.Snapshot())
		if portrait(t, after) != want {
			t.Errorf("%s: the store has changed", page)
		}
		after.Close()
		s.must(st.Close())
	}
}

func TestSalvageSavesEachDocumentThatItDoesNotList(t *testing.T) {
	for _, page := range []string{"documents", "fragments", "sqlite_schema"} {
		s, saved := newSealed(t), sealed{t, filepath.Join(t.TempDir(), "saved.db")}
		s.wipe("pagetype = 'leaf' AND name = '" + page + "'")
		damaged := must(os.ReadFile(s.path))
		var lost []string
		s.must(store.Salvage(t.Context(), s.path, saved.path, s.rescue(&lost)))
		if len(lost) == 0 || len(lost) == sealedDocuments || string(must(os.ReadFile(s.path))) != string(damaged) {
			t.Fatalf("%s: lost %q, or the store has changed", page, lost)
		}
		st := must(store.Open(saved.path, store.Options{}))
		snapshot := must(st.Snapshot())
		for i := range sealedDocuments {
			var content strings.Builder
			path := fmt.Sprintf("/%02d.xml", i)
			kept := snapshot.WriteOriginal(&content, path) == nil && content.String() == logOf(i)
			if listed := strings.Contains(fmt.Sprint(lost), path); kept == listed {
				t.Errorf("%s: %s is kept %v and listed %v", page, path, kept, listed)
			}
		}
		snapshot.Close()
		s.must(st.Close())
	}
}

func TestMendChangesNothingIfTruthWouldBeLost(t *testing.T) {
	s := newSealed(t)
	tamper(t, s.path, "UPDATE notes SET value = 'another'")
	before := must(os.ReadFile(s.path))
	var lost []string
	rescue := s.rescue(&lost)
	if _, err := store.Mend(t.Context(), s.path, rescue); !errors.Is(err, store.ErrTruthDamaged) || string(must(os.ReadFile(s.path))) != string(before) {
		t.Fatalf("got %v, having lost %q", err, lost)
	}
	rescue.Trust = true
	must(store.Mend(t.Context(), s.path, rescue))
	if s.expectSound("trusted"); s.ask("SELECT value FROM notes") != "another" {
		t.Error("the trusted row is gone")
	}
}

func TestAStoreThatIsCutShortIsSalvaged(t *testing.T) {
	s, saved := newSealed(t), sealed{t, filepath.Join(t.TempDir(), "saved.db")}
	s.must(os.Truncate(s.path, must(os.Stat(s.path)).Size()-5000))
	if problems, _ := s.check(); problems == "" {
		t.Error("no problem was found")
	}
	var lost []string
	s.must(store.Salvage(t.Context(), s.path, saved.path, s.rescue(&lost)))
	if kept := saved.ask("SELECT count(outline) FROM documents"); kept == "0" || kept != fmt.Sprint(sealedDocuments-len(lost)) {
		t.Errorf("%s documents are kept, and %q lost", kept, lost)
	}
}

func TestRebuildGivesAReleasedStoreChecksums(t *testing.T) {
	s := sealed{t, filepath.Join(t.TempDir(), "x.db")}
	s.must(os.WriteFile(s.path, must(os.ReadFile("../test/releases/1-full/store.db")), 0o600))
	s.write(func(w *store.Writer) error { return indexers.Rebuild(t.Context(), w, indexers.Options{}) })
	s.expectSound("after the upgrade")
	st := must(store.Open(s.path, store.Options{}))
	defer st.Close()
	backup := sealed{t, s.path + ".copy"}
	s.must(st.Backup(t.Context(), backup.path))
	backup.expectSound("the backup")
}
