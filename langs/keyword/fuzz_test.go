package keyword

import (
	"errors"
	"slices"
	"testing"
	"unicode/utf8"

	"xmledge/langs"
)

// FuzzSearch takes any text through the parser and on to the hits.
func FuzzSearch(f *testing.F) {
	for _, text := range []string{
		`sea -salt`, `(t:sea | @k:"qx 204"~2) NOT fog`, `ligth~ hou* 등대`, `https://a.example/?b=1&c 10:30`, `" ) AND (`, "ｶﾞ é\u0301 \xff",
	} {
		f.Add(text, uint8(0))
	}
	env := storeOf(f, 40, `<r><s k="QX-204"><t>Sea salt</t><p>the light<b>house</b> at 10:30, a b a</p></s>`+
		`<s><t>바다의 <i>등</i>대를 ガイド</t><p>é<b>`+"\u0301"+`</b>a fog ½ й</p></s></r>`)
	env.Notice = func(string) {}
	f.Fuzz(func(t *testing.T, text string, switches uint8) {
		options := langs.Options{Any: switches&1 != 0, Unit: []string{"", "s"}[switches>>1&1], Stem: []string{"", "en", "ru", "tr"}[switches>>2&3]}
		hits, err := try(t, env, text, options)
		if _, refused := errors.AsType[*langs.Error](err); refused {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		for _, hit := range hits {
			if !utf8.ValidString(marked(hit)) {
				t.Errorf("a mark splits a character in %q", marked(hit))
			}
		}
		options.NoIndex = true
		if got, want := describe(hits, true), describe(find(t, env, text, options), true); !slices.Equal(got, want) {
			t.Errorf("got %q, but the walk gives %q", got, want)
		}
	})
}
