package main

import (
	"fmt"
	"slices"
	"strings"
)

func init() {
	measurements["queries"] = measurement{"Queries as a process (cold) and through the daemon (warm), beside BaseX", measureQueries}
	measurements["joins"] = measurement{"Joins on ten and thirty times XMark", measureJoins}
}

type query struct{ kind, text string }

// Each query gives atomic values, which the two programs print alike.
var racedQueries = map[string][]query{
	"cldr": {
		{"count", `count(//zone)`},
		{"attribute", `count(//language[@type = "pt"])`},
		{"text", `count(//exemplarCity[. = "Lisbon"])`},
		{"one document", `/ldml[identity/language/@type = "fi"][not(identity/territory)]//territory[@type = "KE"]/string()`},
		{"substring", `count(//annotation[contains(., "anchor")])`},
		{"upward", `count(//dayPeriod[@type = "noon"]/ancestor::calendar)`},
		{"grouping", `(for $u in //unit[displayName] group by $t := string($u/@type) order by count($u) descending, $t return $t)[position() <= 3]`},
	},
	"kanjidic": {
		{"text", `//character[literal = "海"]//meaning[not(@m_lang)]/string()`},
		{"range", `count(//character[misc/freq > 2400])`},
		{"two conditions", `//character[.//meaning = "boat" and misc/jlpt]/literal/string()`},
		{"negation", `count(//character[not(misc/variant)])`},
		{"regular expression", `count(//meaning[matches(., "ship$")])`},
		{"sum", `xs:integer(sum(//misc/stroke_count[1]))`},
	},
	"xmark-x10": {
		{"attribute", `/site/people/person[@id = "person7"]/name/string()`},
		{"range", `count(//closed_auction[price >= 200])`},
		{"position", `count(//open_auction[bidder[1]/increase * 2 <= bidder[last()]/increase])`},
		{"recursion", `count(//parlist//parlist//keyword)`},
		{"absence", `count(//person[empty(homepage/text())])`},
		{"sorting", `(for $i in /site/regions//item order by string($i/name), string($i/@id) return string($i/@id))[position() <= 3]`},
		{"construction", `count(<all>{for $i in //australia/item return <item name="{$i/name}">{$i/description}</item>}</all>//*)`},
		{"join", equalityJoin},
	},
}

const equalityJoin = `max(for $p in /site/people/person
	let $bought := for $c in /site/closed_auctions/closed_auction where $c/buyer/@person = $p/@id return $c
	return count($bought))`

var joins = []query{
	{"equality (as Q8)", equalityJoin},
	{"two equalities (as Q9)", `count(for $p in /site/people/person
		for $c in /site/closed_auctions/closed_auction where $p/@id = $c/buyer/@person
		return (for $i in /site/regions/europe/item where $c/itemref/@item = $i/@id return $i/name))`},
	{"inequality (as Q11)", `sum(for $p in /site/people/person
		let $cheap := for $i in /site/open_auctions/open_auction/initial where $p/profile/@income > 5000 * $i return $i
		return count($cheap))`},
}

func measureQueries(b *bench) {
	for _, corpus := range racedCorpora {
		raceQueries(b, corpus, racedQueries[corpus])
	}
}

func raceQueries(b *bench, corpus string, queries []query) {
	db := b.store(corpus)
	var cold, warm []outcome
	var texts []string
	for _, q := range queries {
		cold, texts = append(cold, b.typical("query", "--db", db, q.text)), append(texts, q.text)
	}
	copied := b.scratch() + "/x.db"
	b.run("backup", copied, "--db", db)
	d := b.watch(copied, b.corpus(corpus))
	defer d.stop()
	for _, text := range texts {
		warm = append(warm, medianOf(7, func() outcome { return d.ask("xquery", text) }))
	}
	heading(corpus, "Cold", "Warm", "BaseX cold", "BaseX warm", "Cold speed-up", "Warm speed-up")
	if !hasBaseX() {
		for i, q := range queries {
			row(q.kind, cold[i].wall, warm[i].wall)
		}
		return
	}
	var coldRatios, warmRatios []float64
	p := b.basex(corpus)
	for i, theirWarm := range p.warm(texts) {
		theirs := p.cold(texts[i])
		expect(slices.Equal(strings.Fields(theirs.stdout), strings.Fields(cold[i].stdout)), "%s gives %q, and %q in BaseX", texts[i], cold[i].stdout, theirs.stdout)
		coldRatios, warmRatios = append(coldRatios, ratio(theirs.wall, cold[i].wall)), append(warmRatios, ratio(theirWarm, warm[i].wall))
		row(queries[i].kind, cold[i].wall, warm[i].wall, theirs.wall, theirWarm, coldRatios[i], warmRatios[i])
	}
	row("geometric mean", "", "", "", "", geometricMean(coldRatios), geometricMean(warmRatios))
}

func measureJoins(b *bench) {
	heading("Join", "xmark-x10", "xmark-x30", "Growth")
	for _, q := range joins {
		small, large := b.typical("query", "--db", b.store("xmark-x10"), q.text), b.typical("query", "--db", b.store("xmark-x30"), q.text)
		expect(small.stdout != fmt.Sprintln(0), "%s joins nothing", q.text)
		row(q.kind, small.wall, large.wall, ratio(large.wall, small.wall))
	}
}
