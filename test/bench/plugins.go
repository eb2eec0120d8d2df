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
	search := func(ranker string, limit int) outcome {
		return b.typical("search", "lighthouse", "--db", db, "--plugins", plugins, "--rank", ranker, "--limit", fmt.Sprint(limit), "--format", "csv")
	}
	heading("Ranker", "All hits", "Against the built-in", "The best 10")
	builtIn := search("relevance", 0)
	for _, ranker := range []string{"relevance", "short", "title-boost", "recency"} {
		all := builtIn
		if ranker != "relevance" {
			all = search(ranker, 0)
		}
		expect(strings.Count(all.stdout, "\n") == hits+1, "%s did not give every hit", ranker)
		row(ranker, all.cpu, ratio(all.cpu, builtIn.cpu), search(ranker, 10).cpu)
	}
	fmt.Printf("\nProcessor time of a whole command. The ranker short is `%s`.\n", short)
}
