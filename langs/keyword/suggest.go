package keyword

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"xmledge/internal/text/spelling"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/syntax"
)

const (
	// maxAbsentWords bounds the words that are remarked on, since each costs a look through the vocabulary.
	maxAbsentWords = 3
	maxSuggestions = 3
)

// noticeAbsentWords tells of the wanted words that no document has.
func (r *run) noticeAbsentWords() {
	var told []string
	for _, term := range r.terms.Terms {
		for i, word := range term.Source.Words {
			if r.env.Notice == nil || len(told) == maxAbsentWords {
				return
			}
			if term.Wanted && slices.ContainsFunc(term.Words[i], r.search.Absent) && !slices.Contains(told, word.Text) {
				told = append(told, word.Text)
				r.env.Noticef("%q occurs nowhere%s", r.text[word.From:word.To], didYouMean(r.nearWords(word)))
			}
		}
	}
}

// noticeEmptyFields tells of the aliases and fragment types whose paths lead nowhere.
func (r *run) noticeEmptyFields() {
	var seen []string
	for _, term := range r.terms.Terms {
		for _, name := range term.Source.Fields {
			if r.env.Notice == nil || slices.Contains(seen, name) {
				continue
			}
			if seen = append(seen, name); !r.names.has(r.names.field(name)) {
				r.env.Noticef("nothing is on the paths that the settings give for %q: `xmledge paths` shows those that there are", name)
			}
		}
	}
}

// nearWords returns the commonest words that are one typo from a word. If there are none,
// it returns the nearest of those with the same first letter.
func (r *run) nearWords(word syntax.Word) []string {
	if word.Match == syntax.Substring || utf8.RuneCountInString(word.Text) < 3 {
		return nil
	}
	typo := match.Typo(word.Text)
	counts := r.source.Vocabulary(typo, func(other string) bool {
		return typo.Matches(other) || len(spelling.Nearest(word.Text, []string{other}, 1)) > 0
	})
	near := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), strings.Compare(a, b))
	})
	if !slices.ContainsFunc(near, typo.Matches) {
		return spelling.Nearest(word.Text, near, maxSuggestions)
	}
	near = slices.DeleteFunc(near, func(other string) bool { return !typo.Matches(other) })
	return near[:min(len(near), maxSuggestions)]
}

func didYouMean(words []string) string {
	if len(words) == 0 {
		return ""
	}
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = strconv.Quote(norm.NFC.String(word))
	}
	return ": did you mean " + strings.Join(quoted, " or ") + "?"
}
