package regex

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func allMatches(re *Regex, input string) (all []Match) {
	re.Each(input, func(m Match) error {
		all = append(all, slices.Clone(m))
		return nil
	})
	return all
}

func TestShortcutsAgreeWithTheEngine(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 5))
	some := func(most int, parts ...string) (text string) {
		for range random.IntN(most + 1) {
			text += parts[random.IntN(len(parts))]
		}
		return text
	}
	for range 3000 {
		pattern := some(5, "a", "b", "é", " ", ".", `\s`, `\d`, "[aé]", "[^b]", "^", "$", "|", "+", "*", "?", "{2}", "(a|b)", `\n`)
		re, err := compile(t.Context(), pattern, some(2, "i", "m", "s"))
		if err != nil || re.linear == nil {
			continue
		}
		plain := *re
		plain.run = nil
		for range 3 * usesBeforeAutomaton {
			input := some(7, "a", "b", "A", "é", "É", " ", "\n", "7", "٣")
			if got, _ := re.Matches(input); got != re.linear.MatchString(input) {
				t.Fatalf("%s on %q: got %v", re.linear, input, got)
			}
			if re.run != nil && fmt.Sprint(allMatches(re, input)) != fmt.Sprint(allMatches(&plain, input)) {
				t.Fatalf("%s in %q: got %v", re.linear, input, allMatches(re, input))
			}
		}
	}
}

func TestAutomatonWithoutRoomLeavesItToTheEngine(t *testing.T) {
	re, _ := compile(t.Context(), "a[ab]{12}c", "")
	for n := range 2000 {
		input := strings.NewReplacer("0", "a", "1", "b").Replace(fmt.Sprintf("%013bc", n*5%8192))
		if got, _ := re.Matches(input); got != (input[0] == 'a') {
			t.Fatalf("%s: got %v", input, got)
		}
	}
	if re.automaton.room > 0 {
		t.Error("the automaton never filled up")
	}
}
