package search

import (
	"cmp"
	"encoding/binary"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
)

// A Source is a collection of documents and the words in them.
// Its methods panic with a tree.Fault if it cannot be read.
type Source interface {
	// Find returns the directory of each pattern. Their entries cover at least the documents
	// whose set of patterns is wanted, and the other methods take those documents' numbers,
	// which follow the documents' order. It may be called once.
	Find(patterns []*match.Pattern, wanted func(patterns match.Set) bool) []Directory
	// MayHave returns a test that passes every block with a value on a chosen path.
	MayHave(chosen func(*tree.Path) bool) func(Place) bool
	// Extent returns the extent of a block.
	Extent(Place) blockwords.Extent
	// Column returns the word counts of a block.
	Column(Place) []byte
	// HasSpans reports whether a document has several blocks.
	HasSpans(document int32) bool
	// Scope returns the parts of a document in which hits may lie.
	Scope(document int32) Scope
	// Open returns a document.
	Open(document int32) *tree.Document
}

// A Directory lists the blocks that hold a pattern.
type Directory struct {
	Total
	Entries []Entry // by place
}

// A Total counts a pattern or term in the whole collection, whatever the scope.
type Total struct{ Occurrences, Documents int64 }

// A Place is a block, by the number of its document and its number in that.
type Place struct{ Document, Block int32 }

// Compare orders places as their documents and blocks are ordered.
func (p Place) Compare(other Place) int {
	if p.Document != other.Document {
		return cmp.Compare(p.Document, other.Document)
	}
	return cmp.Compare(p.Block, other.Block)
}

// An Entry is a pattern's occurrences in one block, packed as varints:
//
//	occurrence = +position<<1            a signed difference from the one before
//	           | +position<<1|1 parts    where the key covers several word numbers
type Entry struct {
	Place
	Count  uint32
	last   uint32
	packed []byte
}

// Add appends positions of a key that covers so many word numbers.
func (e *Entry) Add(parts uint32, positions ...uint32) {
	packed := slices.Grow(e.packed, len(positions)*3/2)
	for _, position := range positions {
		if step := (int64(position) - int64(e.last)) << 1; parts == 1 {
			packed = binary.AppendVarint(packed, step)
		} else {
			packed = binary.AppendUvarint(binary.AppendVarint(packed, step|1), uint64(parts))
		}
		e.last = position
	}
	e.packed, e.Count = packed, e.Count+uint32(len(positions))
}

// appendTo unpacks the entry, in the order of match.Sort.
func (e *Entry) appendTo(list []match.Occurrence, pattern *match.Pattern) []match.Occurrence {
	start, position, sorted := len(list), int64(0), true
	for rest := e.packed; len(rest) > 0; {
		step, length := binary.Varint(rest)
		parts := uint64(1)
		if rest = rest[length:]; step&1 != 0 {
			parts, length = binary.Uvarint(rest)
			rest = rest[length:]
		}
		position, sorted = position+step>>1, sorted && (step > 1 || len(list) == start)
		number, size := blockwords.ParsePosition(uint32(position))
		list = append(list, match.Occurrence{First: number, End: number + pattern.Width(uint32(parts)), Size: size})
	}
	if !sorted {
		match.Sort(list[start:])
	}
	return list
}
