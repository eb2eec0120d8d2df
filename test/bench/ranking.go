package main

import (
	"bufio"
	"cmp"
	"database/sql"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	_ "modernc.org/sqlite"
)

func init() {
	measurements["ranking"] = measurement{"Ranking English descriptions (nDCG@10), beside SQLite's FTS5", measureRanking}
}

// A collection is documents, and topics for which people have judged them.
type collection struct {
	name      string
	documents []abstract
	topics    []topic
}

type abstract struct {
	ID    string `json:"_id"`
	Title string `json:"title"`
	Text  string `json:"text"`
}

type topic struct {
	text   string
	grades map[string]int // by document; 0 is not relevant
}

// A ranking returns the IDs of the ten best documents for some words.
type ranking func(words []string) []string

func measureRanking(b *bench) {
	var collections []collection
	if folder := b.folders["beir"]; folder != "" {
		collections = append(collections, readBEIR(folder))
	} else {
		collections = debianCollections(b)
	}
	heading("Collection", "Documents", "Topics", "xmledge", "FTS5 bm25, Porter", "Topics won", "Topics lost")
	for _, c := range collections {
		c.topics = c.topics[:min(len(c.topics), b.scale(1000, 10))]
		peer, done := c.inFTS5()
		ours, theirs := c.scores(c.inStore(b)), c.scores(peer)
		done()
		var ourSum, theirSum float64
		outcomes := map[int]int{}
		for i := range ours {
			ourSum, theirSum = ourSum+ours[i], theirSum+theirs[i]
			outcomes[cmp.Compare(ours[i], theirs[i])]++
		}
		row(c.name, len(c.documents), len(c.topics), ourSum/float64(len(ours)), theirSum/float64(len(ours)), outcomes[1], outcomes[-1])
	}
}

func (c collection) scores(rank ranking) (scores []float64) {
	word := regexp.MustCompile(`[\pL\pN]+`)
	for _, t := range c.topics {
		var got []int
		for _, id := range rank(word.FindAllString(strings.ToLower(t.text), -1)) {
			got = append(got, t.grades[id])
		}
		ideal := slices.SortedFunc(maps.Values(t.grades), func(a, b int) int { return b - a })
		scores = append(scores, discountedGain(got)/discountedGain(ideal))
	}
	return scores
}

func discountedGain(grades []int) (sum float64) {
	for i, grade := range grades[:min(len(grades), 10)] {
		sum += float64(grade) / math.Log2(float64(i+2))
	}
	return sum
}

func (c collection) inStore(b *bench) ranking {
	file := filepath.Join(b.scratch(), "abstracts.xml")
	create(file, func(w *bufio.Writer) {
		type doc struct{ Title, Text string }
		fmt.Fprintln(w, "<docs>")
		for _, d := range c.documents {
			// One line each, so that a hit's line tells which it is.
			fmt.Fprintf(w, "%s\n", get(xml.Marshal(doc{d.Title, d.Text})))
		}
		fmt.Fprintln(w, "</docs>")
	})
	db, _ := b.freshStore(file)
	return func(words []string) (ids []string) {
		hits := b.run("search", "--db", db, "--any", "--unit", "doc", "--stem", "english", "--format", "jsonl", strings.Join(words, " "))
		for line := range strings.Lines(hits.stdout) {
			var hit struct{ Line int }
			must(json.Unmarshal([]byte(line), &hit))
			ids = append(ids, c.documents[hit.Line-2].ID)
		}
		return ids
	}
}

func (c collection) inFTS5() (rank ranking, done func() error) {
	db := get(sql.Open("sqlite", ":memory:"))
	db.SetMaxOpenConns(1)
	get(db.Exec("CREATE VIRTUAL TABLE docs USING fts5(id UNINDEXED, title, text, tokenize = 'porter unicode61'); BEGIN"))
	for _, d := range c.documents {
		get(db.Exec("INSERT INTO docs VALUES (?, ?, ?)", d.ID, d.Title, d.Text))
	}
	get(db.Exec("COMMIT"))
	return func(words []string) (ids []string) {
		rows := get(db.Query("SELECT id FROM docs WHERE docs MATCH ? ORDER BY bm25(docs) LIMIT 10", strings.Join(words, " OR ")))
		defer rows.Close()
		for rows.Next() {
			var id string
			must(rows.Scan(&id))
			ids = append(ids, id)
		}
		must(rows.Err())
		return ids
	}, db.Close
}
