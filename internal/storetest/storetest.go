// Package storetest makes real stores and random documents for tests.
//
// XML text comes in, and snapshots go out. Start with Fixture.
package storetest

import (
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Fixture is a store in a temporary folder. It is checked when the test ends.
type Fixture struct {
	Store      *store.Store
	t          testing.TB
	blockBytes int
	snapshots  []*store.Snapshot
	closed     bool
}

// New returns an empty store that cuts blocks of about blockBytes; 0 is the usual size.
func New(t testing.TB, blockBytes int) *Fixture {
	t.Helper()
	return open(t, blockBytes, store.Options{})
}

// NewLazy is New for a lazy store, as --in makes. It keeps some blocks in memory, and the rest in its file.
func NewLazy(t testing.TB, blockBytes int) *Fixture {
	t.Helper()
	build := func(from *store.Snapshot, into *store.Writer) error {
		return indexers.Complete(t.Context(), from, into, indexers.Options{})
	}
	return open(t, blockBytes, store.Options{CacheBytes: 1 << 20, Lazy: &store.LazyIndexes{Build: build}})
}

func open(t testing.TB, blockBytes int, options store.Options) *Fixture {
	t.Helper()
	options.Create, options.Temporary = true, true
	st, err := store.Open(filepath.Join(t.TempDir(), "test.db"), options)
	if err != nil {
		t.Fatal(err)
	}
	f := &Fixture{Store: st, t: t, blockBytes: blockBytes}
	t.Cleanup(func() {
		if !f.closed && !t.Failed() && !st.Lazy() {
			for _, problem := range f.Problems() {
				t.Error(problem)
			}
		}
		f.Close()
	})
	return f
}

// Close closes the store and its snapshots now, unchecked.
func (f *Fixture) Close() {
	if f.closed {
		return
	}
	f.closed = true
	for _, snapshot := range f.snapshots {
		snapshot.Close()
	}
	f.must(f.Store.Close())
}

func (f *Fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// Write runs work with a writer, and commits.
func (f *Fixture) Write(work func(*store.Writer) error) {
	f.t.Helper()
	w, err := f.Store.Write(f.t.Context())
	f.must(err)
	defer w.Abort()
	f.must(work(w))
	f.must(w.Close())
}

// Source returns a source of the given bytes.
func Source(path, content string) indexers.Source {
	return indexers.Source{Path: path, Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }}
}

// Index indexes the sources, and returns their outcomes by path.
func (f *Fixture) Index(sources ...indexers.Source) map[string]indexers.Outcome {
	f.t.Helper()
	outcomes := map[string]indexers.Outcome{}
	options := indexers.Options{BlockBytes: f.blockBytes, Done: func(o indexers.Outcome) { outcomes[o.Path] = o }}
	f.Write(func(w *store.Writer) error { return indexers.Run(f.t.Context(), w, slices.Values(sources), options) })
	return outcomes
}

// Put adds or replaces a document, which must be well-formed.
func (f *Fixture) Put(path, xml string) {
	f.t.Helper()
	f.PutAll(map[string]string{path: xml})
}

// PutAll is Put for several documents at once.
func (f *Fixture) PutAll(documents map[string]string) {
	f.t.Helper()
	var sources []indexers.Source
	for _, path := range slices.Sorted(maps.Keys(documents)) {
		sources = append(sources, Source(path, documents[path]))
	}
	for path, outcome := range f.Index(sources...) {
		if outcome.Failure != nil {
			f.t.Fatalf("%s: %+v", path, *outcome.Failure)
		}
	}
}

// Remove takes a document out.
func (f *Fixture) Remove(path string) {
	f.t.Helper()
	f.Write(func(w *store.Writer) error { return w.Remove(path) })
}

// Snapshot returns a snapshot that is closed with the store at the latest.
func (f *Fixture) Snapshot() *store.Snapshot {
	f.t.Helper()
	snapshot, err := f.Store.Snapshot()
	f.must(err)
	f.snapshots = append(f.snapshots, snapshot)
	return snapshot
}

// Problems returns what the store's own check finds.
func (f *Fixture) Problems() (problems []string) {
	f.t.Helper()
	snapshot := f.Snapshot()
	defer snapshot.Close()
	f.must(snapshot.Check(context.Background(), func(problem string) { problems = append(problems, problem) }))
	return problems
}

// Root returns the node of a stored document.
func (f *Fixture) Root(path string) tree.Node {
	document, err := f.Snapshot().Document(path)
	f.must(err)
	return document.Root()
}

// Nodes returns a node and all that is below it, attributes too, in document order.
func Nodes(root tree.Node) []tree.Node {
	nodes := []tree.Node{root}
	for node := range root.Descendants() {
		nodes = append(nodes, node)
		for attribute := range node.Attributes() {
			nodes = append(nodes, attribute)
		}
	}
	return nodes
}
