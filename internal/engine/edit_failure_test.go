package engine

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
	"xmledge/store"
)

const uncut, cut = "<a><b/><c/></a>", "<a><c/></a>"

func newPair(t *testing.T) *folder {
	t.Parallel()
	f := newFolder(t, "")
	f.write("1.xml", uncut)
	f.write("2.xml", uncut)
	f.index()
	return f
}

// disturbedEdit deletes every b, with an editor that disturb has changed.
func (f *folder) disturbedEdit(disturb func(*edit.Editor)) (result edit.Result, err error) {
	ctx, request := f.t.Context(), edit.Request{Action: edit.Delete, Select: "//b"}
	journal, err := f.Documents.lockJournal(ctx)
	check(f.t, err)
	defer journal.Unlock()
	_ = f.Documents.Modify(ctx, func(w *store.Writer) error {
		return f.Documents.withEditor(w, func(editor edit.Editor, env *langs.Env) error {
			queries, failure := f.Documents.newEditQueries(ctx, request, env)
			check(f.t, failure)
			editor.Journal, editor.Select = journal, queries.selectNodes
			disturb(&editor)
			result, err = editor.Apply(ctx, request)
			return err
		})
	})
	return result, err
}

// failingStore calls meanwhile once the files have been renamed, and then fails the store's writer.
func (f *folder) failingStore(meanwhile func()) func(*edit.Editor) {
	return func(editor *edit.Editor) {
		source := editor.Source
		editor.Source = func(file store.File) (indexers.Source, error) {
			if f.read("2.xml") == cut {
				meanwhile()
				editor.Writer.Abort()
			}
			return source(file)
		}
	}
}

func (f *folder) expectPair(first, second, bs string) {
	f.t.Helper()
	entries, _ := os.ReadDir(f.root)
	if f.read("1.xml") != first || f.read("2.xml") != second || f.answer("count(//b)") != bs || len(entries) != 2 {
		f.t.Fatalf("got %s and %s among %v, and the store has %s of b", f.read("1.xml"), f.read("2.xml"), entries, f.answer("count(//b)"))
	}
}

func TestAnEditThatTheStoreCannotFollowIsTakenBack(t *testing.T) {
	f := newPair(t)
	if _, err := f.disturbedEdit(f.failingStore(func() {})); err == nil {
		t.Fatal("got no error")
	}
	f.expectPair(uncut, uncut, "2")
	for _, file := range []string{"", f.path("1.xml")} {
		if _, err := f.Documents.Edit(t.Context(), edit.Request{Action: edit.Undo, File: file}); !strings.Contains(fmt.Sprint(err), "no edit") {
			t.Errorf("undo %s: %v", file, err)
		}
	}
	f.mustEdit(edit.Delete, "1.xml", "(//b)[1]", "")
	f.expectSound("1.xml")
}

func TestAnEditThatCannotBeTakenBackIsNoErrorAndIsFinishedLater(t *testing.T) {
	f := newPair(t)
	result, err := f.disturbedEdit(f.failingStore(func() {
		spares, _ := filepath.Glob(f.path(".xmledge-*"))
		check(t, os.Remove(spares[0]))
	}))
	if err != nil || !errors.Is(result.Warning, edit.ErrUnfinished) || f.answer("count(//b)") != "2" {
		t.Fatalf("got %v, %v", result, err)
	}
	f.Documents.RecoverEdit(t.Context())
	f.expectPair(cut, cut, "0")
	if got := f.answer("/a/* ! label(.)"); got != "1.2 1.2" {
		t.Errorf("got the labels %s", got)
	}
	f.mustApply(edit.Request{Action: edit.Undo})
	f.expectPair(uncut, uncut, "2")
}

func TestAFileThatChangesDuringAnEditKeepsThatChangeAndStopsTheEdit(t *testing.T) {
	f := newPair(t)
	_, err := f.disturbedEdit(func(editor *edit.Editor) {
		index := editor.Index
		editor.Index = func(ctx context.Context, sources iter.Seq[indexers.Source], done func(indexers.Outcome)) error {
			f.write("2.xml", "<theirs/>")
			return index(ctx, sources, done)
		}
	})
	if !errors.Is(err, edit.ErrChanged) {
		t.Errorf("got %v", err)
	}
	f.expectPair(uncut, "<theirs/>", "2")
}
