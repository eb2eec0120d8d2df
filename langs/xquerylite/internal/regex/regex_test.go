package regex

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dlclark/regexp2/v2"
)

func matchesOf(t *testing.T, re *Regex, input string) (all []Match) {
	if err := re.Each(input, func(m Match) error { all = append(all, slices.Clone(m)); return nil }); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestBothEnginesFindTheSameMatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	join := func(most int, pieces ...string) string {
		var s strings.Builder
		for range 1 + random.IntN(most) {
			s.WriteString(pieces[random.IntN(len(pieces))])
		}
		return s.String()
	}
	compared := 0
	for range 2000 {
		pattern := join(5, "a", "한", "B", ".", `\n`, "^", "$", "|", "a+", "b*?", "(a|b)", "(한)?", "[^a]", "[a-c-[b]]{1,2}")
		flags, input := join(2, "", "m", "s", "i"), join(10, "a", "b", "한", "\n")
		linear, err := compile(t.Context(), pattern, flags)
		if err != nil {
			t.Fatal(err)
		}
		if linear.MatchesEmpty() {
			continue
		}
		translated, _ := translate(pattern, flags, true)
		backtracking := &Regex{ctx: t.Context(), backtracking: regexp2.MustCompile(translated.out.String())}
		got, want := matchesOf(t, linear, input), matchesOf(t, backtracking, input)
		if linear.longInput = 0; !reflect.DeepEqual(matchesOf(t, linear, input), got) {
			t.Errorf("%q with flags %q in %q: a long input is matched otherwise", pattern, flags, input)
		}
		if compared += len(want); !reflect.DeepEqual(got, want) {
			t.Errorf("%q with flags %q in %q: got %v, want %v", pattern, flags, input, got, want)
		}
	}
	if compared < 500 {
		t.Errorf("compared only %d matches", compared)
	}
}
