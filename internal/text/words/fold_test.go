package words

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestPlainDenseCharactersAreAsDescribed(t *testing.T) {
	for r := rune(0); r < 0x30000; r++ {
		if isPlainDense(r) && describe(r) != plainDense()[0] {
			t.Fatalf("%U is %+v", r, describe(r))
		}
	}
}

func TestPiecesGiveTheWordsOfTheWhole(t *testing.T) {
	characters := strings.Split("ab É\u0301\u0323,漢字가각\u1100\u1161\u11a8か\u3099ｶﾞกิุ่\ufe0fß㈱1", "")
	describe := func(l *List, count int) (tokens []string) {
		for i, token := range l.Tokens[:count] {
			tokens = append(tokens, string(l.Folded(i, i))+map[bool]string{true: " joined"}[token.Joined])
		}
		return tokens
	}
	random := rand.New(rand.NewPCG(4, 4))
	for range 3000 {
		var text string
		for range 12 {
			text += characters[random.IntN(len(characters))]
		}
		var got []string
		var pieces List
		for rest := text; rest != ""; {
			end := NextBreak(rest, 1)
			pieces.Append(rest[:end])
			done := max(len(pieces.Tokens)-1, 0)
			got, rest = append(got, describe(&pieces, done)...), rest[end:]
			pieces.Drop(done)
		}
		whole := Split(text)
		if got, want := append(got, describe(&pieces, len(pieces.Tokens))...), describe(whole, len(whole.Tokens)); !slices.Equal(got, want) {
			t.Fatalf("%+q: got %+q, want %+q", text, got, want)
		}
	}
}
