package words

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A class is the part that a character plays in cutting words.
type class uint8

const (
	separator class = iota
	letter          // or digit
	mark            // belongs to the character before it
	dense
	ignored // variation selectors, which only choose a glyph
)

// asciiFold holds the folded form of each ASCII letter and digit, and 0 for the rest.
var asciiFold = func() (table [utf8.RuneSelf]byte) {
	for c := byte('0'); c <= '9'; c++ {
		table[c] = c
	}
	for c := byte('a'); c <= 'z'; c++ {
		table[c], table[c-'a'+'A'] = c, c
	}
	return table
}()

// A character says how one code point folds.
type character struct {
	folded                string // empty if it folds to itself
	class                 class
	plain                 bool  // Latin, Greek or a digit: the marks after it are dropped
	composes              bool  // a dense run that holds it must be normalised as a whole
	leadOrder, trailOrder uint8 // canonical combining classes at the two ends of the folded form
}

// Pages of characters are worked out on first use, so a query pays only for its own script.
const pageSize = 64

type page [pageSize]character

var pages [(unicode.MaxRune + 1) / pageSize]atomic.Pointer[page]

// characterAt returns the character that starts at text[i], and its length. It decodes the
// two- and three-byte forms itself, since most text outside ASCII is in those.
func characterAt(text string, i int) (*character, int) {
	var r rune
	var size int
	switch c := text[i]; {
	case 0xC2 <= c && c < 0xE0 && i+1 < len(text) && text[i+1]&0xC0 == 0x80:
		r, size = rune(c&0x1F)<<6|rune(text[i+1]&0x3F), 2
	case c&0xF0 == 0xE0 && i+2 < len(text) && text[i+1]&0xC0 == 0x80 && text[i+2]&0xC0 == 0x80:
		if r, size = rune(c&0x0F)<<12|rune(text[i+1]&0x3F)<<6|rune(text[i+2]&0x3F), 3; r < 0x800 {
			r = utf8.RuneError // It has a shorter form.
		}
	default:
		r, size = utf8.DecodeRuneInString(text[i:])
	}
	p := pages[uint32(r)/pageSize].Load()
	if p == nil {
		p = fillPage(r / pageSize)
	}
	return &p[uint32(r)%pageSize], size
}

// isPlainDense reports whether r is in one of the long ranges of Han characters and Hangul
// syllables that fold to themselves. They are most of Unicode's letters, and share one page.
func isPlainDense(r rune) bool {
	return 0x3400 <= r && r <= 0x4DBF || 0x4E00 <= r && r <= 0x9FFF || 0xAC00 <= r && r <= 0xD7A3 || 0x20000 <= r && r <= 0x2A6DF
}

var plainDense = sync.OnceValue(func() *page {
	return (*page)(slices.Repeat([]character{{class: dense}}, pageSize))
})

func fillPage(number rune) *page {
	p := plainDense()
	if first := number * pageSize; !isPlainDense(first) || !isPlainDense(first+pageSize-1) {
		p = new(page)
		for i := range p {
			p[i] = describe(first + rune(i))
		}
	}
	pages[number].Store(p)
	return p
}

func describe(r rune) character {
	if unicode.Is(unicode.Variation_Selector, r) {
		return character{class: ignored}
	}
	if !inWord(r) {
		return character{class: separator}
	}
	folded := fold(r)
	first, _ := utf8.DecodeRuneInString(folded)
	c := character{class: letter}
	switch {
	case isDense(first):
		folded = norm.NFC.String(folded)
		c.class = dense
		c.composes = utf8.RuneCountInString(folded) > 1 || !norm.NFC.PropertiesString(folded).BoundaryBefore() && !unicode.Is(unicode.Thai, first)
	case unicode.IsMark(first):
		c.class, c.composes = mark, true
	case first < utf8.RuneSelf || unicode.In(first, unicode.Latin, unicode.Greek):
		c.plain = true
		folded = keep(folded, func(r rune) bool { return !unicode.IsMark(r) })
	}
	_, size := utf8.DecodeLastRuneInString(folded)
	c.leadOrder = norm.NFD.PropertiesString(folded).LeadCCC()
	c.trailOrder = norm.NFD.PropertiesString(folded[len(folded)-size:]).TrailCCC()
	if folded != string(r) {
		c.folded = folded
	}
	return c
}

// fold returns the compatibility decomposition of r in lower case. It is never empty.
func fold(r rune) string {
	parts := norm.NFKD.String(string(r))
	kept := keep(parts, inWord)
	if kept == "" || kept != parts && unicode.IsNumber(r) {
		return string(r) // ½ is not 12
	}
	lower := strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return r
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, kept)
	return strings.ReplaceAll(lower, "ß", "ss")
}

func keep(s string, wanted func(rune) bool) string {
	return strings.Map(func(r rune) rune {
		if wanted(r) {
			return r
		}
		return -1
	}, s)
}

func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

func isDense(r rune) bool {
	const longVowel, closing = 'ー', '〆' // Japanese, though Unicode gives them no script
	return r == longVowel || r == closing ||
		unicode.In(r, unicode.Hangul, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
}
