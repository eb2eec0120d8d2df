package xmledge_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"xmledge"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// open returns a DB on a store that is not there yet, and a folder with some files.
func open(t *testing.T, files map[string]string, options ...xmledge.Option) (db *xmledge.DB, folder string) {
	folder, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	for name, text := range files {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	db, err = xmledge.Open(filepath.Join(t.TempDir(), "x.db"), options...)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db, folder
}

func indexed(t *testing.T, files map[string]string, options ...xmledge.Option) (db *xmledge.DB, folder string) {
	db, folder = open(t, files, options...)
	_, err := db.Index(t.Context(), folder)
	check(t, err)
	return db, folder
}

func collect[T any](results iter.Seq2[T, error]) (all []T, err error) {
	for value, err := range results {
		if err != nil {
			return all, err
		}
		all = append(all, value)
	}
	return all, nil
}

func errorOf[T any](_ T, err error) error { return err }

func TestResultsOutliveTheStore(t *testing.T) {
	db, folder := open(t, map[string]string{
		"a.xml":   "<r xmlns:x='urn:x'>\n<x:n k='1'>late fee</x:n></r>",
		"big.xml": "<big>" + strings.Repeat("tide ", 20000) + "</big>", "bad.xml": "<r>\n</s>",
	})
	report, err := db.Index(t.Context(), folder)
	if err != nil || report.Indexed != 2 || len(report.Failures) != 1 || report.Failures[0].File != filepath.Join(folder, "bad.xml") || report.Failures[0].Line != 2 {
		t.Errorf("got %+v, %v", report, err)
	}
	items, err := collect(db.Query(t.Context(), "/r/*, 1.5, <c/>"))
	check(t, err)
	rows, err := collect(db.Query(t.Context(), "q(n) :- x (r._) n", xmledge.Lang("regpath")))
	check(t, err)
	hits, err := collect(db.Search(t.Context(), "fees OR tide", xmledge.Stem("english"), xmledge.Rank("depth")))
	check(t, errors.Join(err, db.Close()))

	node := xmledge.Item{
		Type: "element", Value: "late fee", XML: `<x:n xmlns:x="urn:x" k="1">late fee</x:n>`,
		File: filepath.Join(folder, "a.xml"), Line: 2, Label: "1.2", Path: "/r[1]/n[1]", Revision: max(items[0].Revision, 1),
	}
	row := xmledge.Item{Type: "row", Value: "late fee", Columns: map[string]xmledge.Item{"n": node}}
	want := []xmledge.Item{node, {Type: "xs:decimal", Value: "1.5"}, {Type: "element", XML: "<c/>"}, row, node}
	if got := append(append(items, rows...), hits[0].Item); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf(" got %v\nwant %v", got, want)
	}
	if fmt.Sprint(hits[0].Marks) != "[[5 8]]" || hits[0].Truncated || !hits[1].Truncated || hits[1].XML != "" || len(hits[1].Value) != 4096 {
		t.Errorf("got the hits %.300v", hits)
	}
}

func TestGoValuesKeepTheirTypes(t *testing.T) {
	db, _ := open(t, nil)
	type celsius float32
	values := []any{
		`") or ("`, true, int8(-3), uint64(7), celsius(0.1), []float64{math.Inf(1), math.Inf(-1)}, nil,
		time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC), xmledge.Item{Type: "xs:decimal", Value: "1.5"}, xmledge.Item{Type: "element", Value: "a"},
	}
	items, err := collect(db.Query(t.Context(), "$v", xmledge.Var("v", values)))
	got := ""
	for _, item := range items {
		got += strings.TrimPrefix(item.Type, "xs:") + " " + item.Value + "; "
	}
	const want = `string ") or ("; boolean true; integer -3; integer 7; double 0.1; double INF; double -INF; dateTime 2024-02-29T01:02:03Z; decimal 1.5; untypedAtomic a; `
	if got != want || err != nil {
		t.Errorf("got %s%v", got, err)
	}
	for _, bad := range []any{struct{}{}, []byte("a"), "\xff"} {
		if _, err := collect(db.Query(t.Context(), "$v", xmledge.Var("v", bad))); err == nil {
			t.Errorf("%#v was accepted", bad)
		}
	}
}

func TestErrorsHaveTypes(t *testing.T) {
	ctx, planted := t.Context(), errors.New("planted")
	empty, _ := open(t, nil)
	db, folder := indexed(t, map[string]string{"a.xml": "<r/>"}, xmledge.Function("fail", func(context.Context, [][]xmledge.Item) (any, error) { return nil, planted }))
	file := filepath.Join(folder, "a.xml")
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for i, c := range []struct{ got, want error }{
		{errorOf(collect(empty.Query(ctx, "//a"))), xmledge.ErrNoDocuments},
		{errorOf(collect(empty.Search(ctx, "a"))), xmledge.ErrNoDocuments},
		{errorOf(empty.Edit(ctx, xmledge.Edit{Action: "undo", File: file})), xmledge.ErrNoDocuments},
		{errorOf(db.Edit(ctx, xmledge.Edit{Action: "undo", File: "other.xml"})), xmledge.ErrNoDocuments},
		{errorOf(db.Edit(ctx, xmledge.Edit{Action: "append", File: file, Label: "1", XML: "<open>"})), xmledge.ErrRefused},
		{errorOf(db.Edit(ctx, xmledge.Edit{Action: "burn", File: file})), xmledge.ErrRefused},
		{errorOf(collect(db.Query(ctx, "go:fail()"))), planted},
		{errorOf(db.Index(cancelled, folder)), context.Canceled},
		{db.Forget(ctx, folder), nil},
		{errorOf(collect(db.Query(ctx, "doc('a.xml')"))), xmledge.ErrNoDocuments},
		{db.Close(), nil},
		{errorOf(db.Index(ctx, folder)), xmledge.ErrClosed},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
	_, err := collect(empty.Query(ctx, "1 +\n)"))
	if mistake, ok := errors.AsType[*xmledge.QueryError](err); !ok || mistake.Code != "XPST0003" || mistake.Offset != 4 {
		t.Errorf("got %#v", err)
	}
	check(t, os.WriteFile(file, []byte(strings.Repeat("not a store", 100)), 0o600))
	if _, err := xmledge.Open(file); err == nil {
		t.Error("a file that is no store was opened")
	}
}

func TestOnlyNamedSettingsApply(t *testing.T) {
	settings := filepath.Join(t.TempDir(), "xmledge.toml")
	check(t, os.WriteFile(settings, []byte("limits.query = 2"), 0o600))
	t.Setenv("XMLEDGE_CONFIG", settings)
	plain, _ := open(t, nil)
	limited, _ := open(t, nil, xmledge.Settings(settings), xmledge.Memory(32<<20))
	if a, b := errorOf(collect(plain.Query(t.Context(), "1 + 1"))), errorOf(collect(limited.Query(t.Context(), "1 + 1"))); a != nil || b == nil {
		t.Errorf("got %v without the settings, and %v with them", a, b)
	}
}

func TestCancellingAndClosingEndWhatIsUnderWay(t *testing.T) {
	const endless = "1, count((1 to 4000000000000)[. mod 7 = 9])"
	db, folder := open(t, nil)
	ctx, cancel := context.WithCancel(t.Context())
	var last error
	for _, last = range db.Query(ctx, endless) {
		cancel()
	}
	if cancel(); !errors.Is(last, context.Canceled) {
		t.Errorf("got %v", last)
	}

	var begun, ended sync.WaitGroup
	begun.Add(2)
	untilClosed := func(errs iter.Seq[error]) {
		first, last := sync.OnceFunc(begun.Done), error(nil)
		for last = range errs {
			first()
		}
		if last != xmledge.ErrClosed {
			t.Errorf("got %v", last)
		}
	}
	ended.Go(func() { untilClosed(errorsOf(db.Query(t.Context(), endless))) })
	ended.Go(func() { untilClosed(errorsOf(db.Watch(t.Context(), folder))) })
	begun.Wait()
	if _, err := collect(db.Watch(t.Context(), folder)); err == nil {
		t.Error("a second watch began")
	}
	check(t, db.Close())
	ended.Wait()
}

func errorsOf[T any](results iter.Seq2[T, error]) iter.Seq[error] {
	return func(yield func(error) bool) {
		results(func(_ T, err error) bool { return yield(err) })
	}
}

// Each loop stays open while it asks again and edits, so no call may wait for another to end.
func TestCallsRunAtOnceAndInsideEachOther(t *testing.T) {
	const callers = 12
	db, _ := indexed(t, map[string]string{"a.xml": "<r><first/></r>"}, xmledge.Memory(16<<20))
	var group, inLoop sync.WaitGroup
	inLoop.Add(callers)
	for range callers {
		group.Go(func() {
			for root, err := range db.Query(t.Context(), "for $r in /r order by $r return $r") {
				inLoop.Done()
				inLoop.Wait()
				err = errors.Join(err,
					errorOf(collect(db.Search(t.Context(), "tide"))),
					errorOf(db.Edit(t.Context(), xmledge.Edit{Action: "append", File: root.File, Label: root.Label, XML: "<n>tide</n>"})))
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	if hits, err := collect(db.Search(t.Context(), "tide", xmledge.Limit(0))); len(hits) != callers || err != nil {
		t.Errorf("got %d hits, %v", len(hits), err)
	}
}

func TestTablesAreExportedAndKept(t *testing.T) {
	db, folder := indexed(t, map[string]string{"a.xml": "<r><e n='1'><tag>a</tag><tag>b</tag></e><e n='2'/></r>"})
	ctx, file := t.Context(), filepath.Join(folder, "e.csv")
	all, err := db.Tables(ctx)
	if got := fmt.Sprint(all[0]); got != "{e /r/e r 2 [{n @n integer false} {tag tag text true}]}" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	if rows, err := collect(db.Rows(ctx, xmledge.Selection{Table: "e"})); err != nil || rows[0].Columns["tag"].Items[1].Value != "b" {
		t.Errorf("got %v, %v", rows, err)
	}
	rows, err := db.Export(ctx, file, xmledge.Selection{Table: "e"})
	if text, _ := os.ReadFile(file); string(text) != "n,tag\n1,\"a; b\"\n2,\n" || rows != 2 || err != nil {
		t.Errorf("got %d rows, %v:\n%s", rows, err, text)
	}
	check(t, db.AddView(ctx, "v", xmledge.Selection{Table: "e"}))
	if sums, err := collect(db.SQL(ctx, "SELECT sum(n) FROM view_v")); err != nil || sums[0].Value != "3" {
		t.Errorf("got %v, %v", sums, err)
	}
	check(t, db.DropView(ctx, "v"))
	for _, c := range [][2]error{
		{errorOf(db.Export(ctx, file, xmledge.Selection{Table: "e"})), fs.ErrExist},
		{errorOf(collect(db.Rows(ctx, xmledge.Selection{Table: "f"}))), xmledge.ErrNoTable},
		{db.DropView(ctx, "v"), xmledge.ErrNoTable},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}
