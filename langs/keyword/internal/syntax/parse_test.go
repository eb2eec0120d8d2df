package syntax

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func isField(name string) bool {
	return slices.Contains([]string{"title", "dc:title", "@lang", "http"}, strings.ToLower(name))
}

var parses = map[string]string{
	`Sea wall`:                 `(sea AND wall)`,
	`a & b AND c&d && e`:       `(a AND b AND c AND d AND e)`,
	`a b OR c | d || e`:        `((a AND b) OR c OR d OR e)`,
	`a (b OR c)`:               `(a AND (b OR c))`,
	`a and b or not c`:         `(a AND and AND b AND or AND not AND c)`,
	`a -b NOT c -(d e) -"f g"`: `(a AND NOT b AND NOT c AND NOT (d AND e) AND NOT "f g")`,
	`NOT NOT a`:                `a`,
	`"a b" “c d”~5 "e"~2`:      `("a b" AND "c d"~5 AND e)`,
	`"a b"~99999999999999`:     `"a b"~8388607`,
	`ZK-17 v2.0`:               `("zk 17" AND "v2 0")`,
	`pre* word~ other~1 2*3`:   `(pre* AND word~ AND other~ AND "2 3")`,
	`"new yor* city"`:          `"new yor* city"`,
	`9~17`:                     `"9 17"`,
	`TITLE:a @lang:"b c"`:      `(title:a AND @lang:"b c")`,
	`dc:title:a -title:b`:      `(dc:title:a AND NOT title:b)`,
	`title:(a OR @lang:b) c`:   `((title:a OR title:@lang:b) AND c)`,
	`title:OR`:                 `title:or`,
	`title: a`:                 `(title AND a)`,
	`http://x.org/a 10:30 n:a`: `("http x org a" AND "10 30" AND "n a")`,
	`항구를&배 api設定*`:             `(항구를 AND 배 AND "api 設定")`,
	`5" nail`:                  `(5 AND nail)`,
	`a) (b`:                    `(a AND b)`,
	`--force a - b c->d`:       `(force AND a AND b AND "c d")`,
	`OR`:                       `or`,
	`AND a NOT`:                `(and AND a AND not)`,
	`Portland OR`:              `(portland AND or)`,
	`| a &`:                    `a`,
}

func TestParse(t *testing.T) {
	for text, want := range parses {
		got, err := Parse(text, isField)
		if err != nil || got == nil || got.String() != want {
			t.Errorf("%s: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestTextWithoutWords(t *testing.T) {
	for _, text := range []string{"", " ", `""`, "()", "*", "-", "-()", "& |", "\xff"} {
		if got, err := Parse(text, isField); got != nil || err != nil {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, text := range []string{strings.Repeat("(", 1e5), strings.Repeat("NOT ", 500) + "a", strings.Repeat("a ", MaxWords+1)} {
		_, err := Parse(text, isField)
		if e, ok := errors.AsType[*Error](err); !ok || !strings.Contains(e.Message, "limit") {
			t.Errorf("%.20s: got %v", text, err)
		}
	}
}

// FuzzParse checks that any short text parses, and that what it prints parses too.
func FuzzParse(f *testing.F) {
	for text := range parses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(text, isField)
		if err != nil && len(text) < MaxNesting {
			t.Fatal(err)
		}
		if e == nil || len(text) >= MaxNesting {
			return
		}
		if again, err := Parse(e.String(), isField); again == nil || err != nil {
			t.Fatalf("%s gives %v, %v", e, again, err)
		}
	})
}
