package plan

import (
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
	blocks := tree.Must(s.BlocksWith(paths))
	unknown := tree.Must(s.BlocksWithUnindexed(slices.DeleteFunc(slices.Clone(paths), func(p *tree.Path) bool { return p.Kind == tree.Text })))
	ranges, inner := termsOf(parts)
	for _, r := range ranges[:min(len(ranges), maxTraces)] {
		if len(blocks) > len(unknown) {
			blocks = blocks.Intersection(q.blocksWithTerms(r)).Union(unknown)
		}
	}
	// The middle of a word can be found only by running through them all.
	if saved := int64(len(blocks) - len(unknown)); len(inner) > 2 && saved*indexBytesPerBlock > tree.Must(s.IndexBytes()) {
		blocks = blocks.Intersection(q.blocksWithTermsHolding(inner)).Union(unknown)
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

func (q *inquiry) blocksWithTerms(r store.TermRange) store.BlockSet {
	var found gathering
	tree.Check(q.snapshot.Terms([]store.TermRange{r}, func(_ []byte, d store.Directory) bool {
		q.poll()
		tree.Check(found.add(d))
		return true
	}))
	return store.NewBlockSet(found.blocks)
}

// blocksWithTermsHolding includes those of the words too long for their keys to tell.
func (q *inquiry) blocksWithTermsHolding(part string) store.BlockSet {
	var found gathering
	tree.Check(q.snapshot.TermsHolding(wordRanges, part, blockwords.MaxWord, q.poll, found.add))
	return store.NewBlockSet(found.blocks)
}

// A gathering collects the blocks of many directories, dropping repeats now and then.
type gathering struct {
	blocks []store.BlockRef
	tidied int // how many were left then
}

func (g *gathering) add(d store.Directory) error {
	err := d.Each(func(p store.Posting) { g.blocks = append(g.blocks, p.BlockRef) })
	if len(g.blocks) > 4*max(g.tidied, 1024) {
		g.blocks = store.NewBlockSet(g.blocks)
		g.tidied = len(g.blocks)
	}
	return err
}
