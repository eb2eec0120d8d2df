// Package stem recognises the other forms of a word at query time, so that the
// index needs to know no language.
//
// A word comes in, and its stem goes out. Start with Find.
package stem

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	snowball "github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/english"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"
	"golang.org/x/text/unicode/norm"

	"xmledge/internal/text/words"
)

// A Language stems folded words.
type Language struct {
	Name          string
	code          string
	stem          func(*snowball.Env) bool
	accented      string // the letters with accents that its endings have
	functionWords string
}

const englishFunctionWords = "a about after all also am an and any anyone are as at be been being between both but by " +
	"can could did do does each for from had has have he her his how i if in into is it its may me might more most must my " +
	"no not of on or other our s shall she should so some such than that the their them then there these they this those to " +
	"under upon us was we were what when where whether which while who whom whose why will with would you your"

var languages = []Language{
	{"danish", "da", danish.Stem, "", ""},
	{"dutch", "nl", dutch.Stem, "", ""},
	{"english", "en", english.Stem, "", englishFunctionWords},
	{"finnish", "fi", finnish.Stem, "äö", ""},
	{"french", "fr", french.Stem, "âèéî", ""},
	{"german", "de", german.Stem, "", ""},
	{"hungarian", "hu", hungarian.Stem, "áéíóöőúüű", ""},
	{"italian", "it", italian.Stem, "àèìò", ""},
	{"norwegian", "no", norwegian.Stem, "", ""},
	{"portuguese", "pt", portuguese.Stem, "áâãçéêíõ", ""},
	{"romanian", "ro", romanian.Stem, "âîăşţ", ""},
	{"russian", "ru", russian.Stem, "", ""},
	{"spanish", "es", spanish.Stem, "áéíó", ""},
	{"swedish", "sv", swedish.Stem, "ö", ""},
	{"tamil", "ta", tamil.Stem, "", ""},
	{"turkish", "tr", turkish.Stem, "çğıöşü", ""},
}

// Find returns the language with an English name or a two-letter code, and nil for "" and "none".
func Find(name string) (*Language, error) {
	if name == "" || name == "none" {
		return nil, nil
	}
	for i, l := range languages {
		if strings.EqualFold(name, l.Name) || strings.EqualFold(name, l.code) {
			return &languages[i], nil
		}
	}
	return nil, fmt.Errorf("there is no stemmer for %q: choose none, %s", name, strings.Join(Names(), ", "))
}

// Names returns the English names of the languages.
func Names() (names []string) {
	for _, l := range languages {
		names = append(names, l.Name)
	}
	return names
}

// Stems returns what a word may have in common with its other forms, which need not be a word.
// Two words are forms of each other if they share one. The shortest is first.
func (l *Language) Stems(word string) (stems []string) {
	letters, folded := []rune(norm.NFC.String(word)), new(words.List)
	l.eachSpelling(letters, max(0, len(letters)-endingLetters), endingAccents, func(spelling string) {
		env := snowball.NewEnv(spelling)
		l.stem(env)
		folded.Reset()
		stem := word
		if folded.Append(env.Current()); len(folded.Tokens) > 0 {
			stem = string(folded.Folded(0, len(folded.Tokens)-1))
		}
		if !slices.Contains(stems, stem) {
			stems = append(stems, stem)
		}
	})
	slices.SortFunc(stems, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return stems
}

// Root returns the beginning that a word's forms are looked for under, given its shortest stem. A
// stemmer may rewrite a stem's last letter (hoping gives hope, and happy happi), so that is left out.
func Root(word, stem string) string {
	if _, size := utf8.DecodeLastRuneInString(stem); utf8.RuneCountInString(stem) > 2 {
		stem = stem[:len(stem)-size]
	}
	for !strings.HasPrefix(word, stem) {
		_, size := utf8.DecodeLastRuneInString(stem)
		stem = stem[:len(stem)-size]
	}
	return cmp.Or(stem, word)
}

// IsFunctionWord reports whether a word serves the grammar and says little of the subject.
func (l *Language) IsFunctionWord(word string) bool {
	return slices.Contains(strings.Fields(l.functionWords), word)
}
