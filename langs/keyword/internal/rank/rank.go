// Package rank scores a hit from its terms' frequencies, their nearness and its length.
//
// A score never falls as a frequency or a nearness grows, and never rises as the length
// does. A search relies on that to bound the scores in blocks that it has not read.
//
// Start with Model.
package rank

import (
	"math"
	"slices"
)

const (
	// BM25's constants: how slowly repeats of a term saturate, and how much length counts.
	k1, b = 1.5, 0.75
	// typicalLength stands for the average length where hits are elements of all kinds.
	typicalLength = 10
	// specificity is how much a larger element loses, where hits are the smallest elements.
	specificity = 0.25
	// minorWeight is what is left to a function word.
	minorWeight = 0.05
	// nearWeight is what two neighbouring terms add, against the commoner one's own part.
	nearWeight = 0.35
	// reach is the greatest distance at which two terms count as near.
	reach = 5
	// pairSpread is how far apart in the query two terms may be for their nearness to count.
	pairSpread = 2
)

// DetailLimit is the length, in words, of the longest hit for which nearness and field weights
// count. They would cost reading all of a large element, and say little about it.
const DetailLimit = 5000

// A Term is what the ranking knows of one term of the query.
type Term struct {
	Holders float64 // how many of the collection's elements hold it
	Minor   bool    // it is a function word
}

// A Collection is the elements that hits are drawn from.
type Collection struct {
	Size float64
	// AverageLength is in words. It is 0 where hits are the smallest elements, of whatever kind.
	AverageLength float64
}

// ExpectedHolders estimates how many elements hold a term that occurs so many times.
func (c Collection) ExpectedHolders(occurrences float64) float64 {
	if c.Size == 0 {
		return 0
	}
	return -c.Size * math.Expm1(-occurrences/c.Size)
}

// A Pair is two terms whose nearness counts.
type Pair struct {
	A, B   int
	weight float64
}

// A Model scores the hits of one query.
type Model struct {
	Pairs      []Pair
	weights    []float64
	collection Collection
}

// New returns the model for a query whose wanted terms are listed in order, repeats included.
func New(collection Collection, terms []Term, wanted []int) *Model {
	m := &Model{weights: make([]float64, len(terms)), collection: collection}
	rarity := func(t Term) float64 {
		return math.Log(1 + (max(collection.Size-t.Holders, 0)+0.5)/(t.Holders+0.5))
	}
	var major []int
	for _, t := range wanted {
		if terms[t].Minor {
			m.weights[t] += minorWeight * rarity(terms[t])
			continue
		}
		m.weights[t] += rarity(terms[t])
		for _, earlier := range major[max(len(major)-pairSpread, 0):] {
			pair := Pair{earlier, t, nearWeight * min(rarity(terms[earlier]), rarity(terms[t]))}
			if earlier != t && !slices.Contains(m.Pairs, pair) {
				m.Pairs = append(m.Pairs, pair)
			}
		}
		major = append(major, t)
	}
	return m
}

// A Scale scores hits of one length.
type Scale struct {
	model           *Model
	halfway, factor float64
}

// Scale returns the scale for hits of so many words.
func (m *Model) Scale(length int64) Scale {
	words, average, factor := float64(max(length, 1)), m.collection.AverageLength, k1+1
	if average == 0 {
		average, factor = typicalLength, factor/(1+specificity*math.Log(words))
	}
	return Scale{m, k1 * (1 - b + b*words/average), factor}
}

// Score takes a frequency for each term and a nearness for each pair; a nil nearness is none.
// It rounds, so that equal hits tie however their sums were ordered.
func (s Scale) Score(frequencies, nearness []float64) float64 {
	sum := 0.0
	for t, f := range frequencies {
		if f > 0 {
			sum += s.model.weights[t] * f / (f + s.halfway)
		}
	}
	for p, n := range nearness {
		if n > 0 {
			sum += s.model.Pairs[p].weight * n / (n + s.halfway)
		}
	}
	return float64(float32(sum * s.factor))
}

// A Place is the word numbers, from First up to End, of one occurrence of a term.
type Place struct{ First, End int64 }

// Nearness adds up 1/distance² from each place of one term to the nearest of another, both
// ascending. The second term counts as one word further if it comes first. The result is at
// most the length of either list.
func Nearness(first, second []Place) float64 {
	sum, from := 0.0, 0
	for _, a := range first {
		for from < len(second) && second[from].End+reach <= a.First {
			from++
		}
		nearest := int64(reach + 1)
		for _, other := range second[from:] {
			if other.First >= a.End+reach {
				break
			}
			if other.First >= a.First {
				nearest = min(nearest, max(other.First-a.End, 0)+1)
			} else {
				nearest = min(nearest, max(a.First-other.End, 0)+2)
			}
		}
		if nearest <= reach {
			sum += 1 / float64(nearest*nearest)
		}
	}
	return min(sum, float64(len(second)))
}
