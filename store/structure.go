package store

import (
	"bytes"
	"encoding/binary"
	"slices"

	"xmledge/internal/xml/tree"
)

// PathBlock says how many nodes of a path begin in a block.
type PathBlock struct {
	BlockRef
	Count int32
	Flags PathFlags
}

// PathBlocks returns, for each path, the blocks in which its nodes begin,
// ordered by BlockRef.Compare. The counts are exact. The lists are shared.
func (s *Snapshot) PathBlocks(paths []*tree.Path) ([][]PathBlock, error) {
	return s.pathBlocks(paths, 0)
}

// pathBlocks lists only the blocks that have all the flags.
func (s *Snapshot) pathBlocks(paths []*tree.Path, flags PathFlags) ([][]PathBlock, error) {
	s.used[indexes[pathIndex].name] = struct{}{}
	cacheKeyOf := func(path tree.PathID) cacheKey {
		return cacheKey{kind: cachedPaths, generation: s.state.generation, id: int64(path)<<2 | int64(flags)}
	}
	lists, found := make([][]PathBlock, len(paths)), map[tree.PathID]*[]PathBlock{}
	var missing []keyRange
	for i, path := range paths {
		if list, ok := s.store.cache.Get(cacheKeyOf(path.ID)); ok {
			lists[i] = list.([]PathBlock)
		} else if found[path.ID] == nil {
			found[path.ID], missing = new([]PathBlock), append(missing, only(appendPathKey(nil, path.ID)))
		}
	}
	if len(missing) == 0 {
		return lists, nil
	}
	err := s.scan(pathIndex, missing, func(key []byte, d Directory) error {
		path, _ := binary.Uvarint(key)
		list := found[tree.PathID(path)]
		return d.Each(func(p Posting) {
			if number, _ := binary.Uvarint(p.numbers); PathFlags(number)&flags == flags {
				*list = append(*list, PathBlock{p.BlockRef, int32(number >> 2), PathFlags(number & 3)})
			}
		})
	})
	if err != nil {
		return nil, err
	}
	for path, list := range found {
		slices.SortFunc(*list, func(a, b PathBlock) int { return a.Compare(b.BlockRef) })
		s.store.cache.Put(cacheKeyOf(path), *list, 24*cap(*list))
	}
	for i, path := range paths {
		if list := found[path.ID]; list != nil {
			lists[i] = *list
		}
	}
	return lists, nil
}

// BlocksWith returns the blocks in which a node of the paths begins.
func (s *Snapshot) BlocksWith(paths []*tree.Path) (BlockSet, error) { return s.flagged(paths, 0) }

// BlocksWithUnindexed returns the blocks in which a node of the paths begins whose value the value index lacks.
func (s *Snapshot) BlocksWithUnindexed(paths []*tree.Path) (BlockSet, error) {
	return s.lookUp(given(paths), func(s *Snapshot) (BlockSet, error) { return s.flagged(paths, SomeUnindexed) })
}

func given(paths []*tree.Path) func() ([]*tree.Path, error) {
	return func() ([]*tree.Path, error) { return paths, nil }
}

func (s *Snapshot) flagged(paths []*tree.Path, flags PathFlags) (BlockSet, error) {
	if flags == SomeUnindexed {
		paths = slices.DeleteFunc(slices.Clone(paths), func(p *tree.Path) bool { return p.Kind == tree.Attribute })
	}
	lists, err := s.pathBlocks(paths, flags)
	var blocks []BlockRef
	for _, list := range lists {
		blocks = slices.Grow(blocks, len(list))
		for _, b := range list {
			blocks = append(blocks, b.BlockRef)
		}
	}
	return NewBlockSet(blocks), err
}

// The look-ups by value return candidates: every block in which a node of the
// distinct paths begins whose string value matches, and perhaps others.

// BlocksWithText proposes the blocks with a value equal to one of the texts.
func (s *Snapshot) BlocksWithText(paths []*tree.Path, texts ...string) (BlockSet, error) {
	var ranges []keyRange
	for _, key := range textKeys(textFamily, texts) {
		ranges = append(ranges, only(key))
	}
	return s.candidates(paths, ranges, SomeUnindexed)
}

// BlocksWithTextBetween proposes the blocks with a value from low to high, both
// included, in code point order. A high of "\xff" has no end; a prefix followed
// by "\xff" covers all that begins with the prefix.
func (s *Snapshot) BlocksWithTextBetween(paths []*tree.Path, low, high string) (BlockSet, error) {
	from := append([]byte{textFamily}, low[:min(len(low), textPrefix)]...)
	to := append([]byte{textFamily}, high[:min(len(high), textPrefix)]...)
	if len(high) > textPrefix {
		to = append(to, 0xff, 0xff, 0xff)
	}
	return s.candidates(paths, []keyRange{{from, to}}, SomeUnindexed)
}

// BlocksWithNumber proposes the blocks with a value equal to one of the numbers,
// and like BlocksWithNumberBetween those with a value that is no number.
func (s *Snapshot) BlocksWithNumber(paths []*tree.Path, numbers ...float64) (BlockSet, error) {
	var ranges []keyRange
	for _, number := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		ranges = append(ranges, only(appendNumber(nil, number)))
	}
	return s.candidates(paths, ranges, SomeNotNumbers)
}

// BlocksWithNumberBetween proposes the blocks with a value from low to high, both
// included, and those with a value that is no number, so that comparing it fails
// as it would without the index.
func (s *Snapshot) BlocksWithNumberBetween(paths []*tree.Path, low, high float64) (BlockSet, error) {
	var ranges []keyRange
	if low <= high {
		ranges = append(ranges, keyRange{appendNumber(nil, low), appendNumber(nil, high)})
	}
	return s.candidates(paths, ranges, SomeNotNumbers)
}

func (s *Snapshot) candidates(paths []*tree.Path, values []keyRange, always PathFlags) (BlockSet, error) {
	return s.lookUp(given(paths), func(s *Snapshot) (BlockSet, error) { return s.indexedCandidates(paths, values, always) })
}

func (s *Snapshot) indexedCandidates(paths []*tree.Path, values []keyRange, always PathFlags) (BlockSet, error) {
	var ranges []keyRange
	for _, path := range paths {
		prefix := appendPathKey(nil, path.ID)
		for _, r := range values {
			ranges = append(ranges, keyRange{slices.Concat(prefix, r.from), slices.Concat(prefix, r.to)})
		}
	}
	matching, err := s.blocksOf(valueIndex, ranges)
	if err != nil {
		return nil, err
	}
	unknown, err := s.flagged(paths, always)
	return matching.Union(unknown), err
}

// BlocksWithID proposes the blocks with an attribute whose path IsID and whose
// value, without white space around it, is one of the IDs.
func (s *Snapshot) BlocksWithID(ids ...string) (BlockSet, error) {
	return s.blocksWithToken(idFamily, ids, (*tree.Path).IsID)
}

// BlocksReferringTo proposes the blocks with a declared IDREF or IDREFS
// attribute that has one of the IDs among its tokens.
func (s *Snapshot) BlocksReferringTo(ids ...string) (BlockSet, error) {
	return s.blocksWithToken(referenceFamily, ids, func(p *tree.Path) bool { return p.Role >= tree.IDRef })
}

func (s *Snapshot) blocksWithToken(family byte, tokens []string, holds func(*tree.Path) bool) (BlockSet, error) {
	var ranges []keyRange
	for _, key := range textKeys(family, tokens) {
		ranges = append(ranges, only(key))
	}
	holders := func() ([]*tree.Path, error) {
		summary, err := s.Summary()
		if err != nil {
			return nil, err
		}
		return slices.DeleteFunc(slices.Clone(summary.Paths), func(p *tree.Path) bool { return p == nil || !holds(p) }), nil
	}
	return s.lookUp(holders, func(s *Snapshot) (BlockSet, error) { return s.blocksOf(referenceIndex, ranges) })
}

func textKeys(family byte, texts []string) [][]byte {
	keys := make([][]byte, len(texts))
	for i, text := range texts {
		keys[i] = appendText(nil, family, text)
	}
	slices.SortFunc(keys, bytes.Compare)
	return slices.CompactFunc(keys, bytes.Equal)
}
