package tree

import (
	"cmp"
	"iter"
	"math"
	"sort"
	"strings"
)

// Node is a place in a document. Compare nodes with Is, not ==: one stored
// document may be open more than once. The zero Node is no node.
type Node struct {
	_   [0]func()
	doc *Document
	at  Pos
}

// Key identifies a node, for use in maps.
type Key struct {
	Document int64
	Pos
}

// Valid reports whether n is a node.
func (n Node) Valid() bool { return n.doc != nil }

// Document returns the document or tree that holds n.
func (n Node) Document() *Document {
	if e := n.doc.excerpt; e != nil {
		return e.whole
	}
	return n.doc
}

// Pos returns n's place in its document.
func (n Node) Pos() Pos { return n.at }

// Key returns n's identity.
func (n Node) Key() Key { return Key{n.doc.ID, n.at} }

// Is reports whether n and other are the same node.
func (n Node) Is(other Node) bool { return n.at == other.at && n.doc.ID == other.doc.ID }

// Compare orders nodes in document order, across documents too.
func (n Node) Compare(other Node) int {
	if n.doc.ID != other.doc.ID {
		return n.doc.Compare(other.doc)
	}
	if n.at.Block != other.at.Block {
		return cmp.Compare(n.at.Block, other.at.Block)
	}
	return cmp.Compare(n.at.Index, other.at.Index)
}

// Contains reports whether other is n, or lies below it as a descendant or attribute.
func (n Node) Contains(other Node) bool {
	return n.doc.ID == other.doc.ID && !other.at.Before(n.at) && other.at.Before(n.End())
}

// Record returns n's row in its block.
func (n Node) Record() *Record { return &n.doc.Block(n.at.Block).Records[n.at.Index] }

// unloadedSpan returns n's span if it is one and its block is not at hand, so
// that walking up from a node seldom reads another block.
func (n Node) unloadedSpan() *Span {
	if n.doc.slot(n.at.Block).block != nil {
		return nil
	}
	blocks, spans := n.doc.Outline.Blocks, n.doc.Outline.Spans
	if next := int(n.at.Block) + 1; next < len(blocks) {
		spans = spans[blocks[n.at.Block].FirstSpan:blocks[next].FirstSpan]
		if i := sort.Search(len(spans), func(i int) bool { return spans[i].Start.Index >= n.at.Index }); i < len(spans) && spans[i].Start == n.at {
			return &spans[i]
		}
	}
	return nil
}

// Path returns n's path in its document's summary.
func (n Node) Path() *Path {
	if b := n.doc.slot(n.at.Block).block; b != nil {
		return n.doc.Summary.Paths[b.Records[n.at.Index].Path]
	}
	if span := n.unloadedSpan(); span != nil {
		return n.doc.Summary.Paths[span.Path]
	}
	if n.at == (Pos{}) {
		return n.doc.Summary.Root()
	}
	return n.doc.Summary.Paths[n.Record().Path]
}

// Kind returns n's kind.
func (n Node) Kind() Kind { return n.Path().Kind }

// Name returns n's name, which is empty for a document, text or comment.
func (n Node) Name() Name { return n.Path().Name }

// End returns the place just after n's subtree. It lies in the block of the
// last descendant, so its Index may equal that block's length.
func (n Node) End() Pos {
	if span := n.unloadedSpan(); span != nil {
		return span.End
	}
	if n.at == (Pos{}) && len(n.doc.Outline.Blocks) == 1 && n.doc.Stored() {
		return Pos{0, n.doc.Outline.Blocks[0].Nodes}
	}
	next := n.Record().Next
	if next >= 0 {
		return Pos{n.at.Block, next}
	}
	return n.doc.Outline.Spans[n.doc.Outline.OwnSpan(n.at.Block, next)].End
}

// String returns n's string value.
func (n Node) String() string {
	records := n.doc.Block(n.at.Block).Records
	r := &records[n.at.Index]
	if r.HasValue() {
		return n.doc.Text(n.at.Block)[r.Start:r.End]
	}
	if r.Next >= 0 {
		first := n.at.Index + 1
		for first < r.Next && records[first].Kind.InTag() {
			first++
		}
		if first == r.Next {
			return ""
		}
		if only := &records[first]; first+1 == r.Next && only.Kind == Text {
			return n.doc.Text(n.at.Block)[only.Start:only.End]
		}
		return joinTexts(records[first:r.Next], n.doc.Text(n.at.Block))
	}
	var all strings.Builder
	limit := math.MaxInt
	if n.doc.reader != nil && n.doc.reader.MaxValue > 0 {
		limit = n.doc.reader.MaxValue
		all.Grow(int(min(n.Bytes()+n.Bytes()/8, int64(limit))))
	}
	for piece := range n.Texts() {
		if len(piece) > limit-all.Len() {
			panic(Fault{&LongValueError{n.Path().String(), n.doc.File}})
		}
		all.WriteString(piece)
	}
	return all.String()
}

func joinTexts(records []Record, text string) string {
	size := 0
	for i := range records {
		if r := &records[i]; r.Kind == Text {
			size += int(r.End - r.Start)
		}
	}
	var all strings.Builder
	all.Grow(size)
	for i := range records {
		if r := &records[i]; r.Kind == Text {
			all.WriteString(text[r.Start:r.End])
		}
	}
	return all.String()
}

// LongValueError is the Fault of a string value that is over a Reader's MaxValue.
type LongValueError struct{ Path, File string }

func (e *LongValueError) Error() string {
	return "the text of " + e.Path + " in " + e.File + " is too long to hold"
}

// Texts yields n's string value in pieces, so that a large one need not be held.
func (n Node) Texts() iter.Seq[string] { return n.EachText }

// EachText is Texts for a caller that must not allocate.
func (n Node) EachText(yield func(string) bool) {
	if n.Record().HasValue() {
		yield(n.String())
		return
	}
	n.doc.walk(n.at, n.End(), func(at Pos, r *Record) bool {
		return r.Kind != Text || yield(n.doc.Text(at.Block)[r.Start:r.End])
	})
}

// Bytes returns the length of the attribute values and the text that is not
// blank in n's subtree. It reads at most one block, and no text.
func (n Node) Bytes() int64 {
	if span := n.unloadedSpan(); span != nil {
		return span.Bytes
	}
	records := n.doc.Block(n.at.Block).Records
	next := records[n.at.Index].Next
	if next < 0 {
		return n.doc.Outline.Spans[n.doc.Outline.OwnSpan(n.at.Block, next)].Bytes
	}
	var total int64
	for i := n.at.Index; i < next; i++ {
		total += records[i].Bytes()
	}
	return total
}

// walk visits the records from one place up to another, until visit returns false.
func (d *Document) walk(from, to Pos, visit func(Pos, *Record) bool) {
	for at := from; at.Before(to); at = (Pos{at.Block + 1, 0}) {
		records := d.Block(at.Block).Records
		if at.Block == to.Block {
			records = records[:to.Index]
		}
		for ; int(at.Index) < len(records); at.Index++ {
			if !visit(at, &records[at.Index]) {
				return
			}
		}
	}
}
