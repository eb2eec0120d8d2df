package search

import (
	"slices"

	"xmledge/internal/xml/tree"
)

const (
	// maxExcerpts bounds the blocks that are read to show a span.
	maxExcerpts = 3
	// maxMarks bounds the marks of one term that are kept to show a hit.
	maxMarks = 24
)

// An Excerpt is a node inside one block, and the wanted terms in it.
type Excerpt struct {
	Node  tree.Node
	Marks []Mark
}

// Excerpts returns what to show of a hit: itself if it lies in one block, and
// otherwise the elements in which its first few terms first occur.
func (s *Search) Excerpts(h *Hit) []Excerpt {
	if h.span < 0 {
		return []Excerpt{{h.Node, s.keptMarks(h.marks)}}
	}
	var excerpts []Excerpt
	d, shown := h.document, s.query.NewSet()
	for _, term := range s.query.Wanted {
		if shown.Has(term) || len(excerpts) == maxExcerpts {
			continue
		}
		mark, block, found := s.firstMark(d, h.span, term)
		if !found {
			continue
		}
		records, index := d.spans.doc.Block(block).Records, mark.holder
		if index < 0 || records[index].Next < 0 {
			index = mark.Value
		}
		marks := s.keptMarks(slices.DeleteFunc(slices.Clone(s.read(d, &d.between(block, block)[0])), func(m Mark) bool {
			return m.Value < index || m.Value >= records[index].Next
		}))
		for _, m := range marks {
			shown.Add(int(m.Term))
		}
		node := d.spans.doc.Node(tree.Pos{Block: block, Index: index})
		excerpts = slices.DeleteFunc(excerpts, func(e Excerpt) bool { return node.Contains(e.Node) })
		excerpts = append(excerpts, Excerpt{node, marks})
	}
	slices.SortFunc(excerpts, func(a, b Excerpt) int { return a.Node.Compare(b.Node) })
	return excerpts
}

// keptMarks copies the first few marks of each wanted term.
func (s *Search) keptMarks(marks []Mark) []Mark {
	var counts []int
	if len(marks) > maxMarks {
		counts = make([]int, len(s.query.Terms))
	}
	kept := make([]Mark, 0, min(len(marks), maxMarks))
	for _, m := range marks {
		if counts != nil {
			counts[m.Term]++
		}
		if s.query.Terms[m.Term].Wanted && (counts == nil || counts[m.Term] <= maxMarks) {
			kept = append(kept, m)
		}
	}
	return kept
}

// Positions returns, for each term, the numbers of its occurrences among a hit's words,
// ascending from 1. It needs Options.Details.
func (s *Search) Positions(h *Hit) [][]int {
	positions := make([][]int, len(s.query.Terms))
	for _, m := range h.marks {
		positions[m.Term] = append(positions[m.Term], int(m.First-h.origin)+1)
	}
	if h.span >= 0 {
		for term, places := range s.measure(h.document, h.span, located).places {
			for _, place := range places {
				positions[term] = append(positions[term], int(place.First)+1)
			}
		}
	}
	for _, list := range positions {
		slices.Sort(list)
	}
	return positions
}
