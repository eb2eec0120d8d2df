package words

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func TestTraces(t *testing.T) {
	for part, want := range map[string][]Trace{
		"Café au-l": {{Folded: "cafe", Ends: true}, {Folded: "au", Starts: true, Ends: true}, {Folded: "l", Starts: true}},
		"東京":        {{Folded: "東京", Dense: true}},
		"등대가":       {{Folded: "등대", Dense: true}},
		", ":        nil,
	} {
		if got := Traces(part); !slices.Equal(got, want) {
			t.Errorf("%q: got %+v, want %+v", part, got, want)
		}
	}
}

func shows(l *List, trace Trace) bool {
	for first, token := range l.Tokens {
		word := string(l.Folded(first, first))
		for last := first + 1; trace.Dense && last < len(l.Tokens) && l.Tokens[last].Joined; last++ {
			word = string(l.Folded(first, last))
		}
		wanted := trace.Folded
		if trace.Starts && !trace.Dense {
			wanted = " " + wanted
		}
		if trace.Ends && !trace.Dense {
			wanted += " "
		}
		if token.Dense == trace.Dense && strings.Contains(" "+word+" ", wanted) {
			return true
		}
	}
	return false
}

func TestEveryTextShowsTheTracesOfItsParts(t *testing.T) {
	alphabet := []rune("aB1 -éßẞİıΣςй\u0301\u0323\u0345ﬁ½Ａ水豈가각ㄱㅏ\u1100\u1161\u11a8かｶﾞ\u3099ー\ufe0fกำ\u0e48\u0e38कि्ⓐ㈱")
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		text := make([]rune, 1+random.IntN(7))
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		from := random.IntN(len(text))
		part := string(text[from : from+1+random.IntN(len(text)-from)])
		for _, trace := range append(Traces(part), Traces(strings.ToLower(part))...) {
			if !shows(Split(string(text)), trace) {
				t.Fatalf("%+q holds %+q, but does not show %+v", string(text), part, trace)
			}
		}
	}
}

func TestLowerCaseLeavesTheSameTraces(t *testing.T) {
	for r := range unicode.MaxRune {
		if lower := unicode.ToLower(r); lower != r && !slices.Equal(Traces(string(r)), Traces(string(lower))) {
			t.Errorf("%U and %U differ", r, lower)
		}
	}
}
