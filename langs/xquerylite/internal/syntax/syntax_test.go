package syntax

import (
	"errors"
	"strings"
	"testing"
)

var formatted = map[string]string{
	`1+2*3`:                        `1 + (2 * 3)`,
	`1 - 2 - 3`:                    `(1 - 2) - 3`,
	`a or b and c = d || e`:        `a or (b and (c = concat(d, e)))`,
	`-a ! b`:                       `-(a ! b)`,
	`a|b except c`:                 `a union (b except c)`,
	`div div div`:                  `div div div`,
	`* * *`:                        `* * *`,
	`for/let/return`:               `for/let/return`,
	`//a[1]/@*:b`:                  `/descendant-or-self::node()/a[1]/@*:b`,
	`../p:*/text()`:                `parent::node()/p:*/text()`,
	`@to=>city[1]/name => count()`: `count(@to=>city[1]/name)`,
	`(: a (: nested :) one :) 'it''s &lt;&#x41;'`: `"it's <A"`,
	`$a-b - $c`:                    `$a-b - $c`,
	`1 treat as item()+ + 2`:       `(1 treat as item()+) + 2`,
	`<a b="x{1}"> <c/>{{ {2} </a>`: `element a {attribute b {"x", 1}, element c {}, "{ ", 2}`,
	`for $a at $i in b, $c in d group by $a return $i`:   `for $a at $i in b for $c in d group by $a return $i`,
	`some $a in b, $c in d satisfies $a`:                 `some $a in b, $c in d satisfies $a`,
	`switch (a) case 1 case 2 return b default return c`: `switch (a) case 1 case 2 return b default return c`,
}

func TestParseAndFormat(t *testing.T) {
	for query, want := range formatted {
		module, err := Parse(query)
		if err != nil {
			t.Errorf("%s: %v", query, err)
		} else if got := Format(module.Body); got != want {
			t.Errorf("%s\n got %s\nwant %s", query, got, want)
		}
	}
}

func TestLimits(t *testing.T) {
	nested := func(open, middle, closing string) func(int) string {
		return func(n int) string { return strings.Repeat(open, n) + middle + strings.Repeat(closing, n) }
	}
	for name, query := range map[string]func(int) string{
		"parentheses": nested("(", "1", ")"),
		"elements":    nested("<a>", "", "</a>"),
		"predicates":  nested("a[", "1", "]"),
		"signs":       nested("-", "1", ""),
		"sums":        nested("1+", "1", ""),
		"steps":       nested("a/", "a", ""),
		"clauses":     nested("let $a := 1 ", "return 1", ""),
		"types":       func(n int) string { return "1 instance of " + nested("(", "item()", ")")(n) },
	} {
		if _, err := Parse(query(200)); err != nil {
			t.Errorf("200 %s: %v", name, err)
		}
		if _, err := Parse(query(100_000)); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("100,000 %s: got %v, want an error about a limit", name, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for query := range formatted {
		f.Add(query)
	}
	f.Add(`xquery version "3.1"; declare function local:f($a as xs:string?) { <?p x?>, <!--c--> }; Q{u}a, <a><![CDATA[x]]></a>`)
	f.Fuzz(func(t *testing.T, query string) {
		query = Normalize(query)
		module, err := Parse(query)
		if err == nil {
			Format(module.Body)
			return
		}
		if problem, ok := errors.AsType[*Error](err); !ok || problem.At < 0 || int(problem.At) > len(query) {
			t.Fatalf("%q: %#v has no place in the query", query, err)
		}
	})
}
