package plan

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/text/words"
	"xmledge/internal/xml/tree"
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
	if !tree.Must(s.PrefersIndexes(0)) {
		all := tree.Must(s.BlocksWith(paths))
		if !tree.Must(s.PrefersIndexes(int64(len(all)))) {
			return all
		}
	}
	unknown := tree.Must(s.BlocksWithUnindexed(slices.DeleteFunc(slices.Clone(paths), isText)))
	ranges, inner := termsOf(parts)
	blocks, listed := q.blocksWith(paths)
	for _, r := range ranges[:min(len(ranges), maxTraces)] {
		if !listed {
			blocks, listed = q.blocksWithTerms(r).Union(unknown), true
		} else if len(blocks) > len(unknown) {
			blocks = blocks.Intersection(q.blocksWithTerms(r)).Union(unknown)
		}
	}
	saved := int64(len(blocks) - len(unknown))
	if !listed {
		saved += tree.Must(s.BlockCount())
	}
	// The middle of a word can be found only by running through them all.
	switch sweeps := len(inner) > 2 && saved*indexBytesPerBlock > tree.Must(s.IndexBytes()); {
	case sweeps && listed:
		return blocks.Intersection(q.blocksWithTermsHolding(inner)).Union(unknown)
	case sweeps:
		return q.blocksWithTermsHolding(inner).Union(unknown)
	case !listed:
		return tree.Must(s.BlocksWith(paths))
	}
	return blocks
}

// blocksWith lists the blocks of some paths, unless they are in nearly all.
func (q *inquiry) blocksWith(paths []*tree.Path) (blocks store.BlockSet, listed bool) {
	if areDense(paths, tree.Must(q.snapshot.Summary())) {
		return nil, false
	}
	return tree.Must(q.snapshot.BlocksWith(paths)), true
}

func isText(p *tree.Path) bool { return p.Kind == tree.Text }

// blocksWithTexts proposes blocks, as lookup.ask does, for the nodes of the paths
// whose value is one of the texts. The value index must propose every element that
// has child elements, so where there are such the keywords may leave fewer.
func (q *inquiry) blocksWithTexts(paths []*tree.Path, texts []string) (blocks store.BlockSet, byHolder bool) {
	const fewBlocks = 32
	holders, onlyText := valuePaths(paths), every(paths, isText)
	doubtful := len(texts) <= maxTraces && every(paths, isSearched) && slices.ContainsFunc(holders, hasChildElements) &&
		tree.Must(q.snapshot.PrefersIndexes(0))
	if doubtful && onlyText {
		if byWords, ok := q.blocksWithAny(texts, longestWordOf); ok {
			return byWords, false
		}
	}
	blocks = tree.Must(q.snapshot.BlocksWithText(holders, texts...))
	if doubtful && len(blocks) > fewBlocks {
		if byWords, ok := q.blocksWithAny(texts, firstWordsOf); ok && len(byWords) < len(blocks) {
			return byWords, false
		}
	}
	return blocks, true
}

// blocksWithAny returns the blocks with a term of one of the texts, unless a text has none.
func (q *inquiry) blocksWithAny(texts []string, terms func(text string) []store.TermRange) (blocks store.BlockSet, ok bool) {
	for _, text := range texts {
		ranges := terms(text)
		if len(ranges) == 0 {
			return nil, false
		}
		blocks = blocks.Union(q.blocksWithTerms(ranges...))
	}
	return blocks, true
}

func longestWordOf(text string) []store.TermRange {
	ranges, _ := termsOf([]string{" " + text + " "})
	return ranges[:min(len(ranges), 1)]
}

func isSearched(p *tree.Path) bool { return p.Kind != tree.Comment && p.Kind != tree.Instruction }

func hasChildElements(p *tree.Path) bool {
	return slices.ContainsFunc(p.Children, func(child *tree.Path) bool { return child.Kind == tree.Element })
}

// firstWordsOf returns ranges, one of which has the first word of a value's first
// text node, wherever markup may cut the value. It knows only ASCII letters and digits.
func firstWordsOf(value string) (ranges []store.TermRange) {
	const longest = 12
	rest := strings.TrimLeftFunc(value, func(r rune) bool { return r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)) })
	word := strings.ToLower(value[:min(len(value)-len(rest), longest)])
	for n := 1; n <= len(word); n++ {
		ranges = append(ranges, store.TermRange{From: word[:n], To: word[:n]})
	}
	if word != "" && (len(word) == longest || rest != "" && rest[0] >= utf8.RuneSelf) { // The word may go on.
		ranges[len(word)-1].To += "\xff"
	}
	return ranges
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

func (q *inquiry) blocksWithTerms(ranges ...store.TermRange) store.BlockSet {
	var found gathering
	tree.Check(q.snapshot.Terms(ranges, func(_ []byte, d store.Directory) bool {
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
