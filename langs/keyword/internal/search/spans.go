package search

import (
	"errors"
	"math"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
)

// spans is what is known of the spans of one document.
type spans struct {
	doc    *tree.Document
	starts []int64 // by block, and one more: the words before it
	list   []span
}

type span struct {
	// from and to are its word numbers, counted through the whole document.
	from, to       int64
	children       []int32 // those that the directories do not rule out
	holds, pending verdict
}

// A verdict remembers an answer that costs reading blocks.
type verdict uint8

const (
	unknown verdict = iota
	yes
	no
)

func (v *verdict) settle(decide func() bool) bool {
	if *v == unknown {
		if *v = no; decide() {
			*v = yes
		}
	}
	return *v == yes
}

var errExtent = errors.New("the keyword index does not fit a document's outline: run check, then rebuild")

func depthOf(doc *tree.Document, span int32) int {
	return doc.Summary.Paths[doc.Outline.Spans[span].Path].Depth
}

// mayHaveSpanHits spares opening a document. Where one term is enough, a span is
// a smallest element only if it holds a term directly.
func (s *Search) mayHaveSpanHits(d *document) bool {
	if !s.source.HasSpans(d.number) {
		return false
	}
	if !s.query.OneIsEnough || s.Unit != nil || s.unbounded() || s.ByDepth {
		return true
	}
	return slices.ContainsFunc(d.partitions, func(p partition) bool { return p.unsized })
}

// queueSpans merges the partitions upward: it queues the spans whose blocks hold the terms together.
func (s *Search) queueSpans(d *document) {
	doc := s.source.Open(d.number)
	d.spans = &spans{doc: doc, list: make([]span, len(doc.Outline.Spans))}
	possible, terms := make([]bool, len(doc.Outline.Spans)), s.query.NewSet()
	possible[0] = true
	for i, outline := range doc.Outline.Spans {
		number := int32(i)
		if number == 0 || !possible[outline.Parent] {
			continue
		}
		clear(terms)
		for _, p := range d.between(outline.Start.Block, outline.End.Block) {
			terms.Join(p.terms)
		}
		if !s.query.Select.Holds(terms) {
			continue
		}
		s.locate(d, number)
		bound := math.Inf(1)
		if !s.unbounded() {
			m := s.measure(d, number, estimated)
			if !s.query.Select.Holds(m.terms(terms)) {
				continue
			}
			bound, _ = s.judge(m, depthOf(doc, number))
		}
		possible[number] = true
		parent := &d.spans.list[outline.Parent]
		parent.children = append(parent.children, number)
		if s.isUnit(doc.Summary.Paths[outline.Path]) && d.scope.contains(outline.Start) {
			s.queue = append(s.queue, task{score: bound, document: d, at: outline.Start, span: number})
		}
	}
}

// locate finds a span's word numbers from the extents of its blocks.
func (s *Search) locate(d *document, number int32) {
	all, outline := d.spans, d.spans.doc.Outline
	extent := func(block int32) blockwords.Extent { return s.source.Extent(Place{d.number, block}) }
	if all.starts == nil {
		all.starts = make([]int64, len(outline.Blocks)+1)
		for block := range outline.Blocks {
			all.starts[block+1] = all.starts[block] + int64(extent(int32(block)).Words)
		}
	}
	first, last := outline.Spans[number].Start.Block, outline.Spans[number].End.Block
	opens, opened := extent(first).Opens, int(number-outline.Blocks[first].FirstSpan)
	if opened >= len(opens) {
		panic(tree.Fault{Err: errExtent})
	}
	sp := &all.list[number]
	sp.from, sp.to = all.starts[first]+int64(opens[opened]), all.starts[last+1]
	if closes, up := extent(last).Closes, depthOf(all.doc, outline.Blocks[last].Inside)-depthOf(all.doc, number); up < len(closes) {
		sp.to = all.starts[last] + int64(closes[up])
	}
}

// partitionsOf returns the partitions that a span touches.
func (d *document) partitionsOf(number int32) []partition {
	outline := &d.spans.doc.Outline.Spans[number]
	return d.between(outline.Start.Block, outline.End.Block)
}
