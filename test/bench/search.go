package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"
)

func init() {
	measurements["search"] = measurement{"The best ten hits on CLDR, beside grep listing the files that hold the first word", measureSearch}
	measurements["partitions"] = measurement{"Searches of 2 to 8 words, with and without partitions", measurePartitions}
}

var searches = []string{"anchor", "lisbon time", "flag portugal", "고양이 얼굴", "heart face smiling", "woman dark skin tone", `"new zealand" dollar`, "centim*", "giraffe tts"}

func measureSearch(b *bench) {
	heading("Search", "Time", "Blocks read", "grep", "Speed-up")
	var ratios []float64
	for _, words := range searches {
		ours := b.typical("search", "--db", b.store("cldr"), "--stats", words)
		expect(ours.stdout != "", "%s finds nothing", words)
		grep := medianOf(b.scale(3, 1), func() outcome {
			command := b.command("grep", "-rliF", "--include=*.xml", regexp.MustCompile(`\pL+`).FindString(words), b.corpus("cldr"))
			command.Env = append(command.Env, "LC_ALL=C")
			return finish(command)
		})
		ratios = append(ratios, ratio(grep.wall, ours.wall))
		row(words, ours.wall, blocksRead(ours), grep.wall, ratios[len(ratios)-1])
	}
	row("geometric mean", "", "", "", geometricMean(ratios))
}

// blocksRead words the --stats line of a query.
func blocksRead(query outcome) string {
	var stats struct {
		Read  int `json:"blocks_read"`
		Total int `json:"blocks_total"`
	}
	must(json.Unmarshal([]byte(query.stderr[strings.LastIndex(query.stderr, `{"ms"`):]), &stats))
	return fmt.Sprintf("%d of %d", stats.Read, stats.Total)
}

// measurePartitions runs a Go benchmark, since no flag turns off partitions alone.
func measurePartitions(b *bench) {
	command := exec.Command("go", "test", "xmledge/langs/keyword", "-run", "^$", "-bench", "Partitioning", "-benchtime", fmt.Sprint(b.scale(5, 1), "x"))
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	results := regexp.MustCompile(`words=(\d)/\w+\S*\s+\d+\s+(\d+) ns/op`).FindAllStringSubmatch(finish(command).stdout, -1)
	expect(len(results) == 7*3, "got %d results, not 21", len(results))
	heading("Words", "Unpartitioned", "Partitioned", "Best ten", "Speed-up of partitions")
	for ; len(results) > 0; results = results[3:] {
		const searchesInAnOperation = 10
		var each [3]time.Duration
		for i := range each {
			each[i] = get(time.ParseDuration(results[i][2]+"ns")) / searchesInAnOperation
		}
		row(results[0][1], each[0], each[1], each[2], ratio(each[0], each[1]))
	}
}
