package tree

import "encoding/binary"

// Pos is a place in a document: a block's number in the outline, and an index in it.
type Pos struct{ Block, Index int32 }

// Before reports whether p comes before q.
func (p Pos) Before(q Pos) bool {
	return p.Block < q.Block || p.Block == q.Block && p.Index < q.Index
}

// Outline ties a document's blocks together. It holds all that depends on a
// block's place, so that a change in one block leaves the others as they are.
type Outline struct {
	Blocks []Entry
	// Spans are the nodes whose subtrees cross a block boundary, in document
	// order. Unless there is only one block, the first is the document node.
	Spans []Span
}

// Entry is a block's place in its document.
type Entry struct {
	ID        BlockID
	Offset    int64 // of its source in the document's text
	Line      int64 // of its first byte, from 1
	Nodes     int32 // how many records it has
	Inside    int32 // the span that is its first node's parent; -1 for the first block
	FirstSpan int32 // the number of spans that begin in earlier blocks
	Tallies   Tallies
}

// Span is a node whose subtree crosses a block boundary.
type Span struct {
	Parent    int32 // a span; -1 for the document
	Path      PathID
	Start     Pos
	End       Pos   // just after its last descendant, in that descendant's block
	EndOffset int64 // just after its source, in the document's text
	Bytes     int64 // as Node.Bytes
	Rank      int32 // among all its siblings, from 1
	Position  int32 // among its siblings of the same name, from 1
}

// Tallies counts the earlier siblings of the nodes in a block whose parents
// began before it. It is a list of varint triples: how many spans up from the
// entry's Inside, a path, and the number of that span's children in earlier
// blocks with the path's kind and local name. Path 0 counts all children.
// Counts of zero are left out.
type Tallies []byte

// Add appends one count.
func (t Tallies) Add(up int32, path PathID, count int32) Tallies {
	t = binary.AppendUvarint(t, uint64(up))
	t = binary.AppendUvarint(t, uint64(path))
	return binary.AppendUvarint(t, uint64(count))
}

func (t Tallies) count(up int32, path PathID) int {
	for len(t) > 0 {
		var triple [3]uint64
		for i := range triple {
			v, n := binary.Uvarint(t)
			if n <= 0 {
				return 0
			}
			triple[i], t = v, t[n:]
		}
		if triple[0] == uint64(up) && triple[1] == uint64(path) {
			return int(triple[2])
		}
	}
	return 0
}

// ParentSpan returns the span that a negative Record.Parent in a block stands for.
func (o *Outline) ParentSpan(block, parent int32) int32 {
	span := o.Blocks[block].Inside
	for ; parent < -1; parent++ {
		span = o.Spans[span].Parent
	}
	return span
}

// OwnSpan returns the span that a negative Record.Next in a block stands for.
func (o *Outline) OwnSpan(block, next int32) int32 {
	return o.Blocks[block].FirstSpan - 1 - next
}
