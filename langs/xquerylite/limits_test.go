package xquerylite_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

func recursion(body, start string) string {
	return "declare function local:f($x) { " + body + " }; local:f(" + start + ")"
}

func TestRunawayQueriesMeetALimit(t *testing.T) {
	const long = `string-join((1 to 10000) ! "a")`
	for query, want := range map[string]string{
		recursion("1 + local:f($x)", "1"):                                                      "recursion",
		recursion(strings.Repeat("1 ! ", 2000)+"local:f($x)", "1"):                             "recursion",
		recursion(strings.Repeat("<a>", 300)+"{local:f($x)}"+strings.Repeat("</a>", 300), "1"): "limit",
		recursion("local:f($x || $x)", `"a"`):                                                  "memory",
		recursion(`local:f($x || "a")`, long):                                                  "memory",
		recursion("local:f(encode-for-uri($x) => replace('2', '%%'))", `"%"`):                  "memory",
		strings.Replace(recursion(`local:f($x || "a")`, long), "$x", "$x as xs:string", 1):     "memory",
		recursion("local:f(($x, $x))", "1"):                                                    "memory",
		recursion("local:f(<a>{$x, $x}</a>)", "1"):                                             "memory",
		recursion("local:f($x * $x)", "1.5"):                                                   "digits",
		"serialize(1 to 1000000000)":                                                           "memory",
		"string-join(1 to 1000000000)":                                                         "memory",
		"replace(" + long + `, "a", ` + long + ")":                                             "memory",
		"replace(" + long + `, "a+", string-join((1 to 10000) ! "$0"))`:                        "memory",
	} {
		if _, err := answer(query, langs.Options{}, &langs.Env{Memory: 1 << 20}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.100s: got %v, want an error about %s", query, err, want)
		}
	}
}

func TestRecursionOverOneStringCountsItOnce(t *testing.T) {
	query := recursion(`if ($x) then 1 + local:f(substring($x, 2)) else 0`, `string-join((1 to 10000) ! "a")`)
	if got, err := answer(query, langs.Options{}, &langs.Env{Memory: 1 << 20}); got != "10000" {
		t.Errorf("got %s (error %v), want 10000", got, err)
	}
}

// Whatever the parser lets through, the later stages answer or refuse within the stack.
func TestLargeQueriesAreAnswered(t *testing.T) {
	nested := func(open, middle, closing string, n int) string {
		return strings.Repeat(open, n) + middle + strings.Repeat(closing, n)
	}
	var globals strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&globals, "declare variable $v%d := $v%d + 1; ", i, i+1)
	}
	for query, want := range map[string]string{
		nested("(", "1", ")", 490):                                                                        "1",
		nested("1 + ", "1", "", 4900):                                                                     "4901",
		nested("1[", "1", "]", 490):                                                                       "1",
		nested("subsequence(", "1 to 3", ", 1, 1)", 490):                                                  "1",
		nested("for $a in ", "1", " return $a", 490):                                                      "1",
		"let $a := 0 " + nested("let $a := $a + 1 ", "return $a", "", 2000):                               "2000",
		"count(" + nested("<a>", "", "</a>", 490) + "//a)":                                                "489",
		"count(" + nested("<a/> | ", "<a/>", "", 1000) + ")":                                              "1001",
		"count(<a/>" + strings.Repeat("/self::a", 4900) + ")":                                             "1",
		"for $x in <a/> let $v := $x = '' " + nested("let $v := $v and $v ", "where $v return 1", "", 28): "1",
		globals.String() + "declare variable $v3000 := 0; $v0":                                            "3000",
	} {
		if got, err := answer(query, langs.Options{}, &langs.Env{}); got != want {
			t.Errorf("%.60s: got %s (error %v), want %s", query, got, err, want)
		}
	}
}

func TestEndlessQueriesStopWhenCancelled(t *testing.T) {
	for _, endless := range []string{
		"sum(1 to 9000000000000000)",
		"some $a in 1 to 9000000000, $b in 1 to 9000000000 satisfies $a + $b = 0",
		"local:f(100)",
	} {
		text := "declare function local:f($n) { if ($n) then (local:f($n - 1), local:f($n - 1)) else () }; 1, " + endless
		query, err := xquerylite.Language{}.Compile(text, langs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		err = langs.Run(ctx, query, &langs.Env{}, 0, func(langs.Item) error { cancel(); return nil })
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, want it cancelled", endless, err)
		}
	}
}

func TestSortsLargerThanTheBudget(t *testing.T) {
	const shuffled = "for $i in 1 to 6000 let $n := $i * 7919 mod 6007 let $copies := (1 to $i mod 3) ! $i "
	for _, query := range []string{
		shuffled + "order by $n descending return ($n, $copies, count($copies))",
		shuffled + "order by $n mod 5, string($n mod 11) descending count $c return ($c, $i)",
		shuffled + "order by $n[. mod 9 > 0] empty greatest return $i",
		// Only the last key makes them all floats, and so makes many equal.
		shuffled + "order by if ($i = 6000) then xs:float(1) else 1000000000 + $n return $i",
		"(" + shuffled + "order by $n where $i mod 7 = 0 order by $n mod 2 return $i)[position() > 300]",
		"(" + shuffled + "order by $n return $i[. mod 1000 = 0])[position() < 6]",
	} {
		// An input that constructs nodes cannot be read twice, so this is sorted in one pass.
		want, err := answer(strings.Replace(query, "1 to 6000", "<n>1</n> to 6000", 1), langs.Options{}, &langs.Env{})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := answer(query, langs.Options{}, &langs.Env{Memory: 400 << 10}); got != want {
			t.Errorf("%s\n got %.80s (error %v)\nwant %.80s", query, got, err, want)
		}
	}
}

func TestGroupsThatAreOnlyCountedHoldNoItems(t *testing.T) {
	const query = "for $i in 1 to 100000 group by $k := $i mod 3 order by count($i) descending, $k return $k || ':' || count($i)"
	(&testCase{query: query, want: "1:33334 | 0:33333 | 2:33333"}).check(t, langs.Options{}, &langs.Env{Memory: 20 << 10})
}

func TestRecursionOverOneListCountsItOnce(t *testing.T) {
	for _, rest := range []string{"tail($x)", "subsequence($x, 2)", "$x[position() > 1]"} {
		query := recursion("if (empty($x)) then 0 else $x[1] + local:f("+rest+")", "1 to 3000")
		(&testCase{query: query, want: "4501500"}).check(t, langs.Options{}, &langs.Env{Memory: 1 << 20})
	}
}
