package main

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// readBEIR reads a collection in the layout of the BEIR benchmark: corpus.jsonl, queries.jsonl and qrels/test.tsv.
func readBEIR(folder string) collection {
	read := func(name string) (records []abstract) {
		for line := range strings.Lines(string(get(os.ReadFile(filepath.Join(folder, name))))) {
			var record abstract
			must(json.Unmarshal([]byte(line), &record))
			records = append(records, record)
		}
		return records
	}
	grades := map[string]map[string]int{}
	for line := range strings.Lines(string(get(os.ReadFile(filepath.Join(folder, "qrels", "test.tsv"))))) {
		fields := append(strings.Fields(line), "", "", "")
		if grade, _ := strconv.Atoi(fields[2]); grade > 0 { // The heading has none.
			if grades[fields[0]] == nil {
				grades[fields[0]] = map[string]int{}
			}
			grades[fields[0]][fields[1]] = grade
		}
	}
	c := collection{name: filepath.Base(folder), documents: read("corpus.jsonl")}
	for _, query := range read("queries.jsonl") {
		if grades[query.ID] != nil {
			c.topics = append(c.topics, topic{query.Text, grades[query.ID]})
		}
	}
	return c
}

// debianCollections makes topics of the tags that Debian's contributors have given its
// packages (Debtags): a tag's description is the query, and the packages that bear it are
// relevant. One collection asks by a tag's short description, and one by its long one.
func debianCollections(b *bench) []collection {
	vocabulary := get(os.ReadFile(installed("debtags", "/usr/share/debtags/vocabulary")))
	var documents []abstract
	bearers, seen := map[string]map[string]int{}, map[string]bool{}
	descriptions := map[string]string{}
	for _, p := range aptLists(b, "*_Translation-en*") {
		descriptions[p["Description-md5"]] = p["Description-en"]
	}
	for _, p := range aptLists(b, "*_Packages*") {
		title, text, _ := strings.Cut(descriptions[p["Description-md5"]], "\n")
		// One package for each source, since those of one source have much the same description.
		source, _, _ := strings.Cut(cmp.Or(p["Source"], p["Package"]), " ")
		if seen[source] || text == "" || !strings.Contains(p["Tag"], "role::program") {
			continue
		}
		seen[source], documents = true, append(documents, abstract{p["Package"], title, text})
		for tag := range strings.FieldsSeq(strings.ReplaceAll(p["Tag"], ",", " ")) {
			if bearers[tag] == nil {
				bearers[tag] = map[string]int{}
			}
			bearers[tag][p["Package"]] = 1
		}
	}
	short, long := collection{name: "Debtags, short topics", documents: documents}, collection{name: "Debtags, long topics", documents: documents}
	subjects := regexp.MustCompile(`^(accessibility|admin|devel|field|game|hardware|mail|network|protocol|security|sound|use|web|works-with|works-with-format)::[^A-Z]*$`)
	for _, p := range paragraphs(string(vocabulary)) {
		if grades := bearers[p["Tag"]]; subjects.MatchString(p["Tag"]) && len(grades) >= 5 {
			title, text, _ := strings.Cut(p["Description"], "\n")
			if short.topics = append(short.topics, topic{title, grades}); text != "" {
				text, _, _ = strings.Cut(text, "\n .")
				long.topics = append(long.topics, topic{title + " " + text, grades})
			}
		}
	}
	return []collection{short, long}
}

func aptLists(b *bench, pattern string) []map[string]string {
	files := get(filepath.Glob("/var/lib/apt/lists/" + pattern))
	expect(len(files) > 0, "apt has no list %s: run apt-get -o Acquire::Languages=en update", pattern)
	return paragraphs(finish(b.command("/usr/lib/apt/apt-helper", append([]string{"cat-file"}, files...)...)).stdout)
}

// paragraphs reads Debian's control format.
func paragraphs(text string) (all []map[string]string) {
	field := regexp.MustCompile(`(?m)^([\w-]+): (.*(?:\n .*)*)`)
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		fields := map[string]string{}
		for _, found := range field.FindAllStringSubmatch(paragraph, -1) {
			fields[found[1]] = found[2]
		}
		all = append(all, fields)
	}
	return all
}
