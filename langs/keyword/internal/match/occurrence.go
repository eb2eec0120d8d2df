package match

import (
	"cmp"
	"slices"
	"sort"
)

// An Occurrence is the word numbers, from First up to End, that a pattern or term covers in a block.
type Occurrence struct {
	First, End uint32
	Size       uint8 // of the element that holds its first word, as blockwords gives it
}

// Sort puts occurrences in the order that this package takes and gives them.
func Sort(list []Occurrence) {
	slices.SortFunc(list, func(a, b Occurrence) int {
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.End, b.End))
	})
}

// From returns the occurrences that begin at a word number or later.
func From(list []Occurrence, number uint32) []Occurrence {
	return list[sort.Search(len(list), func(i int) bool { return list[i].First >= number }):]
}

// Occurrences finds the term in a block, given a way to get each pattern's occurrences there.
// It leaves those lists unchanged, and may return one of them.
func (t *Term) Occurrences(ofPattern func(pattern int) []Occurrence) []Occurrence {
	if !t.Source.Near {
		return sequence(t.Patterns(), ofPattern)
	}
	words := make([][]Occurrence, len(t.Words))
	for i, patterns := range t.Words {
		if words[i] = sequence(patterns, ofPattern); len(words[i]) == 0 {
			return nil
		}
	}
	return near(words, uint32(t.Source.Slop))
}

// sequence finds the patterns one straight after another.
func sequence(patterns []int, ofPattern func(int) []Occurrence) []Occurrence {
	found := ofPattern(patterns[0])
	for _, pattern := range patterns[1:] {
		if len(found) == 0 {
			break
		}
		var longer []Occurrence
		candidates := ofPattern(pattern)
		for _, o := range found {
			for len(candidates) > 0 && candidates[0].First <= o.First {
				candidates = candidates[1:]
			}
			for _, next := range candidates {
				if next.First > o.End {
					break
				}
				if next.First == o.End {
					longer = append(longer, Occurrence{o.First, next.End, o.Size})
				}
			}
		}
		Sort(longer)
		found = slices.Compact(longer)
	}
	return found
}

// near finds the shortest stretches that hold every word, with at most slop others among them.
func near(words [][]Occurrence, slop uint32) []Occurrence {
	// Where two words can stand for the same text, the choosier one picks first.
	slices.SortStableFunc(words, func(a, b []Occurrence) int { return cmp.Compare(len(a), len(b)) })
	var found, taken []Occurrence
	for i, starts := range words {
		for _, start := range starts {
			taken = append(taken[:0], start)
			stretch, covered := start, start.End-start.First
			for j, others := range words {
				if j == i {
					continue
				}
				others = From(others, start.End)
				free := slices.IndexFunc(others, func(o Occurrence) bool { return !slices.ContainsFunc(taken, o.overlaps) })
				if free < 0 {
					break
				}
				next := others[free]
				taken, stretch.End, covered = append(taken, next), max(stretch.End, next.End), covered+next.End-next.First
			}
			if len(taken) == len(words) && stretch.End-stretch.First-covered <= slop {
				found = append(found, stretch)
			}
		}
	}
	Sort(found)
	return shortest(found)
}

func (o Occurrence) overlaps(other Occurrence) bool {
	return o.First < other.End && other.First < o.End
}

// shortest drops the stretches that contain another.
func shortest(sorted []Occurrence) []Occurrence {
	kept := sorted[:0]
	for _, o := range sorted {
		if len(kept) > 0 && kept[len(kept)-1].First == o.First {
			continue
		}
		for len(kept) > 0 && kept[len(kept)-1].End >= o.End {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, o)
	}
	return kept
}
