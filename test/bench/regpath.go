package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
)

func init() {
	measurements["regpath"] = measurement{"Regular paths: the forward walk, the summary join and the rewritten query", measureRegpath}
}

// A rewriting is a query, and a view that holds some or all of its body in other words.
type rewriting struct{ title, query, view string }

var worldRewritings = []rewriting{
	{"cities of one country",
		`q(c, n) :- x (country) c, c (name."South Korea") k, c (_*.city.name) n`,
		`v(c, n) :- x (country) c, c (_*.city.name) n`},
	{"rivers that drain into one sea",
		`q(n) :- x (river) r, r (to.@water.(river.to.@water)*.sea) s, s (name."Black Sea") k, r (name) n`,
		`v(r, s) :- x (river) r, r ((to.@water.river)*.to.@water.sea) s`},
	{"all pairs of countries joined by land",
		`q(a, b) :- x (country) c, c (@car_code) a, c ((border.@country.country)+.@car_code) b`,
		`v(c, b) :- x (country) c, c (border.@country.country.(border.@country.country)*.@car_code) b`},
}

var auctionRewritings = []rewriting{
	{"keywords in nested lists",
		`q(k) :- x (africa._*.(parlist.listitem)+.text._*.keyword) k`,
		`v(k) :- x (africa._*.parlist.listitem.text._*.keyword) k`},
	{"auctions with a party from one country",
		`q(i) :- x (open_auction) a, a ((seller|bidder.personref).@person.person) p, p (address.country."United States") c, a (@id) i`,
		`v(a, p) :- x (open_auction) a, a (seller.@person.person|bidder.personref.@person.person) p, p (address.country."United States") c`},
	{"items of watched auctions",
		`q(n) :- x (person) p, p (watches.watch.@open_auction.open_auction.itemref.@item.item.name) n`,
		`v(p, n) :- x (person) p, p (watches.watch.@open_auction.open_auction.itemref.@item.item.name) n`},
}

func measureRegpath(b *bench) {
	heading("Corpus", "Query", "Rows", "Forward walk", "Summary join", "Rewritten", "Filling the view")
	world := b.corpusOr("mondial", func(folder string) { create(filepath.Join(folder, "world.xml"), writeWorld) })
	compareRewritings(b, "mondial", world, worldRewritings)
	compareRewritings(b, "xmark-x10", b.corpus("xmark-x10"), auctionRewritings)
	fmt.Println("\nProcessor time of a whole command.")
}

func compareRewritings(b *bench, corpus, folder string, rewritings []rewriting) {
	db, _ := b.freshStore(folder)
	for _, r := range rewritings {
		ask := func(flags ...string) outcome {
			return b.typical(append([]string{"query", "--db", db, "--lang", "regpath", "--stats", "--format", "csv", r.query}, flags...)...)
		}
		walk, join := ask("--no-index"), ask()
		filling := b.run("view", "add", "v", "--db", db, "--lang", "regpath", r.view)
		rewritten := ask()
		b.run("view", "drop", "v", "--db", db)
		rows := len(get(csv.NewReader(strings.NewReader(walk.stdout)).ReadAll())) - 1
		expect(rows > 0 && walk.stdout == join.stdout && walk.stdout == rewritten.stdout, "%s: the answers differ or are empty", r.title)
		expect(strings.Contains(rewritten.stderr, `"views":["v"]`), "%s: the view was not used", r.title)
		row(corpus, r.title, rows, walk.cpu, join.cpu, rewritten.cpu, filling.cpu)
	}
}

// writeWorld writes countries, rivers and seas in the shape of the Mondial database, and about its size.
func writeWorld(w *bufio.Writer) {
	const countries, rivers, seas = 240, 600, 50
	random := rand.New(rand.NewPCG(6, 0))
	text := newProse(random)
	name := func(i int, first string) string {
		if i > 0 {
			first = text.words(2)
		}
		return "<name>" + first + "</name>"
	}
	w.WriteString("<mondial>\n")
	for c := range countries {
		fmt.Fprintf(w, `<country id="c%d" car_code="C%[1]d">%s`, c, name(c, "South Korea"))
		for range 3 { // within a continent of 80
			fmt.Fprintf(w, `<border country="c%d" length="%d"/>`, c/80*80+random.IntN(80), random.IntN(2000))
		}
		for range 6 {
			w.WriteString("\n<province>" + name(1, ""))
			for range 1 + random.IntN(4) {
				w.WriteString("\n<city>" + name(1, ""))
				for year := range 10 {
					fmt.Fprintf(w, `<population year="%d" measured="census">%d</population>`, 1930+10*year, random.IntN(1e6))
				}
				w.WriteString("</city>")
			}
			w.WriteString("</province>")
		}
		w.WriteString("</country>\n")
	}
	for s := range seas {
		fmt.Fprintf(w, "<sea id=\"w%d\">%s</sea>\n", s, name(s, "Black Sea"))
	}
	for r := seas; r < seas+rivers; r++ {
		fmt.Fprintf(w, "<river id=\"w%d\">%s<to water=\"w%d\"/></river>\n", r, name(r, ""), random.IntN(r-seas+1))
	}
	w.WriteString("</mondial>\n")
}
