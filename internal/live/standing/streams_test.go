package standing

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"xmledge/conf"
	"xmledge/internal/live/stream"
	"xmledge/internal/model/window"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// A site is a store, a folder of sources and the queries on them.
type site struct {
	*storetest.Fixture
	t        *testing.T
	folder   string
	queries  []conf.Standing
	log      []string
	clock    clock
	reserved []int64
}

// A clock leaps to whatever is due. When all that a run has read must have been
// saved, it calls settled, and stands still until a folder's watcher has news.
type clock struct {
	now, woken time.Time
	settled    func()
}

func (c *clock) Now() time.Time { return c.now }

func (c *clock) Sleep(ctx context.Context, until time.Time, wake <-chan struct{}) {
	if !until.IsZero() && until.Sub(c.woken) <= saveProgress+time.Second {
		c.now = until
		return
	}
	c.settled()
	stream.SystemClock{}.Sleep(ctx, time.Time{}, wake)
	c.woken = c.now
}

func newSite(t *testing.T) *site {
	return &site{Fixture: storetest.New(t, 0), t: t, folder: t.TempDir(), clock: clock{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}}
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.folder, name) }

func (s *site) append(name, text string) {
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	file, err := os.OpenFile(s.path(name), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	s.must(err)
	_, err = file.WriteString(text)
	s.must(errors.Join(err, file.Close()))
}

func (s *site) add(name, query string, sources ...string) *conf.Standing {
	q := conf.Standing{Name: name, Lang: "xquery", Query: query, Keep: 100_000, Output: s.path(name + ".jsonl"), Sources: map[string]string{}}
	for _, source := range sources {
		q.Sources[source] = s.path(source)
	}
	s.queries = append(s.queries, q)
	return &s.queries[len(s.queries)-1]
}

func (s *site) rows(name string) (rows []store.StandingRow) {
	snapshot := s.Snapshot()
	defer snapshot.Close()
	records, err := snapshot.Standings()
	s.must(err)
	for after := int64(0); recordOf(records, name) != nil; after = rows[len(rows)-1].ID {
		page, err := snapshot.StandingRows(name, after, 1000)
		if s.must(err); len(page) == 0 {
			break
		}
		rows = append(rows, page...)
	}
	return rows
}

func (s *site) values(name string) (values []string) {
	for _, row := range s.rows(name) {
		values = append(values, row.Value)
	}
	return values
}

func (s *site) exported(name string) (values []string) {
	text, err := os.ReadFile(s.path(name + ".jsonl"))
	s.must(err)
	for line := range strings.Lines(string(text)) {
		var item struct{ Value string }
		s.must(json.Unmarshal([]byte(line), &item))
		values = append(values, item.Value)
	}
	return values
}

// A fuse is a query whose run is cancelled in the middle of a window, after some results.
type fuse struct {
	window.Query
	results *int
	blow    func()
}

func (f fuse) Start(ctx context.Context, options window.Options) window.Session {
	emit := options.Emit
	options.Emit = func(item langs.Item) error {
		if *f.results--; *f.results == 0 {
			f.blow()
			return context.Canceled
		}
		return emit(item)
	}
	return f.Query.Start(ctx, options)
}

// run runs the queries until done holds, or until they have had that many results if that is not 0.
func (s *site) run(results int, done func() bool) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), time.Minute) // Only a test that would hang comes to this.
	defer cancel()
	s.clock.woken, s.clock.settled = s.clock.now, func() {
		if done() {
			cancel()
		}
	}
	err := Streams{
		Queries: s.queries, Store: s.Store, Retry: time.Hour, Reserve: func(bytes int64) { s.reserved = append(s.reserved, bytes) },
		Log: func(line string) { s.log = append(s.log, line) },
		Reading: stream.Options{
			Clock: &s.clock, MaxPaths: 1000, Settle: time.Millisecond, Own: func(string) bool { return false },
			Scan: func(file, _ string) xmlscan.Options { return xmlscan.Options{File: file} },
		},
		Prepare: func(q conf.Standing) (window.Query, window.Options, error) {
			query, err := xquerylite.Language{}.CompileStream(q.Query, langs.Options{})
			open := func() (*langs.Env, func(), error) { return &langs.Env{}, func() {}, nil }
			return fuse{query, &results, cancel}, window.Options{Budget: 8 << 20, Open: open}, err
		},
	}.Run(ctx)
	if timedOut := ctx.Err() == context.DeadlineExceeded; err != nil || timedOut {
		s.t.Fatalf("error %v, timed out: %v, log %q", err, timedOut, s.log)
	}
}

func (s *site) has(name string, rows int) func() bool {
	return func() bool { return len(s.rows(name)) >= rows }
}

func (s *site) expect(name string, want ...string) {
	s.t.Helper()
	got := s.values(name)
	if exported := s.exported(name); !slices.Equal(exported, got) {
		s.t.Errorf("%s: the table has %.300s, but the file %.300s", name, fmt.Sprint(got), fmt.Sprint(exported))
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		s.t.Errorf("%s: got %d rows, %.300s\nwant %d, %.300s\nlog %q", name, len(got), fmt.Sprint(got), len(want), fmt.Sprint(want), s.log)
	}
}

// The queries are stopped again and again, in the middle of a window too, while
// one source grows and rotates and the other fills and is emptied.
func TestRestartsNeitherLoseNorRepeat(t *testing.T) {
	for seed := range uint64(3) {
		random, s := rand.New(rand.NewPCG(seed, 4)), newSite(t)
		s.add("numbered", `for $r at $i in stream("log")//r return ("a" || $i, "b" || $r/@n)`, "log")
		s.add("joined", `for $r in stream("log")//r, $m in stream("spool")/m where $r/../@k = $m/@k return $r/@n || "-" || $m/@n`, "log", "spool")
		var numbered, joined []string
		var records, messages [3][]int
		s.append("log", "<f>")
		s.must(os.Mkdir(s.path("spool"), 0o700))
		caughtUp := func() bool { return s.has("numbered", len(numbered))() && s.has("joined", len(joined))() }
		for n, rotations := 1, 0; n <= 40; n++ {
			k := random.IntN(len(records))
			s.append("log", fmt.Sprintf(`<g k="%d"><r n="%d"/></g>`, k, n))
			records[k], numbered = append(records[k], n), append(numbered, fmt.Sprint("a", n), fmt.Sprint("b", n))
			for _, m := range messages[k] {
				joined = append(joined, fmt.Sprint(n, "-", m))
			}
			if k = random.IntN(2 * len(records)); k < len(records) {
				s.append(fmt.Sprintf("spool/%d.xml", n), fmt.Sprintf(`<m k="%d" n="%d"/>`, k, n))
				messages[k] = append(messages[k], n)
				for _, r := range records[k] {
					joined = append(joined, fmt.Sprint(r, "-", n))
				}
			}
			if n == 1 || random.IntN(4) == 0 {
				s.run(random.IntN(12), caughtUp)
			} else if random.IntN(5) == 0 {
				rotations++
				s.must(os.Rename(s.path("log"), s.path(fmt.Sprint("log.", 99-rotations))))
				s.append("log", "<f>")
			}
		}
		s.run(0, caughtUp)
		s.expect("numbered", numbered...)
		s.expect("joined", joined...)
	}
}

const join = `for $a in stream("a")/r, $b in stream("b")/r where $a/@k = $b/@k return concat($a, $b)`

func TestJoinOutlastsItsFiles(t *testing.T) {
	s := newSite(t)
	s.add("join", join, "a", "b").Window.Count = 2
	s.append("a/1.xml", `<r k="1">a</r><r k="1" xmlns:p="urn:p">b<p:x/><!--c--></r><r k="2">c</r>`)
	s.append("b/1.xml", `<r k="2">x</r>`)
	s.run(0, s.has("join", 1))
	total := int64(0)
	for _, bytes := range s.reserved {
		total += bytes
	}
	if s.reserved[0] <= 0 || total != 0 {
		t.Errorf("reserved %v, want some for the join's windows, and all given back", s.reserved)
	}
	s.must(os.Remove(s.path("a/1.xml")))
	s.append("b/2.xml", `<r k="1">y</r>`)
	s.run(0, s.has("join", 2))
	s.expect("join", "cx", "by")
}

func TestChangedQueryStartsAgainAndKeepsItsRows(t *testing.T) {
	s := newSite(t)
	q := s.add("q", `stream("a")/r/string()`, "a")
	s.append("a", "<r>1</r>")
	s.run(0, s.has("q", 1))
	q.Query = `stream("a")/r/concat("n", .)`
	s.run(0, s.has("q", 2))
	s.expect("q", "1", "n1")
}

func TestRetention(t *testing.T) {
	s := newSite(t)
	q := s.add("q", `stream("a")/r/string()`, "a")
	q.Keep = 2
	s.append("a", "<r>1</r><r>2</r><r>3</r>")
	s.run(0, s.has("q", 2))
	if kept, exported := s.values("q"), s.exported("q"); !slices.Equal(kept, []string{"2", "3"}) || len(exported) != 3 {
		t.Errorf("kept %v and exported %v, want the last two and all", kept, exported)
	}
	q.KeepFor.Duration = time.Hour
	found := s.rows("q")[0].Time
	for _, age := range []time.Duration{time.Hour, time.Hour + time.Second} {
		s.must(Expire(t.Context(), s.Store, s.queries, found.Add(age)))
		if kept := s.values("q"); (len(kept) == 2) != (age == time.Hour) || len(kept) == 1 {
			t.Errorf("after %s, kept %v", age, kept)
		}
	}
}

func TestOutputFileIsMendedAfterACrash(t *testing.T) {
	s := newSite(t)
	s.add("q", `stream("a")/r/string()`, "a")
	s.append("a", "<r>1</r><r>2</r><r>3</r>")
	s.run(0, s.has("q", 3))
	info, err := os.Stat(s.path("q.jsonl"))
	s.must(err)
	s.must(os.Truncate(s.path("q.jsonl"), info.Size()-5))
	s.Write(func(w *store.Writer) error {
		record, err := w.DefineStanding(definitionOf(s.queries[0]))
		record.ExportedRow = 0
		return errors.Join(err, w.SaveStanding(&record))
	})
	s.append("a", "<r>4</r>")
	s.run(0, s.has("q", 4))
	s.expect("q", "1", "2", "3", "4")
}

func TestFailuresAreRecordedAndDoNotFloodTheLog(t *testing.T) {
	s := newSite(t)
	s.add("q", `stream("a")/r/(. + 1)`, "a")
	s.append("a", strings.Repeat("<r>n/a</r>", 100)+"<r>1</r>")
	s.run(0, s.has("q", 1))
	records, err := s.Snapshot().Standings()
	if s.must(err); len(s.log) != 10 || !strings.Contains(records[0].Error, "window 100") {
		t.Errorf("logged %d lines and recorded %q", len(s.log), records[0].Error)
	}
}

func TestOnlyNewResultsOfARewrittenSource(t *testing.T) {
	for _, file := range []string{"a", "a/status.xml"} {
		s := newSite(t)
		s.add("q", `stream("a")//r/string()`, "a").OnlyNew = true
		for i, text := range []string{"<r>1</r>", "<r>2</r><r>1</r>", "<r>1</r><r>3</r><r>2</r>"} {
			s.append("next", "<f>"+text+"</f>")
			s.must(os.MkdirAll(filepath.Dir(s.path(file)), 0o700))
			s.must(os.Rename(s.path("next"), s.path(file)))
			s.run(0, s.has("q", i+1))
		}
		s.expect("q", "1", "2", "3")
	}
}

func TestWhatIsSkippedIsCountedOnce(t *testing.T) {
	s := newSite(t)
	s.add("q", `stream("a")/r[. > 90]/string()`, "a")
	s.append("a", "<r>95</r>\n<r>n/a</r>\n<r></x>\n<r>96</r>\n")
	s.run(0, s.has("q", 2))
	s.append("a", "<r>99</r>")
	s.run(0, s.has("q", 3))
	if s.expect("q", "95", "96", "99"); s.record("q").Skipped != 2 {
		t.Errorf("got %+v", s.record("q"))
	}
}

func TestGroups(t *testing.T) {
	s := newSite(t)
	for _, q := range [][]string{{"1", "a"}, {"2", "b"}, {"3"}, {"4", "c"}, {"5", "a", "b"}} {
		s.add(q[0], "", q[1:]...)
	}
	var got []string
	for _, group := range Groups(s.queries) {
		for _, q := range group {
			got = append(got, q.Name)
		}
		got = append(got, "|")
	}
	if want := "4 | 1 2 5 |"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
