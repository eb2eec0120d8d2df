package indexers_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/store"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func records(count int) []string {
	random, list := rand.New(rand.NewPCG(4, 0)), make([]string, count)
	for i := range list {
		list[i] = fmt.Sprintf("<row n='%d'><name>등대 %x</name></row>\n", i, random.Uint64())
	}
	return list
}

func table(rows ...[]string) string {
	return "<table>\n" + strings.Join(slices.Concat(rows...), "") + "</table>"
}

func TestFilesComeBackByteForByte(t *testing.T) {
	for _, xml := range []string{table(records(1)), table(records(15_000))} {
		files := map[string]string{
			"/plain.xml":  xml,
			"/16.xml":     must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(xml)),
			"/euc.xml":    must(korean.EUCKR.NewEncoder().String(`<?xml version="1.0" encoding="EUC-KR"?>` + xml)),
			"/one.xml.gz": gzipped(xml),
			"/pad.xml.gz": gzipped(xml) + strings.Repeat("\x00", 5000),
			"/two.xml.gz": gzipped(xml[:10]) + gzipped(xml[10:]),
		}
		f := storetest.New(t, 0)
		f.PutAll(files)
		f.Write(func(w *store.Writer) error { return indexers.Rebuild(t.Context(), w, indexers.Options{}) })
		snapshot := f.Snapshot()
		want := must(snapshot.Document("/plain.xml")).Root().String()
		for path, content := range files {
			if original(t, snapshot, path) != content || must(snapshot.Document(path)).Root().String() != want {
				t.Errorf("%s has other bytes or other text", path)
			}
		}
	}
}

func TestOnlyChangedBlocksAreStoredAgain(t *testing.T) {
	rows, f := records(3000), storetest.New(t, 1000)
	for name, xml := range map[string]string{
		"a record at the front": table([]string{"<row/>"}, rows),
		"a record at the end":   table(rows, []string{"<row/>"}),
		"some records removed":  table(rows[:1000], rows[1100:]),
		"a record changed":      table(rows[:1500], []string{"<row>other</row>"}, rows[1501:]),
	} {
		f.Put("/t.xml", table(rows))
		outcome := f.Index(storetest.Source("/t.xml", xml))["/t.xml"]
		if fresh := outcome.Blocks - outcome.Reused; outcome.Blocks < 100 || fresh < 1 || fresh > 4 || outcome.Unchanged {
			t.Errorf("%s: got %+v", name, outcome)
		}
		if original(t, f.Snapshot(), "/t.xml") != xml {
			t.Errorf("%s: got other bytes", name)
		}
	}
}

func TestAHugeTextHasABlockToItself(t *testing.T) {
	f, xml := storetest.New(t, 0), "<mail><to>Kim</to><file>"+strings.Repeat("QUJD", 100_000)+"</file><sent/></mail>"
	f.Put("/m.xml", xml)
	agree(t, f.Snapshot(), "/m.xml", xml)
	if blocks := must(f.Snapshot().Document("/m.xml")).Outline.Blocks; len(blocks) != 3 || blocks[1].Nodes != 1 {
		t.Errorf("got %+v", blocks)
	}
}

func TestTheSameBytesChangeNothing(t *testing.T) {
	f, source := storetest.New(t, 100), storetest.Source("/t.xml", table(slices.Repeat([]string{"<row>same</row>"}, 200)))
	f.Index(source)
	before := f.Snapshot().Revision()
	if outcome := f.Index(source)["/t.xml"]; !outcome.Unchanged || outcome.Reused != outcome.Blocks || f.Snapshot().Revision() != before {
		t.Errorf("got %+v", outcome)
	}
	source.Force = true
	if outcome := f.Index(source)["/t.xml"]; outcome.Reused != 0 {
		t.Errorf("forced: got %+v", outcome)
	}
}

func TestSameTextUnderAnotherNamespaceIsNotReused(t *testing.T) {
	f, rows := storetest.New(t, 100), strings.Join(records(50), "")
	for _, space := range []string{"urn:a", "urn:b"} {
		xml := `<t xmlns="` + space + `">` + rows + "</t>"
		f.Put("/t.xml", xml)
		agree(t, f.Snapshot(), "/t.xml", xml)
	}
}

func TestBadFilesStopNothingElse(t *testing.T) {
	f, good := storetest.New(t, 200), table(records(20_000))
	f.Put("/stale.xml", "<old/>")
	opening := func(path string, r io.Reader, err error) indexers.Source {
		return indexers.Source{Path: path, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), err }}
	}
	outcomes := f.Index(
		storetest.Source("/good.xml", "<a/>"),
		storetest.Source("/stale.xml", good[:len(good)-3]),
		storetest.Source("/empty.xml", ""),
		storetest.Source("/short.xml.gz", gzipped(good)[:5000]),
		storetest.Source("/junk.xml.gz", gzipped("<a/>")+"\x00and something else"),
		storetest.Source("/bomb.xml.gz", gzipped("<a>"+strings.Repeat(" ", 12<<20)+"</a>")),
		opening("/locked.xml", nil, &fs.PathError{Op: "open", Err: fs.ErrPermission}),
		opening("/moving.xml", io.MultiReader(strings.NewReader("<a>"), iotest.ErrReader(indexers.ErrSkip)), nil),
	)
	for path, cause := range map[string]string{
		"/stale.xml": "ends inside", "/empty.xml": "empty", "/short.xml.gz": "cut short",
		"/junk.xml.gz": "damaged", "/bomb.xml.gz": "limits.gzip_growth", "/locked.xml": "permission denied",
	} {
		if failure := must(f.Snapshot().File(path)).Failure; failure == nil || !strings.Contains(failure.Message, cause) || *outcomes[path].Failure != *failure {
			t.Errorf("%s: got %+v, want %q", path, failure, cause)
		}
	}
	snapshot := f.Snapshot()
	if _, err := snapshot.File("/moving.xml"); !outcomes["/moving.xml"].Skipped || err != store.ErrNoDocument {
		t.Errorf("a skipped file was recorded: %v", err)
	}
	if original(t, snapshot, "/stale.xml") != "<old/>" || must(snapshot.Summary()).Root().Count != 2 || len(must(snapshot.Term("등대"))) != 0 {
		t.Error("a failed version shows")
	}
}

func TestTooManyPaths(t *testing.T) {
	var failure *store.Remark
	options := indexers.Options{Limits: conf.Limits{Paths: 8}, Done: func(o indexers.Outcome) { failure = o.Failure }}
	storetest.New(t, 0).Write(func(w *store.Writer) error {
		xml := strings.Repeat("<a>\n", 20) + strings.Repeat("</a>", 20)
		return indexers.Run(t.Context(), w, slices.Values([]indexers.Source{storetest.Source("/a.xml", xml)}), options)
	})
	if failure == nil || failure.Line != 5 || !strings.Contains(failure.Message, "limits.paths") {
		t.Errorf("got %+v", failure)
	}
}

func TestCancelledRunLeavesTheOldVersion(t *testing.T) {
	f, xml := storetest.New(t, 500), table(records(60_000))
	f.Put("/t.xml", "<old/>")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w, read := must(f.Store.Write(ctx)), 0
	err := indexers.Run(ctx, w, slices.Values([]indexers.Source{storetest.Source("/t.xml", xml)}), indexers.Options{
		Memory: 1, BlockBytes: 500,
		Progress: func(bytes int64) {
			if read += int(bytes); read > len(xml)*3/4 {
				cancel()
			}
		},
	})
	if closeErr := w.Close(); !errors.Is(err, context.Canceled) || closeErr != nil {
		t.Fatalf("got %v, then %v", err, closeErr)
	}
	if problems := f.Problems(); len(problems) > 0 || original(t, f.Snapshot(), "/t.xml") != "<old/>" || len(must(f.Snapshot().Term("등대"))) != 0 {
		t.Fatalf("the unfinished version shows: %q", problems)
	}
	before := f.Store.Bytes()
	f.Write(func(w *store.Writer) error { return w.Compact(t.Context()) })
	f.Close()
	if after := f.Store.Bytes(); after > before/4 {
		t.Errorf("the store went from %d bytes to %d: its blocks were not dropped", before, after)
	}
}
