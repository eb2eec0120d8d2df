package search

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
)

// firstMark returns a term's first confirmed occurrence in a span, and its block.
func (s *Search) firstMark(d *document, number int32, term int) (mark Mark, block int32, found bool) {
	sp, partitions := &d.spans.list[number], d.partitionsOf(number)
	for i := range partitions {
		p := &partitions[i]
		if !s.mayHold(d, sp, p, term) {
			continue
		}
		for _, m := range s.read(d, p) {
			at := d.spans.starts[p.number] + int64(m.First)
			if int(m.Term) == term && sp.from <= at && at < sp.to && (!found || m.First < mark.First) {
				mark, found = m, true
			}
		}
		if found {
			return mark, p.number, true
		}
	}
	return Mark{}, 0, false
}

// termsOf returns the terms that a span holds, reading no more blocks than it takes to know.
func (s *Search) termsOf(d *document, number int32) match.Set {
	sp, partitions, terms := &d.spans.list[number], d.partitionsOf(number), s.query.NewSet()
	for term, t := range s.query.Terms {
		found := false
		if t.Proposed {
			_, _, found = s.firstMark(d, number, term)
		}
		for i := 0; i < len(partitions) && !found && !t.Proposed; i++ {
			found = s.mayHold(d, sp, &partitions[i], term)
		}
		if found {
			terms.Add(term)
		}
	}
	return terms
}

func (s *Search) holds(d *document, number int32) bool {
	return d.spans.list[number].holds.settle(func() bool { return s.query.Select.Holds(s.termsOf(d, number)) })
}

// fromBlocks reports whether the elements inside the blocks pass a state up to a span.
func (s *Search) fromBlocks(d *document, number int32, st state) bool {
	sp, partitions, terms := &d.spans.list[number], d.partitionsOf(number), s.query.NewSet()
	for i := range partitions {
		p := &partitions[i]
		if !p.common {
			continue
		}
		if !p.read {
			clear(terms)
			for term := range s.query.Terms {
				if s.mayHold(d, sp, p, term) {
					terms.Add(term)
				}
			}
			if !s.query.Select.Holds(terms) {
				continue
			}
			s.load(d, p)
		}
		if p.passed[number]&st != 0 {
			return true
		}
	}
	return false
}

// isPending reports whether a span is a smallest element, or has one that no unit below it claims.
func (s *Search) isPending(d *document, number int32) bool {
	doc, children := d.spans.doc, d.spans.list[number].children
	return d.spans.list[number].pending.settle(func() bool {
		if !s.holds(d, number) {
			return false
		}
		if s.Unit != nil {
			unclaimed := func(child int32) bool {
				return !s.Unit(doc.Summary.Paths[doc.Outline.Spans[child].Path]) && s.isPending(d, child)
			}
			if !s.hasUnitBelow(doc.Summary.Paths[doc.Outline.Spans[number].Path]) ||
				slices.ContainsFunc(children, unclaimed) || s.fromBlocks(d, number, pending) {
				return true
			}
		}
		return !slices.ContainsFunc(children, func(child int32) bool { return s.holds(d, child) }) &&
			!s.fromBlocks(d, number, answered)
	})
}

func (s *Search) hasUnitBelow(path *tree.Path) bool {
	return slices.ContainsFunc(path.Children, func(child *tree.Path) bool { return s.isUnit(child) || s.hasUnitBelow(child) })
}

// spanHit settles a span, and returns nil if it is no hit.
func (s *Search) spanHit(d *document, number int32) *Hit {
	s.checkContext()
	if !s.isPending(d, number) || !s.query.Keep.Holds(s.termsOf(d, number)) {
		return nil
	}
	doc := d.spans.doc
	score, wanted := s.judge(s.measure(d, number, exact), depthOf(doc, number))
	if !wanted {
		return nil
	}
	return &Hit{Node: doc.Node(doc.Outline.Spans[number].Start), Score: score, document: d, span: number}
}
