package xquerylite_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/langs/xquerylite/internal/plan"
)

// ruleCases has, for each rule, a query about the village to which it applies, and its answer.
var ruleCases = map[plan.Rule]struct{ query, want string }{
	"carry-past-reference":      {`count(for $p in //person[age < 50] return $p/@id=>person/age)`, "50"},
	"carry-values":              {`(for $p in //person order by -$p/age return string($p/name))[2]`, "Name598"},
	"fold-while-grouping":       {`for $p in //person group by $odd := $p/age mod 2 return count($p)`, "300 | 300"},
	"inline-let":                {`let $p := //person[@id = "p9"] return string($p/age)`, "9"},
	"quantifier-as-where":       {`some $p in //person satisfies $p/age = 599`, "true"},
	"return-as-clauses":         {`for $p in //person return if ($p/age = 5) then string($p/name) else ()`, "Name5"},
	"splice-paths":              {`count((//person/trade)/tool)`, "6"},
	"union-as-path":             {`count(//nick | //kind)`, "12"},
	"earlier-match-as-join":     {`count(//nick[. = preceding::nick])`, "3"},
	"position-as-range":         {`//age[position() le 1][. < 2]/string()`, "0 | 1"},
	"not-empty-as-exists":       {`count(//person[not(empty(nick))])`, "6"},
	"ancestor-test-as-count":    {`count(//*[ancestor::trade]), count(//age[empty(ancestor-or-self::house)])`, "12 | 600"},
	"count-by-path":             {`sum(//kind/count(ancestor::*))`, "24"},
	"gather-loop":               {`sum(for $p in //person where $p/age mod 2 = 0 return string-length($p/name))`, "2045"},
	"atomize-in-scan":           {`sum(//person/age)`, "179700"},
	"subsequence-as-positions":  {`subsequence(//age, 3, 2)/string()`, "2 | 3"},
	"hoist-invariant":           {`count(//age[. > avg(//age)])`, "300"},
	"select-by-counting":        {`(//age)[500]/string()`, "499"},
	"join-in-filter":            {`let $all := reverse(//person) return count(for $l in //letter return $all[@id = $l/@to])`, "60"},
	"push-filter-into-union":    {`(//person/name | //nick)[. = "Name77"]/string()`, "Name77"},
	"join-in-step":              {`count(for $l in //letter return //person[@mother = $l/@to])`, "120"},
	"scan-path":                 {`//trade//kind[ends-with(., "500")]/string()`, "plane no. 500"},
	"index-list":                {`let $to := //letter/@to return count(//person[not(@id = $to)])`, "540"},
	"push-comparison-into-scan": {`//name = "Name599"`, "true"},
	"push-map-into-scan":        {`//person ! age[. = 77] ! string()`, "77"},
	"hash-node-set":             {`let $some := //person[nick] return count(//age[.. intersect $some])`, "6"},
	"hash-index-of":             {`let $names := //name/string() return sum(//nick/index-of($names, .))`, "606"},
	"count-by-position":         {`sum(//person/count(preceding-sibling::person))`, "179700"},
	"count-by-scan":             {`count(//person/home)`, "600"},
	"test-before-loop":          {`count(for $p in //person, $h in //house where $p/age mod 100 = 0 return 1)`, "360"},
	"join-loops":                {`count(for $h in //house, $p in //person where $p/home/@number = $h/number return 1)`, "600"},
	"push-where-into-scan":      {`for $p in //person where $p/age = 77 return string($p/name)`, "Name77"},
}

func explained(t *testing.T, text string, options langs.Options, env *langs.Env) string {
	t.Helper()
	query, err := xquerylite.Language{}.Compile(text, options)
	if err != nil {
		t.Fatal(err)
	}
	explanation, err := query.Explain(t.Context(), env)
	if err != nil {
		t.Fatal(err)
	}
	return explanation
}

func TestEachRuleAppliesAndKeepsTheAnswer(t *testing.T) {
	snapshot := village(t).Snapshot()
	for _, rule := range plan.Rules() {
		t.Run(string(rule), func(t *testing.T) {
			c, ok := ruleCases[rule]
			if !ok {
				t.Fatal("the rule has no case")
			}
			text := explained(t, c.query, langs.Options{}, envOf(snapshot))
			if _, applied, _ := strings.Cut(text, "rules: "); !slices.Contains(strings.Fields(applied), string(rule)) {
				t.Errorf("%s has the plan\n%s", c.query, text)
			}
			for _, options := range []langs.Options{{}, {NoIndex: true}, {Measure: true}} {
				(&testCase{query: c.query, want: c.want}).check(t, options, envOf(snapshot))
			}
		})
	}
}

func TestAMeasuredPlanCountsEachOperatorsRows(t *testing.T) {
	const query = `for $l in //letter[. = ("Dear3", "Dear50")] return //person[@id = $l/@to]`
	text := explained(t, query, langs.Options{Measure: true}, envOf(village(t).Snapshot()))
	for _, line := range []string{
		`^scan /descendant::letter.*\[rows=2 runs=1 time=[0-9.]+ms\]$`,
		`^hash join of /descendant::person.*\[rows=\d+ runs=2 time=`,
		`^  scan /descendant::person.*\[rows=\d+ runs=2 time=`,
	} {
		if !regexp.MustCompile("(?m)" + line).MatchString(text) {
			t.Errorf("no line matches %s in\n%s", line, text)
		}
	}
}
