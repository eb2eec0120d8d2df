package plan

import (
	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// blockValues gives recordTests the nodes and values of one block. It loads the text only if they need it.
type blockValues struct {
	doc     *tree.Document
	number  int32
	records []tree.Record
	found   []int32
}

func (b *blockValues) open(doc *tree.Document, number int32) {
	b.doc, b.number, b.records = doc, number, doc.Block(number).Records
}

// collect adds the nodes that a route leads to from an index, and reports whether they lie wholly in the block.
func (b *blockValues) collect(r route, index int32) bool {
	end := b.records[index].Next
	if len(r) == 0 {
		b.found = append(b.found, index)
		return end >= 0
	}
	inTag, paths := r[0].Axis == pathmatch.Attribute, b.doc.Summary.Paths
	if end < 0 && !inTag {
		return false
	} else if end < 0 {
		end = int32(len(b.records))
	}
	for i := index + 1; i < end; i = b.records[i].Next {
		switch child := &b.records[i]; {
		case inTag && !child.Kind.InTag():
			return true
		case inTag == child.Kind.InTag() && r[0].Accepts(paths[child.Path]):
			b.collect(r[1:], i)
		}
	}
	return true
}

// holder returns the record whose text is a node's whole value, or nil.
func (b *blockValues) holder(index int32) *tree.Record {
	r := &b.records[index]
	if r.HasValue() {
		return r
	}
	if last := &b.records[r.Next-1]; last.Kind == tree.Text && last.Parent == index && (r.Next == index+2 || b.records[r.Next-2].Parent == index && b.records[r.Next-2].Kind.InTag()) {
		return last
	}
	return nil
}

func (b *blockValues) value(index int32) string {
	if r := b.holder(index); r != nil {
		return b.doc.Text(b.number)[r.Start:r.End]
	}
	return b.doc.Node(tree.Pos{Block: b.number, Index: index}).String()
}

// compares reports whether "value op text" holds. Most unequal values differ in length, which needs no text.
func (b *blockValues) compares(index int32, op xdm.Comparison, text string) bool {
	if r := b.holder(index); op <= xdm.Ne && r != nil && int(r.End-r.Start) != len(text) {
		return op == xdm.Ne
	}
	return xdm.Holds(op, b.value(index), text)
}
