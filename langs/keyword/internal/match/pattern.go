// Package match turns the terms of a query into sets of index keys, and the
// positions of those keys into occurrences of the terms.
//
// Start with Compile.
package match

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"xmledge/internal/model/blockwords"
	"xmledge/langs/keyword/internal/stem"
	"xmledge/langs/keyword/internal/syntax"
)

// A Range is the keys from From up to To.
type Range struct{ From, To string }

// A Pattern is the set of keys that may stand at one place in a term.
type Pattern struct {
	Name   string  // equal for equal patterns
	Ranges []Range // ascending and disjoint; they hold all its keys, and maybe others
	// Uncertain says that the word is so long that its keys may stand for other words too.
	Uncertain bool

	matches func(word string) bool
	extra   uint32 // word numbers covered beyond the key's own
}

// Matches reports whether an uncut word belongs to the pattern.
func (p *Pattern) Matches(word string) bool { return p.matches(word) && p.InRange(cut(word)) }

// Proposes reports whether a key's word, which may be cut, can belong to the pattern.
func (p *Pattern) Proposes(word string) bool {
	return (p.Uncertain && len(word) == blockwords.MaxWord || p.matches(word)) && p.InRange(word)
}

// InRange reports whether a key's word lies in the ranges.
func (p *Pattern) InRange(word string) bool {
	i, found := slices.BinarySearchFunc(p.Ranges, word, func(r Range, word string) int { return strings.Compare(r.From, word) })
	return found || i > 0 && word < p.Ranges[i-1].To
}

// Width returns how many word numbers a match covers, given those that its key does.
func (p *Pattern) Width(parts uint32) uint32 { return parts + p.extra }

// patternsOf returns the patterns that follow each other in a word. stemmer may be nil.
func patternsOf(word syntax.Word, stemmer *stem.Language) []*Pattern {
	switch {
	case word.Match == syntax.Substring:
		return substring(word.Text)
	case word.Match == syntax.Prefix:
		return []*Pattern{prefix(word.Text)}
	case word.Match == syntax.Typo:
		return []*Pattern{Typo(word.Text)}
	case stemmer != nil && len(word.Text) < blockwords.MaxWord:
		return []*Pattern{forms(word.Text, stemmer)}
	}
	return []*Pattern{exact(word.Text)}
}

func cut(word string) string { return word[:min(len(word), blockwords.MaxWord)] }

// nearlyCut reports whether one more character could take a word to where keys are cut.
func nearlyCut(word string) bool { return len(word)+utf8.UTFMax >= blockwords.MaxWord }

func wordRange(word string) Range   { return Range{cut(word), blockwords.KeyEnd(cut(word))} }
func prefixRange(word string) Range { return Range{cut(word), cut(word) + "\xff"} }

func exact(text string) *Pattern {
	return &Pattern{
		Name: text, Ranges: []Range{wordRange(text)}, Uncertain: len(text) >= blockwords.MaxWord,
		matches: func(word string) bool { return word == text },
	}
}

func prefix(text string) *Pattern {
	return &Pattern{
		Name: text + "*", Ranges: []Range{prefixRange(text)}, Uncertain: nearlyCut(text),
		matches: func(word string) bool {
			rest, ok := strings.CutPrefix(word, text)
			return ok && !composesWith(text, rest)
		},
	}
}

// composesWith reports whether rest begins with the second half of text's last letter, as in й.
func composesWith(text, rest string) bool {
	next, size := utf8.DecodeRuneInString(rest)
	return unicode.IsMark(next) && !strings.HasPrefix(norm.NFC.String(text+rest[:size]), norm.NFC.String(text))
}

// substring matches a run of dense characters by its overlapping pairs, and
// a single character by every key that starts with it.
func substring(text string) []*Pattern {
	characters := []rune(text)
	if len(characters) == 1 {
		return []*Pattern{{
			Name: text + "*", Ranges: []Range{prefixRange(text)},
			matches: func(word string) bool { return strings.HasPrefix(word, text) },
		}}
	}
	var pairs []*Pattern
	for i := range characters[1:] {
		pairs = append(pairs, exact(string(characters[i:i+2])))
	}
	last := pairs[len(pairs)-1]
	last.Name, last.extra = last.Name+"|", 1
	return pairs
}

// forms matches the words that share a stem with text.
func forms(text string, stemmer *stem.Language) *Pattern {
	stems := stemmer.Stems(text)
	root := stem.Root(text, stems[0])
	isWanted := func(stem string) bool { return slices.Contains(stems, stem) }
	known := map[string]bool{} // Stemming is slow, and a word comes once for each segment or block.
	return &Pattern{
		Name: root + "* with the stem " + strings.Join(stems, " or "), Ranges: []Range{prefixRange(root)},
		matches: func(word string) bool {
			if len(word) >= blockwords.MaxWord || !strings.HasPrefix(word, root) {
				return false
			}
			isForm, seen := known[word]
			if !seen {
				isForm = slices.ContainsFunc(stemmer.Stems(word), isWanted)
				known[strings.Clone(word)] = isForm
			}
			return isForm
		},
	}
}
