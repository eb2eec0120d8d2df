package indexers

import (
	"math"
	"strings"

	"xmledge/indexers/internal/cut"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// valueIndexer gives a block's keys in the path, value and reference indexes.
type valueIndexer struct {
	tallies []pathTally // of the block's paths
	places  []int32     // by path: 1 + its index in tallies, or 0
}

// pathTally is about one path in the current block.
type pathTally struct {
	path  tree.PathID
	count int32
	flags store.PathFlags
	// last is the value last indexed, since many repeat at once.
	hasLast bool
	last    string
}

// count is index for the path index alone.
func (x *valueIndexer) count(records []tree.Record) {
	for i := range records {
		x.tally(records[i].Path).flags = store.SomeUnindexed | store.SomeNotNumbers
	}
}

func (x *valueIndexer) index(batch *store.Batch, piece *cut.Piece, text string) {
	records := piece.Block.Records
	for i := range records {
		tally := x.tally(records[i].Path)
		value, ok := indexedValue(records, i, text)
		if !ok {
			tally.flags = store.SomeUnindexed | store.SomeNotNumbers
		} else if !tally.hasLast || value != tally.last {
			tally.last, tally.hasLast = value, true
			tally.flags |= indexValue(batch, records[i].Path, value)
		}
	}
	for _, link := range piece.Links {
		r := &records[link.Index]
		indexLink(batch, link, text[r.Start:r.End])
	}
}

// endBlock adds the keys of the path index, and returns how many they are.
func (x *valueIndexer) endBlock(batch *store.Batch) int {
	for _, tally := range x.tallies {
		batch.Path(tally.path, tally.count, tally.flags)
		x.places[tally.path] = 0
	}
	paths := len(x.tallies)
	clear(x.tallies)
	x.tallies = x.tallies[:0]
	return paths
}

func (x *valueIndexer) tally(path tree.PathID) *pathTally {
	if int(path) >= len(x.places) || x.places[path] == 0 {
		x.begin(path)
	}
	tally := &x.tallies[x.places[path]-1]
	tally.count++
	return tally
}

func (x *valueIndexer) begin(path tree.PathID) {
	if missing := int(path) + 1 - len(x.places); missing > 0 {
		x.places = append(x.places, make([]int32, missing)...)
	}
	x.tallies = append(x.tallies, pathTally{path: path})
	x.places[path] = int32(len(x.tallies))
}

// indexedValue returns the value of an attribute, or of an element whose only child, if it has any, is text.
func indexedValue(records []tree.Record, index int, text string) (string, bool) {
	r := &records[index]
	if r.Kind == tree.Attribute {
		return text[r.Start:r.End], true
	}
	if r.Kind != tree.Element || r.Next < 0 {
		return "", false
	}
	first := int32(index) + 1
	for first < r.Next && records[first].Kind.InTag() {
		first++
	}
	if first == r.Next {
		return "", true
	}
	only := &records[first]
	if first+1 != r.Next || only.Kind != tree.Text {
		return "", false
	}
	return text[only.Start:only.End], true
}

func indexValue(batch *store.Batch, path tree.PathID, value string) store.PathFlags {
	batch.Text(path, value)
	number, ok := tree.ParseNumber(value)
	if !ok || math.IsNaN(number) {
		return store.SomeNotNumbers
	}
	batch.Number(path, number)
	return 0
}

func indexLink(batch *store.Batch, link cut.Link, value string) {
	if link.IsID {
		batch.ID(strings.Trim(value, " \t\r\n"))
	}
	if link.Refers {
		for id := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == ' ' || r == '\t' || r == '\r' || r == '\n' }) {
			batch.Reference(id)
		}
	}
}
