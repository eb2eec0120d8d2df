package keyword

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/rank"
	"xmledge/langs/keyword/internal/search"
	"xmledge/langs/keyword/internal/source"
)

// maxCounted is the most occurrences of a term whose units are counted rather than estimated.
const maxCounted = 20_000

// model gathers what the ranking needs to know. It is of the whole collection, so that a hit
// has the same score however the search is confined, and nothing in it depends on the blocks.
func (r *run) model() *rank.Model {
	collection, terms := r.collection(), make([]rank.Term, len(r.terms.Terms))
	var counted []int
	for i, term := range r.terms.Terms {
		occurrences := r.search.Total(i).Occurrences
		terms[i] = rank.Term{Holders: collection.ExpectedHolders(float64(occurrences)), Minor: term.Minor}
		if term.Wanted && !term.Minor && occurrences <= maxCounted {
			counted = append(counted, i)
		}
	}
	// Where one word is enough, the order hangs on the words' weights, and a word that
	// comes in bursts is rarer than its occurrences say.
	if r.Any && r.Unit != "" && r.Rank != byDepth && len(counted) > 1 {
		options := search.Options{Unit: r.unit, Any: true, Unpartitioned: r.unpartitioned}
		holders := search.New(r.ctx, r.terms.AnyOf(counted), r.newSource(source.Confinement{}), options).CountHolders()
		for _, i := range counted {
			terms[i].Holders = float64(holders[i])
		}
	}
	return rank.New(collection, terms, r.terms.Wanted)
}

func (r *run) collection() rank.Collection {
	if r.loose != nil {
		return rank.Collection{Size: float64(r.countLoose())}
	}
	var count, unitBytes, allBytes int64
	for path := range r.names.paths() {
		if path.Kind == tree.Element && path.Depth == 1 {
			allBytes += path.Bytes
		}
		if r.isSampled(path) {
			count, unitBytes = count+path.Count, unitBytes+path.Bytes
		}
	}
	collection := rank.Collection{Size: float64(count)}
	if r.unit != nil && unitBytes > 0 {
		collection.AverageLength = float64(unitBytes) / float64(count) * float64(r.source.Words()) / float64(allBytes)
	}
	return collection
}

// isSampled reports whether the elements of a path are among those that hits are drawn from.
func (r *run) isSampled(path *tree.Path) bool {
	return path.Kind == tree.Element && (r.unit == nil || r.unit(path))
}

func (r *run) countLoose() (count int) {
	for _, d := range r.loose {
		d.Root().Traverse(func(_ tree.Node, path *tree.Path) bool {
			if r.isSampled(path) {
				count++
			}
			return true
		}, func(*tree.Path) {})
	}
	return count
}

// weights returns the weight of the words at each path, or nil if all weigh the same.
// Unless the owner has set weights, a record's title counts double.
func (r *run) weights() func(*tree.Path) float64 {
	switch {
	case r.env.Rules.Weighted():
		return r.env.Rules.Weight
	case r.unit == nil:
		return nil
	}
	isTitle := match.Field(func(path *tree.Path) bool { return path.Kind == tree.Element && isNamed(path, "title") })
	return func(path *tree.Path) float64 {
		if isTitle.Encloses(path) {
			return 2
		}
		return 1
	}
}
