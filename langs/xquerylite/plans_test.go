package xquerylite_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"xmledge/conf"
	"xmledge/internal/model/rules"
	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

const people = 600

// village has 600 people in some hundreds of blocks, their houses, and 60 small letters.
// Person n is n years old, lives in house n/10, and has a field or two only if n is a round number.
func village(t *testing.T) *storetest.Fixture {
	var register, houses strings.Builder
	for n := range people {
		fmt.Fprintf(&register, `<person id="p%d" mother="p%d"><name>Name%d</name><age>%[1]d</age><home href="houses.xml#h%[4]d" number="%[4]d"/>`, n, n/2, n, n/10)
		if n%100 == 0 {
			fmt.Fprintf(&register, "<nick>Name%d</nick><trade><tool><kind>plane no. %d</kind></tool></trade>", n%300, n)
		}
		register.WriteString("</person>\n")
	}
	files := map[string]string{}
	for n := range people / 10 {
		fmt.Fprintf(&houses, `<house id="h%d"><number>%[1]d</number><street>Lane %[1]d, at the far end of the village</street></house>`, n)
		files[fmt.Sprintf("/docs/letters/%02d.xml", n)] = fmt.Sprintf(`<letter to="p%d">Dear%[1]d</letter>`, n)
	}
	files["/docs/people.xml"], files["/docs/houses.xml"] = "<people>"+register.String()+"</people>", "<houses>"+houses.String()+"</houses>"
	fixture := storetest.New(t, 256)
	fixture.PutAll(files)
	return fixture
}

type planCase struct {
	name, query, want string
	plan              string // a part of what Explain says
	index             string // one that the run must use
	blocks            int    // the most that it may read
}

func (c planCase) check(t *testing.T, fixture *storetest.Fixture, declared *rules.Rules) {
	env := &langs.Env{Snapshot: fixture.Snapshot(), Rules: declared}
	(&testCase{query: c.query, want: c.want}).check(t, langs.Options{}, env)
	usage, err := env.Snapshot.Usage()
	if err != nil || usage.BlocksTotal < 250 || usage.BlocksRead > c.blocks || c.index != "" && !slices.Contains(usage.Indexes, c.index) {
		t.Errorf("%s\n used %+v (error %v), want the index %q and at most %d blocks", c.query, usage, err, c.index, c.blocks)
	}
	query, err := xquerylite.Language{}.Compile(c.query, langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if plan, err := query.Explain(t.Context(), env); err != nil || !strings.Contains(unindented(plan), unindented(c.plan)) {
		t.Errorf("%s\n has the plan %s(error %v), want in it: %s", c.query, plan, err, c.plan)
	}
	plain := &langs.Env{Snapshot: fixture.Snapshot(), Rules: declared}
	(&testCase{query: c.query, want: c.want}).check(t, langs.Options{NoIndex: true}, plain)
	if usage, _ := plain.Snapshot.Usage(); len(usage.Indexes) > 0 {
		t.Errorf("%s: the plain walk used %v", c.query, usage.Indexes)
	}
}

func unindented(text string) string { return regexp.MustCompile(`\n +`).ReplaceAllString(text, "\n") }

func checkPlans(t *testing.T, declared *rules.Rules, cases []planCase) {
	fixture := village(t)
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { c.check(t, fixture, declared) })
	}
}

// These are the query types by which the genealogy index was first evaluated.
func TestTheTwelveQueryTypes(t *testing.T) {
	checkPlans(t, nil, []planCase{
		{"1 equal", `//person[name = "Name42"]/age/string()`, "42", `value index: name = "Name42" (1 block)`, "values", 3},
		{"2 greater", `//person[age > 597]/age/string()`, "598 | 599", "value index: age > 597", "values", 4},
		{"3 two elements equal", `//person[name = nick]/age/string()`, "0 | 100 | 200", "path index: nick (6 blocks)", "paths", 14},
		{"4 between", `//person[age >= 300 and age <= 302]/age/string()`, "300 | 301 | 302", "age <= 302 (one range with the above)", "values", 5},
		{"5 in a list", `//person[age = (7, 250, 9000)]/name/string()`, "Name7 | Name250", "value index: age = (7, 250, 9000) (2 blocks)", "values", 5},
		{"6 or", `//person[age = 9 or name = "Name500"]/age/string()`, "9 | 500", "any of:\n    value index: age = 9 (1 block)\n    value index: name =", "values", 5},
		{"7 and", `//person[nick = "Name100" and home/@number = 40]/age/string()`, "400", "nick = \"Name100\" (2 blocks)\n  value index: home/@number = 40", "values", 3},
		{"8 not", `count(//person[not(nick = "Name100")])`, "598", "every node passes, except in:\n    value index: nick", "values", 6},
		{"9 child steps", `/people/person/trade/tool/kind[1]/substring(., 11)`, "0 | 100 | 200 | 300 | 400 | 500", "summary: 6 nodes on 1 path", "paths", 12},
		{"10 descendant steps", `//person//kind/substring(., 11)`, "0 | 100 | 200 | 300 | 400 | 500", "looks in 6 of", "paths", 6},
		{"11 link within a document", `//person[age = 400]/@mother=>person/@mother=>*/name/string()`, "Name100", "follow =>person by the reference index", "references", 8},
		{"12 link across documents", `//person[age = 415]/home/@href=>house/number/string()`, "41", "follow =>house by the reference index", "references", 6},
	})
}

func TestSelectiveQueriesReadFewBlocks(t *testing.T) {
	checkPlans(t, nil, []planCase{
		{"count", `count(//person) + count(//@number) + count(collection())`, "1262", "reads no block", "", 0},
		{"count of a union", `count(//age | //nick | //kind)`, "612", "reads no block", "", 0},
		{"count in a document", `count(doc("people.xml")//age)`, "600", "count doc(", "paths", 0},
		{"name by function", `count(//*[local-name() = ("nick", "kind")])`, "12", "reads no block", "", 0},
		{"position", `/people/person[450 to 451]/age/string()`, "449 | 450", "scan", "paths", 6},
		{"last child", `//person[last()]/age/string()`, "599", "scan", "paths", 3},
		{"last of all", `(//age)[last()]/string()`, "599", "count past blocks", "paths", 2},
		{"where", `for $p in //person let $a := $p/age where $a = 77 return string($p/name)`, "Name77", "value index: $p/age = 77", "values", 3},
		{"some", `//person[some $h in home satisfies $h/@number = 59][1]/age/string()`, "590", "value index: $h/@number = 59", "values", 12},
		{"documents", `for $d in collection("letters") where $d/letter/@to = "p7" return string($d)`, "Dear7", "value index", "values", 1},
		{"prefix", `//name[matches(., "^Name59[89]")]/string()`, "Name598 | Name599", "value index: matches(", "values", 10},
		{"word", `//street[contains(., " 17, ")]/../@id/string()`, "h17", "keyword indexes: contains(", "keywords", 2},
		{"part of a word", `//name[ends-with(., "me333")]/string()`, "Name333", "keyword indexes: ends-with(", "keywords", 1},
		{"any case", `//letter[lower-case(.) = "dear12"]/@to/string()`, "p12", "keyword indexes: lower-case(", "keywords", 1},
		{"any element by attribute", `//*[@id = "p300"]/age/string()`, "300", "looks in 1 of", "values", 3},
		{"any element by text", `//*[text() = "Name42"]/../age/string()`, "42", "value index", "keywords", 6},
		{"any text", `//text()[starts-with(lower-case(.), "name599")]/../../@id/string()`, "p599", "looks in 1 of", "keywords", 3},
		{"by the parent", `//age[../@id = "p300"]/string()`, "300", "value index: parent::", "values", 3},
		{"by a sibling", `//age[preceding-sibling::name = "Name7"]/string()`, "7", "value index", "values", 3},
		{"by a later loop", `for $p in //person, $h in $p/home where $h/@number = 59 and $p/age mod 10 = 0 return string($p/age)`, "590", "value index: $h/@number", "values", 12},
		{"deep in a large node", `count(/people[.//name = "Name599"])`, "1", "value index", "values", 3},
		{"token", `//street[tokenize(., ",") = "Lane 17"]/../@id/string()`, "h17", "keyword indexes: tokenize(", "keywords", 3},
		{"converted in a let", `for $p in //person let $n := number($p/age) where $n = 77 return ($n, $n)`, "77 | 77", "value index: $n = 77", "values", 3},
		{"in the result", `for $p in //person return $p/age[. = 77]`, "<age>77</age>", "value index", "values", 3},
		{"in a map", `//person ! age[. = 77]`, "<age>77</age>", "value index", "values", 3},
		{"of a union", `(//person/name | //nick)[. = "Name77"]/string()`, "Name77", "value index", "values", 3},
		{"either child", `//person[(name, .//kind) = "Name77"]/age/string()`, "77", "any of", "values", 3},
		{"some word", `//name[some $w in ("Name598", "Name77") satisfies starts-with(., $w)]/string()`, "Name77 | Name598", "starts-with(., $w)", "values", 4},
		{"in a function", `declare function local:is($p, $n) { $p/name = $n }; //person[local:is(., "Name77")]/age/string()`, "77", "value index: $p/name = $n", "values", 3},
		{"subsequence", `subsequence(//age, 451, 2)/string()`, "450 | 451", "count past blocks", "paths", 3},
		{"last but one", `(//age)[last() - 1]/string()`, "598", "count past blocks", "paths", 2},
		{"few probes", `for $l in //letter[. = ("Dear3", "Dear50")] return //person[@id = $l/@to]/age/string()`, "3 | 50", "hash join", "values", 8},
	})
}

func TestJoins(t *testing.T) {
	const all = 1000
	checkPlans(t, nil, []planCase{
		{"equality", `count(for $h in //house, $p in //person where $p/home/@number = $h/number return 1)`, "600", "hash join", "", all},
		{"in a let", `sum(for $h in //house let $in := for $p in //person where $h/number = $p/home/@number return $p return count($in[age mod 2 = 0]))`, "300", "hash join", "", all},
		{"either key", `count(for $l in //letter return //person[@id = $l/@to or $l/@to = @mother])`, "179", "hash join", "", all},
		{"inequality", `count(for $h in //house, $p in //person where $p/age < 2 * $h/number return 1)`, "3540", "sorted join", "", all},
		{"a loop between", `count(for $l in //letter, $h in //house, $p in //person where $p/@id = $l/@to and $p/home/@number = $h/number return 1)`, "60", "hash join of /descendant::house", "", all},
		{"by if", `count(for $h in //house return for $p in //person return if ($p/home/@number = $h/number) then 1 else ())`, "600", "hash join", "", all},
		{"by some", `count(for $h in //house, $p in //person where some $o in $p/home satisfies $o/@number = $h/number return 1)`, "600", "hash join of /descendant::person", "", all},
		{"by every", `count(//person[let $id := @id return every $l in collection()/letter satisfies $l/@to != $id])`, "540", "hash join", "", all},
		{"by a later loop", `count(for $h in //house, $p in //person, $o in $p/home where $o/@number = $h/number return 1)`, "600", "hash join of /descendant::person", "", all},
		{"by an inner predicate", `count(for $h in //house return //person[home[@number = $h/number]])`, "600", "hash join", "", all},
		{"with positions", `sum(for $l in //letter, $p at $i in //person where $p/@id = $l/@to return $i)`, "1830", "hash join", "", all},
		{"two keys", `count(for $a in //person, $b in //person where name($a) = name($b) and $a/age = $b/age return 1)`, "600", "on $a/age = $b/age", "", all},
		{"below an ancestor", `count(for $p in //person return $p/../person[@mother = $p/@id])`, "600", "hash join", "", all},
		{"among siblings", `count(//person[age > avg(../person/age)])`, "300", "once for the loop: avg(", "", all},
		{"first of its kind", `count(//person[not(home/@number = preceding-sibling::person/home/@number)])`, "60", "hash join", "", all},
		{"repeated anywhere", `count(//nick[. = preceding::name])`, "6", "hash join", "", all},
		{"first partner", `sum(for $h in //house return //person[home/@number = $h/number][1]/age)`, "17700", "hash join", "", all},
		{"between", `count(for $h in //house, $p in //person where $p/age >= 10 * $h/number and $p/age < 10 * $h/number + 2 return 1)`, "120", "sorted join", "", all},
		{"either pair", `count(for $h in //house, $p in //person where $p/age = $h/number or $p/name = $h/street return 1)`, "60", "hash join", "", all},
		{"identity", `count(for $a in //age, $p in //person where $a/.. is $p return 1)`, "600", "hash join", "", all},
		{"greatest", `//person[not(number(age) < ../person/age)]/name/string()`, "Name599", "sort the values", "", all},
		{"index-of", `let $names := //name/string() return //nick/index-of($names, .)`, "1 | 101 | 201 | 1 | 101 | 201", "hash $names", "", all},
		{"intersect", `let $some := //person[nick] return count(//age[.. intersect $some])`, "6", "hash $some", "", all},
		{"place among siblings", `sum(//person/count(preceding-sibling::person))`, "179700", "", "", all},
		{"early test", `count(for $p in //person, $h in //house where $p/age mod 100 = 0 return 1)`, "360", "before the loop", "", all},
		{"early test that fails", `count(for $p in //person, $n in $p/absent where $p/name + 1 = 0 return 1)`, "0", "before the loop", "", all},
		{"membership", `let $to := //letter/@to return count(//person[not(@id = $to)])`, "540", "hash the values", "", all},
	})
}

func TestDeclaredKeysAreFollowedByTheValueIndex(t *testing.T) {
	settings := conf.Default()
	settings.Keys = []conf.Key{{From: "//home/@number", To: "//house", By: "number", AcrossFiles: true}}
	declared, err := rules.Compile(settings)
	if err != nil {
		t.Fatal(err)
	}
	checkPlans(t, declared, []planCase{
		{"key", `//person[@id = "p123"]/home/@number=>house/@id/string()`, "h12", "declared key", "values", 6},
	})
}

func TestNamesThatOccurNowhereAreRemarkedOn(t *testing.T) {
	snapshot := village(t).Snapshot()
	for query, want := range map[string]string{
		"//persno/name":               "no document has an element named persno; did you mean person?",
		"count(//person/mother)":      "no document has an element named mother; did you mean @mother?",
		"//person[age = -1]":          "",
		"//persno, (//age)[2]":        "",
		"//person[(age | @age) = -1]": "",
		"<made/>/made":                "",
	} {
		var said string
		if _, err := answer(query, langs.Options{}, &langs.Env{Snapshot: snapshot, Notice: func(text string) { said += text }}); err != nil || said != want {
			t.Errorf("%s: said %q (error %v), want %q", query, said, err, want)
		}
	}
}

func TestLongValuesAreComparedWithinTheBudget(t *testing.T) {
	env := &langs.Env{Snapshot: village(t).Snapshot(), Memory: 2000}
	(&testCase{query: `count(//*[. = "Name7"]), count(/*[contains(., "Name599599")]), count(/*[ends-with(., "599&#10;")])`, want: "1 | 1 | 1"}).check(t, langs.Options{}, env)
	(&testCase{query: "upper-case(/people)", want: "XPDY0130 the text of /people", fails: true}).check(t, langs.Options{}, env)
}
