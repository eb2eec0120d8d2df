package plan

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"xmledge/internal/blockwords"
	"xmledge/internal/tree"
	"xmledge/internal/words"
	"xmledge/store"
)

const (
	// maxTraces is how many pieces of a text are looked up among the keywords.
	maxTraces = 6
	// indexBytesPerBlock is how much of the indexes can be run through in the time that one block takes.
	indexBytesPerBlock = 60 << 10
)

// blocksWithParts proposes the blocks in which a node of the paths begins whose
// value may contain all the parts. The keyword index knows the words of each text
// node and attribute, and so those of the nodes that the value index has.
func (q *inquiry) blocksWithParts(paths []*tree.Path, parts []string) store.BlockSet {
	s := q.snapshot
	blocks := must(s.BlocksWith(paths))
	unknown := must(s.BlocksWithUnindexed(slices.DeleteFunc(slices.Clone(paths), func(p *tree.Path) bool { return p.Kind == tree.Text })))
	ranges, inner := termsOf(parts)
	for _, r := range ranges[:min(len(ranges), maxTraces)] {
		if len(blocks) > len(unknown) {
			blocks = blocks.Intersection(q.blocksWithTerms([]store.TermRange{r}, nil)).Union(unknown)
		}
	}
	// The middle of a word can be found only by running through them all.
	if saved := int64(len(blocks) - len(unknown)); len(inner) > 2 && saved*indexBytesPerBlock > must(s.IndexBytes()) {
		sought := []byte(inner)
		blocks = blocks.Intersection(q.blocksWithTerms(wordRanges, func(key []byte) bool {
			return len(key) >= blockwords.MaxWord || len(key) >= len(sought) && bytes.Contains(key, sought)
		})).Union(unknown)
	}
	return blocks
}

// wordRanges are all keys but the extents and those of the common Han and Hangul characters.
var wordRanges = []store.TermRange{{From: "\x01", To: "\u4e00"}, {From: "\u9fa5", To: "\uac00"}, {From: "\ud7a3"}}

// termsOf returns ranges, in each of which a text that contains the parts has a
// key, the narrowest first. Inner is the longest piece that may be anywhere in a word.
func termsOf(parts []string) (ranges []store.TermRange, inner string) {
	beginning := func(prefix string) store.TermRange { return store.TermRange{From: prefix, To: prefix + "\xff"} }
	for _, part := range parts {
		for _, trace := range words.Traces(part) {
			switch text := trace.Folded; {
			case trace.Dense:
				for characters := strings.Split(text, ""); ; characters = characters[1:] {
					if ranges = append(ranges, beginning(strings.Join(characters[:min(2, len(characters))], ""))); len(characters) <= 2 {
						break
					}
				}
			case !trace.Starts:
				if len(text) > len(inner) {
					inner = text
				}
			case trace.Ends && len(text) < blockwords.MaxWord:
				ranges = append(ranges, store.TermRange{From: text, To: text})
			case utf8.RuneCountInString(text) > 1:
				ranges = append(ranges, beginning(text[:min(len(text), blockwords.MaxWord)]))
			}
		}
	}
	slices.SortStableFunc(ranges, func(a, b store.TermRange) int { return len(b.From) - len(a.From) })
	return ranges, inner
}

// blocksWithTerms returns the blocks of the keys in the ranges that are wanted; of all, if that is nil.
func (q *inquiry) blocksWithTerms(ranges []store.TermRange, wanted func(key []byte) bool) store.BlockSet {
	var blocks []store.BlockRef
	tidy := 1024
	check(q.snapshot.Terms(ranges, func(key []byte, d store.Directory) bool {
		if q.poll(); wanted == nil || wanted(key) {
			check(d.Each(func(p store.Posting) { blocks = append(blocks, p.BlockRef) }))
		}
		if len(blocks) > 4*tidy {
			blocks = store.NewBlockSet(blocks)
			tidy = max(tidy, len(blocks))
		}
		return true
	}))
	return store.NewBlockSet(blocks)
}
