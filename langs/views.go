package langs

import (
	"context"
	"fmt"
	"iter"

	"github.com/zeebo/xxh3"

	"xmledge/internal/model/refs"
	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// View gives a table its rows, one document at a time. It is safe for concurrent use.
type View interface {
	// Columns names the columns. A name may end in :text, :integer, :real or
	// :boolean; otherwise the column takes the type of its values.
	Columns() []string
	// Version changes whenever the same documents might give other rows. The
	// table is then made again.
	Version() string
	// Rows passes each row of a document to emit, which does not keep the slice.
	// A value is an Atom, a node (its string value), or nil for none. Queries
	// must run in env or a copy, so that what they read is noticed.
	Rows(ctx context.Context, env *Env, document tree.Node, emit func(values []Item) error) error
}

// VersionOf returns the version of a view's rows under the Env's rules.
func (e *Env) VersionOf(view View) string {
	return fmt.Sprintf("%x", xxh3.HashString128(view.Version()+"\x00"+e.Rules.Version()).Bytes())
}

// AllDocuments is the link of a query that any document could affect.
const AllDocuments = "*"

// Depend tells Reads that the answer depends on the document at an absolute
// path, whether or not there is one, or on AllDocuments.
func (e *Env) Depend(link string) {
	if e.Reads != nil {
		e.Reads(link)
	}
}

// References returns what follows references for this Env and its later copies,
// so that many small queries share what it has learnt.
func (e *Env) References(noIndex bool) *refs.Resolver {
	if scope := (referenceScope{e.Snapshot, e.Rules, noIndex}); e.references == nil || e.referenceScope != scope {
		e.references, e.referenceScope = refs.New(e.Snapshot, e.Rules, noIndex), scope
	}
	e.references.Reads = e.Reads
	return e.references
}

type referenceScope struct {
	snapshot *store.Snapshot
	rules    *rules.Rules
	noIndex  bool
}

// PathView is a current view that holds exactly the stored nodes of some paths.
type PathView struct {
	Name string
	// Documents are the IDs of the documents with any such node, ascending.
	Documents []int64
	// Nodes yields a document's nodes in order. It may panic with a tree.Fault.
	Nodes func(*tree.Document) iter.Seq[tree.Node]
}

// PathViewer is a Language whose views can answer other languages' paths.
type PathViewer interface {
	PathView(env *Env, paths []*tree.Path) (*PathView, error)
}

// PathView returns a view that holds exactly the nodes on some distinct paths of
// the store's summary, or nil. Whoever reads it calls UseView.
func (e *Env) PathView(paths []*tree.Path) (*PathView, error) {
	// A view that is being filled is not filled from other views.
	if e.Registry == nil || e.Snapshot == nil || e.Reads != nil || len(paths) == 0 {
		return nil, nil
	}
	for _, language := range e.Registry.Languages {
		if viewer, ok := language.(PathViewer); ok {
			if view, err := viewer.PathView(e, paths); view != nil || err != nil {
				return view, err
			}
		}
	}
	return nil, nil
}

// UseView tells UsedView, if there is one, that a view answers a part of the query.
func (e *Env) UseView(name string) {
	if e.UsedView != nil {
		e.UsedView(name)
	}
}
