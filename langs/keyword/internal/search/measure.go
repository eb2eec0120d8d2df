package search

import (
	"math"

	"xmledge/langs/keyword/internal/match"
)

// A precision says how much work to put into measuring a span.
type precision uint8

const (
	estimated precision = iota // from positions alone, and perhaps too high
	exact                      // reading blocks for the terms that need it
	located                    // exact, with every place kept
)

// measure counts the terms in a span.
func (s *Search) measure(d *document, number int32, how precision) *measures {
	sp, partitions := &d.spans.list[number], d.partitionsOf(number)
	m := s.newMeasures(sp.to - sp.from)
	m.placed = m.placed || how == located
	weighted := s.Weight != nil && m.detailed()
	for i := range partitions {
		p := &partitions[i]
		for term, t := range s.query.Terms {
			switch {
			case !p.terms.Has(term) || !t.Wanted:
			case how == estimated || !t.Proposed && !weighted && !s.Unpartitioned:
				s.addProposed(m, d, sp, p, term)
			case how == exact && s.countsOnce(t, m) && m.frequencies[term] > 0:
			case s.mayHold(d, sp, p, term):
				m.addMarks(s.read(d, p), term, d.spans.starts[p.number]-sp.from)
			}
		}
	}
	return m
}

// addMarks adds the marks of a block whose first word has that number in the element measured.
func (m *measures) addMarks(marks []Mark, term int, origin int64) {
	for _, mark := range marks {
		if first := origin + int64(mark.First); int(mark.Term) == term && 0 <= first && first < m.length {
			m.add(term, first, origin+int64(mark.End), float64(mark.weight))
		}
	}
}

func (s *Search) addProposed(m *measures, d *document, sp *span, p *partition, term int) {
	start, patterns := d.spans.starts[p.number], s.query.Terms[term].Patterns()
	if len(patterns) == 1 && d.covers(sp, p) && !m.placed && !m.detailed() {
		m.frequencies[term] += float64(d.in(p.number, patterns[0]).Count)
		return
	}
	for _, o := range s.proposedIn(d, sp, p, term) {
		m.add(term, start+int64(o.First)-sp.from, start+int64(o.End)-sp.from, s.weights.highest)
	}
}

// covers reports whether a span has all the words of a partition.
func (d *document) covers(sp *span, p *partition) bool {
	return sp.from <= d.spans.starts[p.number] && d.spans.starts[p.number+1] <= sp.to
}

// proposedIn returns the proposed occurrences in a partition that begin inside a span.
func (s *Search) proposedIn(d *document, sp *span, p *partition, term int) []match.Occurrence {
	start := d.spans.starts[p.number]
	list := match.From(s.proposed(d, p, term), uint32(max(sp.from-start, 0)))
	return list[:len(list)-len(match.From(list, uint32(min(sp.to-start, math.MaxUint32))))]
}

func (s *Search) mayHold(d *document, sp *span, p *partition, term int) bool {
	if len(s.query.Terms[term].Patterns()) == 1 && d.covers(sp, p) {
		return p.terms.Has(term)
	}
	return len(s.proposedIn(d, sp, p, term)) > 0
}

// terms sets a set to the terms that were measured.
func (m *measures) terms(set match.Set) match.Set {
	clear(set)
	for term, f := range m.frequencies {
		if f > 0 {
			set.Add(term)
		}
	}
	return set
}
