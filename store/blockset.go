package store

import (
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
)

// BlockSet is distinct blocks, ordered by BlockRef.Compare. Sets may be shared:
// do not change one.
type BlockSet []BlockRef

// NewBlockSet sorts blocks in place and drops repeats.
func NewBlockSet(blocks []BlockRef) BlockSet {
	slices.SortFunc(blocks, BlockRef.Compare)
	return slices.Compact(blocks)
}

// Union returns the blocks in either set.
func (s BlockSet) Union(other BlockSet) BlockSet {
	if len(other) == 0 {
		return s
	}
	union := make(BlockSet, 0, len(s)+len(other))
	for len(s) > 0 && len(other) > 0 {
		order := s[0].Compare(other[0])
		if order > 0 {
			s, other = other, s
		} else if order == 0 {
			other = other[1:]
		}
		union, s = append(union, s[0]), s[1:]
	}
	return append(append(union, s...), other...)
}

// Intersection returns the blocks in both sets.
func (s BlockSet) Intersection(other BlockSet) (both BlockSet) {
	if len(other) < len(s) {
		s, other = other, s
	}
	for _, block := range s {
		if _, found := slices.BinarySearchFunc(other, block, BlockRef.Compare); found {
			both = append(both, block)
		}
	}
	return both
}

// Documents returns the IDs of the documents that the blocks belong to.
func (s BlockSet) Documents() []int64 {
	var ids []int64
	for i, block := range s {
		if i == 0 || block.Document != s[i-1].Document {
			ids = append(ids, block.Document)
		}
	}
	return ids
}

// Of returns the part of the set that belongs to one document.
func (s BlockSet) Of(document int64) BlockSet {
	s = s[sort.Search(len(s), func(i int) bool { return s[i].Document >= document }):]
	return s[:sort.Search(len(s), func(i int) bool { return s[i].Document > document })]
}

// Numbers returns the places in a document's outline of its blocks in the set, ascending.
func (s BlockSet) Numbers(d *tree.Document) []int32 {
	own := s.Of(d.ID)
	numbers := make([]int32, 0, len(own))
	for number := 0; number < len(d.Outline.Blocks) && len(numbers) < len(own); number++ {
		if _, ok := slices.BinarySearchFunc(own, BlockRef{d.ID, d.Outline.Blocks[number].ID}, BlockRef.Compare); ok {
			numbers = append(numbers, int32(number))
		}
	}
	return numbers
}
