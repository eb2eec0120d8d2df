package keyword

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/search"
	"xmledge/langs/keyword/internal/snippet"
	"xmledge/langs/keyword/internal/source"
	"xmledge/langs/keyword/internal/syntax"
)

// A run is a query at work on some documents.
type run struct {
	*query
	ctx context.Context
	env *langs.Env
	// loose has the documents to search in place of the store's, if some are trees in memory.
	loose  []*tree.Document
	names  names
	parsed syntax.Expr
	terms  *match.Query // nil if the text has no word
	unit   match.Field  // nil for the smallest elements
	ranker langs.Ranker // nil for a built-in order
	source source.Source
	search *search.Search
	given  int // hits
}

var errNoDocuments = fmt.Errorf("%w to search: add some with `xmledge index PATH`, or name files with --in", langs.ErrNoDocuments)

// begin resolves the query against the documents and looks up its terms.
func (q *query) begin(ctx context.Context, env *langs.Env) (r *run, err error) {
	r = &run{query: q, ctx: ctx, env: env, names: names{rules: env.Rules}}
	within := env.Within
	if node, ok := env.Context.(tree.Node); ok && within == nil {
		within = []tree.Node{node}
	}
	if err := r.chooseDocuments(within); err != nil {
		return nil, err
	}
	if r.ranker, err = findRanker(q.Rank, env.Registry); err != nil {
		return nil, err
	}
	if r.parsed, r.terms, err = q.resolve(&r.names); r.terms == nil {
		return r, err
	}
	r.unit = r.chooseUnit()
	r.source = r.newSource(source.Confine(env.Folder, within))
	r.search = search.New(ctx, r.terms, r.source, r.searchOptions())
	return r, nil
}

func (r *run) chooseDocuments(within []tree.Node) error {
	// No index knows a tree in memory, or a kept version.
	unindexed := func(n tree.Node) bool { return n.Document().Summary != tree.Must(r.env.Snapshot.Summary()) }
	if within != nil && (r.env.Snapshot == nil || slices.ContainsFunc(within, unindexed)) {
		r.loose = make([]*tree.Document, len(within))
		for i, node := range within {
			r.loose[i] = node.Document()
			r.names.add(r.loose[i].Summary)
		}
		slices.SortFunc(r.loose, (*tree.Document).Compare)
		r.loose = slices.CompactFunc(r.loose, func(a, b *tree.Document) bool { return a.ID == b.ID })
		return nil
	}
	if r.env.Snapshot == nil {
		return errNoDocuments
	}
	summary, err := r.env.Snapshot.Summary()
	r.names.add(summary)
	return err
}

// walkPrice is how many times as long it takes to find a block's words as to read it.
const walkPrice = 4

func (r *run) newSource(confinement source.Confinement) source.Source {
	switch {
	case r.loose != nil:
		return source.NewWalk(r.ctx, infallible(r.loose), confinement)
	case r.NoIndex || !tree.Must(r.env.Snapshot.PrefersIndexes(walkPrice*tree.Must(r.env.Snapshot.BlockCount()))):
		return source.NewWalk(r.ctx, r.env.Snapshot.Documents(), confinement)
	}
	return source.NewIndex(r.ctx, r.env.Snapshot, confinement)
}

func infallible(documents []*tree.Document) iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		for _, d := range documents {
			if !yield(d, nil) {
				return
			}
		}
	}
}

func (r *run) searchOptions() search.Options {
	options := search.Options{
		Unit: r.unit, Any: r.Any, ByDepth: r.Rank == byDepth, Unpartitioned: r.unpartitioned,
		Limit: r.Limit, Memory: r.env.Budget() / 8,
	}
	if r.ranker != nil {
		options.Details, options.Limit = true, r.ranker.Best()
	}
	if options.Weight = r.weights(); options.Weight != nil {
		for path := range r.names.paths() {
			options.HighestWeight = max(options.HighestWeight, options.Weight(path))
		}
	}
	return options
}

// full reports whether as many hits have been given as were asked for.
func (r *run) full() bool { return r.Limit > 0 && r.given >= r.Limit }

// give passes on a hit as a person wants it.
func (r *run) give(found *search.Hit, emit func(langs.Item) error) error {
	if err := context.Cause(r.ctx); err != nil {
		return err
	}
	hit := langs.Hit{Node: found.Node, Score: found.Score, Fields: r.fieldsOf(found.Node)}
	hit.Snippet, hit.Marks = snippet.Make(r.search.Excerpts(found))
	r.given++
	return emit(hit)
}
