package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	measurements["plugins"] = measurement{"Lua rankers over 10,000 hits, beside the built-in one", measureRankers}
}

func measureRankers(b *bench) {
	const hits = 10_000
	folder, plugins := b.scratch(), b.scratch()
	create(filepath.Join(folder, "notes.xml"), func(w *bufio.Writer) {
		random := rand.New(rand.NewPCG(7, 0))
		text := newProse(random)
		w.WriteString("<notes>\n")
		for i := range hits {
			fmt.Fprintf(w, "<note date=\"%d-03-01\"><title>%s</title><p>%s lighthouse %s</p></note>\n",
				2000+i%25, text.words(3), text.words(1+random.IntN(20)), text.words(1+random.IntN(20)))
		}
		w.WriteString("</notes>\n")
	})
	const short = `xmledge.ranker("short", function(hit) return hit.score / #hit.node:text() end)`
	must(os.WriteFile(filepath.Join(plugins, "short.lua"), []byte(short), 0o644))
	db, _ := b.freshStore(folder)
	heading("Ranker", "Ranking all", "Against the built-in", "Printing all too", "Against the built-in", "The best 10")
	var builtInRanked, builtInPrinted outcome
	for _, ranker := range []string{"relevance", "short", "title-boost", "recency"} {
		ask := func(args ...string) outcome {
			return b.typical(append(args, "--db", db, "--plugins", plugins, "--rank", ranker)...)
		}
		ranked, printed := ask("query", "count(search('lighthouse'))"), ask("search", "lighthouse", "--limit", "0", "--format", "csv")
		expect(ranked.stdout == fmt.Sprintln(hits) && strings.Count(printed.stdout, "\n") == hits+1, "%s did not give every hit", ranker)
		if ranker == "relevance" {
			builtInRanked, builtInPrinted = ranked, printed
		}
		row(ranker, ranked.cpu, ratio(ranked.cpu, builtInRanked.cpu), printed.cpu, ratio(printed.cpu, builtInPrinted.cpu), ask("search", "lighthouse").cpu)
	}
	fmt.Printf("\nProcessor time of a whole command. The ranker short is `%s`.\n", short)
}
