package lex

import (
	"math/rand/v2"
	"testing"
	"unicode/utf8"
)

// validPrefixByTheBook follows the Char production one character at a time.
func validPrefixByTheBook(b []byte) (n int, bad bool) {
	for n < len(b) {
		r, size := utf8.DecodeRune(b[n:])
		allowed := r == 0x9 || r == 0xA || r == 0xD || 0x20 <= r && r <= 0xD7FF || 0xE000 <= r && r <= 0xFFFD || r >= 0x10000
		if !allowed || size != utf8.RuneLen(r) {
			return n, utf8.FullRune(b[n:])
		}
		n += size
	}
	return n, false
}

func TestValidPrefixFollowsTheCharProduction(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	good := []string{"plain words that fill a whole chunk", "\t\n", "\r", "\x7f", "é", "\u0800", "등", "\uD7FF", "\uE000", "\uFFFD", "🌊", "\U0010FFFF"}
	const edges = "\x00\x08\x0b\x0c\x0e\x1f\x80\x8f\x90\x9f\xa0\xbe\xbf\xc0\xc1\xc2\xdf\xe0\xed\xef\xf0\xf4\xf5\xff"
	for range 50_000 {
		var b []byte
		for range random.IntN(40) {
			b = append(b, good[random.IntN(len(good))]...)
		}
		for at, n := random.IntN(len(b)+1), random.IntN(5); n > 0 && at < len(b); at, n = at+1, n-1 {
			b[at] = edges[random.IntN(len(edges))]
		}
		n, bad := ValidPrefix(b)
		if wantN, wantBad := validPrefixByTheBook(b); n != wantN || bad != wantBad {
			t.Fatalf("%q: got %d, %t; want %d, %t", b, n, bad, wantN, wantBad)
		}
	}
}
