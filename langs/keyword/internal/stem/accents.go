package stem

import "strings"

// Folding takes away the accents by which a stemmer knows many endings, such as -ación
// and -ées. So a word is also stemmed with accents put back on its last letters.
const (
	endingLetters = 6
	endingAccents = 2
)

var accentedForms = map[rune]string{
	'a': "àáâãäă", 'c': "ç", 'e': "èéê", 'g': "ğ", 'i': "ìíîı", 'o': "òóõöő", 's': "ş", 't': "ţ", 'u': "úüű",
}

// eachSpelling visits letters, and each way to accent up to so many of them, from one on.
func (l *Language) eachSpelling(letters []rune, from, accents int, visit func(string)) {
	visit(string(letters))
	if accents == 0 {
		return
	}
	for i := from; i < len(letters); i++ {
		plain := letters[i]
		for _, accented := range accentedForms[plain] {
			if strings.ContainsRune(l.accented, accented) {
				letters[i] = accented
				l.eachSpelling(letters, i+1, accents-1, visit)
			}
		}
		letters[i] = plain
	}
}
