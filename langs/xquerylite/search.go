package xquerylite

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/xdm"
)

// Each search reads its words' directories, however little it looks into. So once the same
// words have been sought in manyNodes, one after another, all their hits are found at once.
const (
	manyNodes   = 16
	rankedBytes = 128
)

// A repeatedSearch is the latest words that were sought inside single nodes.
type repeatedSearch struct {
	words string
	calls int
	hits  []ranked // in document order; nil until they are known, and if they are too many
}

type ranked struct {
	tree.Node
	rank int
}

const maxRepeatedSearches = 4

func (h *host) Search(words string, within []tree.Node) xdm.Seq {
	return func(yield xdm.Yield) error {
		if h.env.Registry == nil || h.env.Registry.Languages["keyword"] == nil {
			return xdm.Errorf("XPST0017", "search() is not available here")
		}
		nodes := within
		if nodes == nil {
			nodes = h.env.Within
		}
		switch {
		case nodes == nil && h.env.Snapshot == nil:
			return errNoStore()
		case nodes == nil:
			h.env.Depend(langs.AllDocuments)
		case len(nodes) == 1:
			hits, err := h.allHits(words, nodes[0])
			if err != nil {
				return err
			} else if hits != nil {
				return sequenceOf(inside(hits, nodes[0]))(yield)
			}
		}
		return h.search(words, nodes, func(hit tree.Node) error { return yield(xdm.Item{Node: hit}) })
	}
}

func (h *host) search(words string, within []tree.Node, found func(tree.Node) error) error {
	options := h.options
	options.Limit, options.Variables = 0, nil
	search, err := h.env.Registry.Compile("keyword", words, options)
	if err != nil {
		return fmt.Errorf("in the words of search(): %w", err)
	}
	env := *h.env
	env.Context, env.Within = nil, within
	return search.Run(h.ctx, &env, func(item langs.Item) error { return found(item.(langs.Hit).Node) })
}

var errTooManyHits = errors.New("too many hits to keep")

// allHits returns hits among which are all those inside a node, or nil if it is better searched alone.
// Where the query has a context, as a view's has, they are those of its document.
func (h *host) allHits(words string, node tree.Node) ([]ranked, error) {
	var scope []tree.Node
	if context, ok := h.env.Context.(tree.Node); ok {
		scope = []tree.Node{context.Root()}
	}
	// A ranker may order a node's hits otherwise among others.
	if !node.Document().Stored() || h.env.Snapshot == nil || h.options.Rank != "" && h.options.Rank != "relevance" || scope != nil && !node.Root().Is(scope[0]) {
		return nil, nil
	}
	s := h.repeated(words)
	if s.calls++; s.calls != manyNodes {
		return s.hits, nil
	}
	hits, most := []ranked{}, int(h.env.Budget()/2/maxRepeatedSearches/rankedBytes)
	err := h.search(words, scope, func(hit tree.Node) error {
		if hits = append(hits, ranked{hit, len(hits)}); len(hits) > most {
			return errTooManyHits
		}
		return nil
	})
	if errors.Is(err, errTooManyHits) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	slices.SortFunc(hits, func(a, b ranked) int { return a.Compare(b.Node) })
	s.hits = hits
	return hits, nil
}

// repeated forgets the oldest words when there are too many.
func (h *host) repeated(words string) *repeatedSearch {
	if i := slices.IndexFunc(h.searches, func(s *repeatedSearch) bool { return s.words == words }); i >= 0 {
		return h.searches[i]
	}
	if len(h.searches) == maxRepeatedSearches {
		h.searches = slices.Delete(h.searches, 0, 1)
	}
	h.searches = append(h.searches, &repeatedSearch{words: words})
	return h.searches[len(h.searches)-1]
}

// inside returns the hits at or below a node, best first.
func inside(hits []ranked, node tree.Node) (nodes []tree.Node) {
	first, _ := slices.BinarySearchFunc(hits, node, func(hit ranked, node tree.Node) int { return hit.Compare(node) })
	end := first
	for end < len(hits) && node.Contains(hits[end].Node) {
		end++
	}
	byRank := func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) }
	for _, hit := range slices.SortedFunc(slices.Values(hits[first:end]), byRank) {
		nodes = append(nodes, hit.Node)
	}
	return nodes
}
