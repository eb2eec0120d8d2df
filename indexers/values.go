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
	tallies []pathTally // by path
	used    []tree.PathID
}

// pathTally is about one path in the current block.
type pathTally struct {
	count int32
	flags store.PathFlags
	// last is the value last indexed, since many repeat at once.
	last    string
	hasLast bool
}

// index returns how many distinct paths the block has.
func (x *valueIndexer) index(batch *store.Batch, piece *cut.Piece, text string) int {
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
	for _, path := range x.used {
		batch.Path(path, x.tallies[path].count, x.tallies[path].flags)
		x.tallies[path] = pathTally{}
	}
	paths := len(x.used)
	x.used = x.used[:0]
	return paths
}

func (x *valueIndexer) tally(path tree.PathID) *pathTally {
	if missing := int(path) + 1 - len(x.tallies); missing > 0 {
		x.tallies = append(x.tallies, make([]pathTally, missing)...)
	}
	tally := &x.tallies[path]
	if tally.count++; tally.count == 1 {
		x.used = append(x.used, path)
	}
	return tally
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
