package main

import (
	"os/exec"
	"strconv"
	"strings"
)

func init() {
	measurements["once"] = measurement{"One question with --in and no store, beside xmllint", measureOnce}
}

// oneOffQueries are XPath 1.0 too, and give numbers that add up over files.
var oneOffQueries = map[string][]string{
	"cldr":      {`count(//exemplarCity[contains(., "a")])`, `count(//calendar[count(.//month) > 24])`},
	"kanjidic":  {`count(//character[misc/grade = 1])`, `count(//meaning[string-length(.) > 20])`},
	"xmark-x10": {`count(//closed_auction[price > 100])`, `count(//item[contains(description, "gold")])`},
}

func measureOnce(b *bench) {
	_, noPeer := exec.LookPath("xmllint")
	heading("Corpus", "Query", "Time", "Memory", "xmllint", "Speed-up")
	for _, corpus := range racedCorpora {
		for _, query := range oneOffQueries[corpus] {
			args := []string{"query", "--in", b.corpus(corpus), query}
			ours := b.typical(args...)
			cells := []any{corpus, "`" + query + "`", ours.wall, b.weigh(b.command(b.binary, args...)).peak}
			if noPeer == nil {
				peerArgs := append([]string{"--xpath", query}, xmlFilesIn(b.corpus(corpus))...)
				peer := medianOf(b.scale(3, 1), func() outcome { return finish(b.command("xmllint", peerArgs...)) })
				expect(sumOf(ours.stdout) == sumOf(peer.stdout), "%s: got %s, but xmllint %v", query, ours.stdout, sumOf(peer.stdout))
				cells = append(cells, peer.wall, ratio(peer.wall, ours.wall))
			}
			row(cells...)
		}
	}
}

func sumOf(numbers string) (sum float64) {
	for _, number := range strings.Fields(numbers) {
		sum += get(strconv.ParseFloat(number, 64))
	}
	return sum
}
