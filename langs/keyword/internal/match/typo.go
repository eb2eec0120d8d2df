package match

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Typo matches text and the words one typo from it: a character added, dropped or
// changed, or two neighbours swapped. A new first character must be of the same alphabet,
// which spares reading the whole vocabulary.
func Typo(text string) *Pattern {
	first, size := utf8.DecodeRuneInString(text)
	rest := text[size:]
	ranges := []Range{prefixRange(text[:size])}
	add := func(word string) {
		if word != "" && !strings.HasPrefix(word, text[:size]) {
			ranges = append(ranges, wordRange(word))
		}
	}
	add(rest)
	if second, size := utf8.DecodeRuneInString(rest); size > 0 {
		add(string(second) + string(first) + rest[size:])
	}
	for _, r := range alphabetOf(first) {
		add(string(r) + text)
		add(string(r) + rest)
	}
	slices.SortFunc(ranges, func(a, b Range) int { return strings.Compare(a.From, b.From) })
	return &Pattern{
		Name: text + "~", Ranges: slices.Compact(ranges), Uncertain: nearlyCut(text),
		matches: func(word string) bool { return withinOneTypo(text, word) },
	}
}

// alphabetOf returns the letters and digits that Unicode keeps beside r, without capitals.
func alphabetOf(r rune) []rune {
	const blockSize = 128
	var letters []rune
	start := r &^ (blockSize - 1)
	if unicode.Is(unicode.Latin, r) {
		start = 0
	}
	for c := start; c < start+blockSize; c++ {
		if unicode.IsLetter(c) && !unicode.IsUpper(c) || unicode.IsDigit(c) {
			letters = append(letters, c)
		}
	}
	return letters
}

func withinOneTypo(a, b string) bool {
	if max(len(a), len(b))-min(len(a), len(b)) > utf8.UTFMax {
		return false
	}
	for a != "" || b != "" {
		_, i := utf8.DecodeRuneInString(a)
		_, j := utf8.DecodeRuneInString(b)
		if a[:i] != b[:j] {
			return a[i:] == b[j:] || a[i:] == b || a == b[j:] ||
				strings.HasPrefix(a[i:], b[:j]) && strings.HasPrefix(b[j:], a[:i]) && a[i+j:] == b[i+j:]
		}
		a, b = a[i:], b[j:]
	}
	return true
}
