package search

import (
	"cmp"
	"math"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/rank"
)

// nearStretch is the longest stretch in which a bound works nearness out, rather than assume the most.
const nearStretch = 16

type sighting struct {
	match.Occurrence
	term int
}

type boundScratch struct {
	sightings, fitting []sighting
	totals, counts     []float64
	frequencies        []float64
	nearness           []float64
	terms              match.Set
}

// blockBound returns a score that no hit inside a block exceeds, without reading the block.
func (s *Search) blockBound(d *document, p *partition) float64 {
	if s.unbounded() {
		return math.Inf(1)
	}
	if s.ByDepth {
		return s.depthBound(d, p)
	}
	b := &s.bounds
	b.sightings, b.totals, b.terms = b.sightings[:0], zeroed(b.totals, len(s.query.Terms)), zeroed(b.terms, len(p.terms))
	smallest := uint8(blockwords.MaxSize)
	for term := range s.query.Terms {
		if !s.query.Terms[term].Wanted {
			continue
		}
		for _, o := range s.proposed(d, p, term) {
			b.sightings, smallest = append(b.sightings, sighting{o, term}), min(smallest, o.Size)
			b.totals[term]++
			b.terms.Add(term)
		}
	}
	p.unsized = smallest == blockwords.NoSize
	switch {
	case !s.query.Select.Holds(b.terms):
		p.common = false
		return math.Inf(-1)
	case s.Unit != nil || p.unsized:
		return s.bestScore(s.model.Scale(int64(smallest)), b.totals)
	}
	if len(s.query.Terms) > 1 {
		slices.SortFunc(b.sightings, func(a, b sighting) int { return cmp.Compare(a.First, b.First) })
	}
	return s.stretchBound(uint32(smallest))
}

func (s *Search) depthBound(d *document, p *partition) float64 {
	depth := int(s.source.Extent(Place{d.number, p.number}).Depth)
	if p.number == 0 {
		return float64(depth)
	}
	doc := s.source.Open(d.number)
	return float64(depth + depthOf(doc, doc.Outline.Blocks[p.number].Inside))
}

// bestScore returns the most that a hit with these counts of the terms can score.
func (s *Search) bestScore(scale rank.Scale, counts []float64) float64 {
	b := &s.bounds
	b.frequencies, b.nearness = b.frequencies[:0], b.nearness[:0]
	for _, count := range counts {
		b.frequencies = append(b.frequencies, count*s.weights.highest)
	}
	for _, pair := range s.model.Pairs {
		b.nearness = append(b.nearness, min(counts[pair.A], counts[pair.B]))
	}
	return scale.Score(b.frequencies, b.nearness)
}

// stretchBound uses that an element of n words lies in a stretch of n word numbers. It tries
// each class of lengths in turn, until no longer hit could do better.
func (s *Search) stretchBound(shortest uint32) float64 {
	best := math.Inf(-1)
	for longest := uint32(0); ; shortest = longest + 1 {
		_, longest = blockwords.SizeRange(shortest)
		scale := s.model.Scale(int64(shortest))
		if s.bestScore(scale, s.bounds.totals) <= best || shortest > math.MaxInt32 {
			return best
		}
		best = s.slide(scale, longest, best)
	}
}

// slide returns the greater of best and the scores of the stretches of a length.
func (s *Search) slide(scale rank.Scale, length uint32, best float64) float64 {
	b := &s.bounds
	b.fitting = b.fitting[:0]
	class, _ := blockwords.SizeRange(length)
	for _, o := range b.sightings {
		if s.fits(o.Occurrence, class, length) {
			b.fitting = append(b.fitting, o)
		}
	}
	b.counts = zeroed(b.counts, len(b.totals))
	clear(b.terms)
	end := 0
	for start, first := range b.fitting {
		grown := false
		for ; end < len(b.fitting) && b.fitting[end].First-first.First < length; end++ {
			b.counts[b.fitting[end].term]++
			b.terms.Add(b.fitting[end].term)
			grown = true
		}
		if grown && s.query.Select.Holds(b.terms) {
			score := s.bestScore(scale, b.counts)
			if score > best && length <= nearStretch && len(s.model.Pairs) > 0 {
				score = s.stretchScore(scale, b.fitting[start:end])
			}
			best = max(best, score)
		}
		if b.counts[first.term]--; b.counts[first.term] == 0 {
			b.terms.Remove(first.term)
		}
	}
	return best
}

// fits reports whether a smallest element of a size class, and of at most a length, can hold an occurrence.
func (s *Search) fits(o match.Occurrence, class, length uint32) bool {
	if s.query.OneIsEnough && o.End-o.First == 1 {
		return uint32(o.Size) == class // the word's own element is the hit
	}
	return uint32(o.Size) <= length && o.End-o.First <= length
}

// stretchScore is bestScore with the nearness that the stretch really has.
func (s *Search) stretchScore(scale rank.Scale, stretch []sighting) float64 {
	m := s.newMeasures(0)
	for _, o := range stretch {
		m.add(o.term, int64(o.First), int64(o.End), s.weights.highest)
	}
	m.nearness = m.nearness[:0]
	for _, pair := range s.model.Pairs {
		m.nearness = append(m.nearness, rank.Nearness(m.places[pair.A], m.places[pair.B]))
	}
	return scale.Score(m.frequencies, m.nearness)
}
