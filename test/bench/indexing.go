package main

import (
	"os"
	"path/filepath"
)

func init() {
	measurements["index"] = measurement{"Indexing, beside BaseX", measureIndexing}
	measurements["growth"] = measurement{"Indexing ten times the data, and in less memory", measureGrowth}
}

var racedCorpora = []string{"cldr", "kanjidic", "xmark-x10"}

func measureIndexing(b *bench) {
	heading("Corpus", "Input", "Time", "Memory", "Store", "Store / input", "BaseX time", "BaseX memory", "BaseX store", "Speed-up")
	for _, corpus := range racedCorpora {
		input := sizeOf(b.corpus(corpus), ".xml")
		db, cost := b.freshStore(b.corpus(corpus))
		b.stores[corpus] = db
		size := sizeOf(filepath.Dir(db), "")
		cells := []any{corpus, input, cost.wall, cost.peak, size, ratio(size, input)}
		if hasBaseX() {
			p := b.basex(corpus)
			cells = append(cells, p.creation.wall, p.creation.peak, sizeOf(p.home, ""), ratio(p.creation.wall, cost.wall))
		}
		row(cells...)
	}
}

func measureGrowth(b *bench) {
	heading("Corpus", "--memory", "Input", "Time", "Peak memory")
	for _, trial := range [][2]string{{"xmark-x10", "192MB"}, {"xmark-x100", "192MB"}, {"cldr", "64MB"}} {
		folder := b.corpus(trial[0])
		db, cost := b.freshStore(folder, "--memory", trial[1])
		row(trial[0], trial[1], sizeOf(folder, ".xml"), cost.wall, cost.peak)
		must(os.RemoveAll(filepath.Dir(db)))
	}
}
