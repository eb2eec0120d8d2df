package main

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"strings"
)

func init() {
	measurements["scans"] = measurement{"Queries that no index narrows, as a process, beside pugixml on the raw files", measureScans}
}

// These are XPath 1.0, and their answers for each file add up to that for all.
var scanQueries = map[string][]query{
	"cldr": {
		{"string functions", `count(//annotation[substring-before(., " ") = substring-after(., "| ")])`},
		{"inequality", `count(//displayName[@count != "one"])`},
		{"every element", `count(//*[count(*) = 3])`},
	},
	"kanjidic": {
		{"counts compared", `count(//character[count(.//variant) > count(.//nanori)])`},
		{"lengths", `count(//dic_ref[string-length(.) > 3])`},
		{"sum", `sum(//misc/grade)`},
	},
	"xmark-x10": {
		{"long text", `count(//mail[string-length(text) > 500])`},
		{"arithmetic", `count(//closed_auction[price > 50 * quantity])`},
		{"siblings", `count(//bidder[number(increase) > preceding-sibling::bidder[1]/increase])`},
	},
}

// pugiSource parses each file afresh, and prints the sum of an XPath's numbers.
const pugiSource = `#include <cstdio>
#include <pugixml.hpp>
int main(int count, char** arguments) {
	const pugi::xpath_query query(arguments[1]);
	double total = 0;
	for (char** file = arguments + 2; *file; file++) {
		pugi::xml_document parsed;
		if (!parsed.load_file(*file, pugi::parse_default | pugi::parse_ws_pcdata)) return 1;
		total += query.evaluate_number(parsed);
	}
	std::printf("%.0f\n", total);
}`

// buildPugi returns the peer's program, or "" if g++ or pugixml is missing.
func (b *bench) buildPugi() string {
	program := filepath.Join(b.scratch(), "pugi")
	compile := exec.Command("g++", "-O2", "-x", "c++", "-", "-lpugixml", "-o", program)
	if compile.Stdin = strings.NewReader(pugiSource); compile.Run() != nil {
		return ""
	}
	return program
}

func xmlFilesIn(folder string) (files []string) {
	err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".xml") {
			files = append(files, path)
		}
		return err
	})
	expect(err == nil, "listing %s: %v", folder, err)
	return files
}

func measureScans(b *bench) {
	pugi := b.buildPugi()
	for _, corpus := range racedCorpora {
		heading(corpus, "All cores", "One core", "pugixml", "Speed-up")
		db, files := b.store(corpus), xmlFilesIn(b.corpus(corpus))
		var ratios []float64
		for _, q := range scanQueries[corpus] {
			all := b.typical("query", "--db", db, q.text)
			one := medianOf(b.scale(3, 1), func() outcome {
				command := b.command(b.binary, "query", "--db", db, q.text)
				command.Env = append(command.Env, "GOMAXPROCS=1")
				return finish(command)
			})
			expect(one.stdout == all.stdout, "%s gives %q on one core, and %q on all", q.text, one.stdout, all.stdout)
			if pugi == "" {
				row(q.kind, all.wall, one.wall)
				continue
			}
			theirs := medianOf(b.scale(3, 1), func() outcome { return finish(b.command(pugi, append([]string{q.text}, files...)...)) })
			expect(theirs.stdout == all.stdout, "%s gives %q, and %q in pugixml", q.text, all.stdout, theirs.stdout)
			ratios = append(ratios, ratio(theirs.wall, all.wall))
			row(q.kind, all.wall, one.wall, theirs.wall, ratios[len(ratios)-1])
		}
		if ratios != nil {
			row("geometric mean", "", "", "", geometricMean(ratios))
		}
	}
}
