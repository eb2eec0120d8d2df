package words

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// show writes the tokens with a space between them, or a plus sign if they are joined.
func show(l *List) string {
	var b strings.Builder
	for i, token := range l.Tokens {
		if token.Joined {
			b.WriteByte('+')
		} else if i > 0 {
			b.WriteByte(' ')
		}
		b.Write(l.Folded(i, i))
	}
	return b.String()
}

func TestSplit(t *testing.T) {
	for text, want := range map[string]string{
		"  Hello, WORLD_42! ":  "hello world 42",
		"CRÈME Maße GROẞ":      "creme masse gross",
		"cre\u0300me":          "creme",
		"ΟΔΌΣ οδός":            "οδοσ οδοσ",
		"İzmir ışık":           "izmir isik",
		"ＡＢＣ１２ ﬁn km²":         "abc12 fin km2",
		"Acme™ 1½":             "acme 1½",
		"Йод":                  "и\u0306од",
		"हिन्दी भाषा":          "हिन्दी भाषा",
		"항구를 보다":               "항+구+를 보+다",
		"\u1112\u1161\u11bc구":  "항+구",
		"大阪のhttp2サーバー":         "大+阪+の http2 サ+ー+バ+ー",
		"ｶﾞｽ か\u3099":          "ガ+ス が",
		"น้ำ":                  "น+้+ํ+า",
		"❤\ufe0f 葛\U000E0100城": "葛+城",
		"a\xffb":               "a b",
	} {
		if got := show(Split(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestTextsJoinUntilABreak(t *testing.T) {
	var l List
	for _, text := range []string{"sea", "Side ", "항", "구", "cafe", "\u0301", "s"} {
		l.Append(text)
	}
	l.Break()
	l.Append("end")
	if got, want := show(&l), "sea+side 항+구 cafe+s end"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := string(l.Folded(0, 1)); got != "seaside" {
		t.Errorf("the whole word is %q", got)
	}
}

func TestTokensKnowTheirSource(t *testing.T) {
	const text = "(Été) ｶﾞｽ"
	var got []string
	for _, token := range Split(text).Tokens {
		got = append(got, text[token.From:token.To])
	}
	if got, want := strings.Join(got, "|"), "Été|ｶﾞ|ｽ"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNormalFormAndCaseDoNotMatter(t *testing.T) {
	alphabet := []rune("aÉǖ ß-σΆйЁ각가\u1100\u1161\u11a8かがｶﾞ\u3099\u0301\u0323กุ่ক\u09c7\u09be\u09bcو\u0654\u064e\u0651")
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		text := []rune{'b', ' '}
		for range random.IntN(7) {
			text = append(text, alphabet[random.IntN(len(alphabet))])
		}
		if s := string(text); !hasStrayMark(s) {
			want := show(Split(s))
			for _, other := range []string{norm.NFC.String(s), norm.NFD.String(s), norm.NFKC.String(s), strings.ToUpper(s)} {
				if got := show(Split(other)); got != want {
					t.Fatalf("%+q gives %+q, but %+q gives %+q", s, want, other, got)
				}
			}
		}
	}
}

// hasStrayMark finds a Thai mark on another script, which splits the word where it stands.
func hasStrayMark(s string) bool {
	previous := ' '
	for _, r := range s {
		if unicode.IsMark(r) && unicode.Is(unicode.Thai, r) && !unicode.Is(unicode.Thai, previous) {
			return true
		}
		previous = r
	}
	return false
}

func TestReuseAllocatesNothing(t *testing.T) {
	var l List
	if n := testing.AllocsPerRun(10, func() {
		l.Reset()
		l.Append("Plain, accentué, русский, हिन्दी, 한국어, น้ํา")
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add("Été ｶﾞｽ น้ำ ㍿ \u1100\u1161")
	f.Fuzz(func(t *testing.T, text string) {
		l := Split(text)
		for i, token := range l.Tokens {
			if token.From >= token.To || int(token.To) > len(text) || len(l.Folded(i, i)) == 0 {
				t.Fatalf("token %d is %+v", i, token)
			}
		}
	})
}
