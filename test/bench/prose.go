package main

import (
	"math/rand/v2"
	"strings"
)

const vocabulary = 17000

// prose gives made-up words, a few of them common and most of them rare.
type prose struct{ ranks *rand.Zipf }

func newProse(random *rand.Rand) *prose { return &prose{rand.NewZipf(random, 1.05, 20, vocabulary-1)} }

func (p *prose) words(count int) string {
	words := make([]string, count)
	for i := range words {
		words[i] = wordOfRank(int(p.ranks.Uint64()))
	}
	return strings.Join(words, " ")
}

// wordOfRank returns the commonest word for 0, and another for each rank.
func wordOfRank(rank int) string {
	const consonants, vowels = "bdfgklmnprstvz", "aeiou"
	var word []byte
	for n := rank + 600; n > 0; n /= len(consonants) * len(vowels) {
		word = append(word, consonants[n%len(consonants)], vowels[n/len(consonants)%len(vowels)])
	}
	return string(word) + []string{"", "n", "st", "ng"}[rank%4]
}
