package regex

import (
	"slices"
	"testing"
)

func TestLiterals(t *testing.T) {
	for _, c := range []struct {
		pattern, flags, prefix string
		parts                  []string
	}{
		{`^water\s`, "", "water", []string{"water"}},
		{`^water`, "m", "", []string{"water"}},
		{`^(ab)c?d.e`, "", "ab", []string{"ab", "d", "e"}},
		{`^Kiosk`, "i", "", []string{"kiosk"}},
		{`[sS]ea`, "", "", []string{"sea"}},
		{`[A-a]x`, "", "", []string{"x"}},
		{`^a|b`, "", "", nil},
		{`(ab)*`, "", "", nil},
		{`a.b`, "q", "", []string{"a.b"}},
		{`(a)b\1`, "", "", nil},
	} {
		re, err := compile(t.Context(), c.pattern, c.flags)
		if err != nil {
			t.Fatal(err)
		}
		if got := re.Literals(); got.Prefix != c.prefix || !slices.Equal(got.Parts, c.parts) {
			t.Errorf("%s with flags %q: got %+v, want the prefix %q and the parts %q", c.pattern, c.flags, got, c.prefix, c.parts)
		}
	}
}
