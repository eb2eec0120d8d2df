package search

import (
	"cmp"
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/rank"
)

// measures are what a score is made from.
type measures struct {
	length      int64
	frequencies []float64      // by term, weighted
	places      [][]rank.Place // by term
	nearness    []float64      // by pair
	placed      bool           // places are kept
}

// newMeasures returns empty measures, valid until the next call.
func (s *Search) newMeasures(length int64) *measures {
	m := &s.block.measures
	m.length, m.frequencies = length, zeroed(m.frequencies, len(s.query.Terms))
	m.placed = m.detailed() && s.model != nil && len(s.model.Pairs) > 0
	if m.places == nil {
		m.places = make([][]rank.Place, len(s.query.Terms))
	}
	for term := range m.places {
		m.places[term] = m.places[term][:0]
	}
	return m
}

func (m *measures) detailed() bool { return m.length <= rank.DetailLimit }

func (m *measures) add(term int, first, end int64, weight float64) {
	if !m.detailed() {
		weight = 1
	}
	m.frequencies[term] += weight
	if m.placed {
		m.places[term] = append(m.places[term], rank.Place{First: first, End: end})
	}
}

func (m *measures) score(model *rank.Model) float64 {
	for _, places := range m.places {
		slices.SortFunc(places, func(a, b rank.Place) int {
			return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.End, b.End))
		})
	}
	m.nearness = m.nearness[:0]
	if m.detailed() {
		for _, pair := range model.Pairs {
			m.nearness = append(m.nearness, rank.Nearness(m.places[pair.A], m.places[pair.B]))
		}
	}
	return model.Scale(m.length).Score(m.frequencies, m.nearness)
}

// judge returns the score of an element at a depth, or counts its terms if that is all that is asked.
func (s *Search) judge(m *measures, depth int) (score float64, wanted bool) {
	switch {
	case s.holders != nil:
		for term, f := range m.frequencies {
			if f > 0 {
				s.holders[term]++
			}
		}
		return 0, false
	case s.ByDepth:
		return float64(depth), true
	}
	for term, t := range s.query.Terms {
		if s.countsOnce(t, m) {
			m.frequencies[term] = min(m.frequencies[term], 1)
		}
	}
	return m.score(s.model), true
}

// countsOnce reports whether only a term's presence counts in an element. Counting a phrase or
// a field exactly would read all of a large element, which seldom deserves it unless it is a unit.
func (s *Search) countsOnce(term *match.Term, m *measures) bool {
	return term.Proposed && s.Unit == nil && !m.detailed()
}

// scoreAll returns the hits of the block just loaded, best first.
func (s *Search) scoreAll(d *document, p *partition, marks []Mark) []element {
	doc, scored := s.source.Open(d.number), s.block.hits[:0]
	records := doc.Block(p.number).Records
	for _, e := range s.block.hits {
		m := s.newMeasures(int64(s.block.layout.Between(e.index, e.next)))
		for _, mark := range e.among(marks) {
			m.add(int(mark.Term), int64(mark.First), int64(mark.End), float64(mark.weight))
		}
		if score, wanted := s.judge(m, doc.Summary.Paths[records[e.index].Path].Depth); wanted {
			scored = append(scored, element{e.index, e.next, score})
		}
	}
	slices.SortFunc(scored, func(a, b element) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.index, b.index)) })
	return scored
}

// among returns the element's part of its block's marks.
func (e element) among(marks []Mark) []Mark {
	marks = marks[sort.Search(len(marks), func(i int) bool { return marks[i].holder >= e.index }):]
	return marks[:sort.Search(len(marks), func(i int) bool { return marks[i].holder >= e.next })]
}

func (s *Search) newHit(d *document, p *partition, marks []Mark, e element) *Hit {
	node := s.source.Open(d.number).Node(tree.Pos{Block: p.number, Index: e.index})
	hit := &Hit{Node: node, Score: e.score, document: d, span: -1}
	if s.Details {
		hit.marks, hit.origin = slices.Clone(e.among(marks)), s.block.layout.FirstOf(e.index, e.next)
	} else {
		hit.marks = s.keptMarks(e.among(marks))
	}
	return hit
}

// weights finds the weight of each path, once.
type weights struct {
	weigh   func(*tree.Path) float64
	highest float64
	known   map[*tree.Path]float32
}

func newWeights(options Options) weights {
	return weights{options.Weight, max(1, float64(float32(options.HighestWeight))), map[*tree.Path]float32{}}
}

func (w *weights) of(path *tree.Path) float32 {
	if w.weigh == nil {
		return 1
	}
	factor, known := w.known[path]
	if !known {
		factor = float32(w.weigh(path))
		w.known[path] = factor
	}
	return factor
}
