package eval

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	itemBytes = 48 // an Item, and its share of a slice's spare room
	// SmallBuffer is the length up to which a Buffer is reused, and its text is not worth detaching
	// from its block. The memory of a longer value that a variable has had is never written again.
	SmallBuffer = 256
)

// A Buffer is a sequence in memory, counted against the run's budget until it is released.
type Buffer struct {
	Items []Item
	run   *run
	at    syntax.Pos
	bytes int64
}

// NewBuffer returns an empty Buffer for the expression at that place.
func (f *Frame) NewBuffer(at syntax.Pos) *Buffer {
	r := f.run
	if last := len(r.spareBuffers) - 1; last >= 0 {
		b := r.spareBuffers[last]
		r.spareBuffers, b.at = r.spareBuffers[:last], at
		return b
	}
	return &Buffer{run: r, at: at}
}

// Add appends an item.
func (b *Buffer) Add(item Item) {
	if item.Atom != nil && len(b.Items) >= SmallBuffer {
		item.Atom = Detach(item.Atom)
	}
	b.Charge(footprint(item))
	b.Items = append(b.Items, item)
}

// Charge counts further memory, which the buffer's owner holds for as long as the buffer.
func (b *Buffer) Charge(bytes int64) {
	b.bytes += bytes
	b.run.held += bytes
	b.run.checkBudget(b.at, 0)
}

// footprint counts a constructed node's own subtree, so that a tree's many nodes add up to about the tree.
func footprint(item Item) int64 {
	const treeBytes, recordBytes = 320, 24
	switch n := item.Node; {
	case item.Atom != nil:
		return itemBytes + int64(xdm.Footprint(item.Atom))
	case n.Valid() && !n.Document().Stored() && n.Pos() == tree.Pos{}:
		block := n.Document().Block(0)
		return itemBytes + treeBytes + int64(block.TextLen) + recordBytes*int64(len(block.Records))
	}
	return itemBytes
}

// Release ends the use of the buffer and of its Items. It does nothing to nil.
func (b *Buffer) Release() {
	if b == nil {
		return
	}
	b.run.held -= b.bytes
	b.Items, b.bytes = b.Items[:0], 0
	if cap(b.Items) > SmallBuffer {
		b.Items = nil
	}
	b.run.spareBuffers = append(b.run.spareBuffers, b)
}

// AddNode appends a node to a buffer that SortNodes will order. Duplicates do not pile up.
func (b *Buffer) AddNode(item Item) {
	n := len(b.Items)
	if n > 0 && b.Items[n-1].Node.Is(item.Node) {
		return
	}
	if n > SmallBuffer && n == cap(b.Items) {
		b.SortNodes()
		b.Items = slices.Grow(b.Items, len(b.Items)/2)
	}
	b.Add(item)
}

// SortNodes puts a buffer of nodes in document order and drops duplicates.
func (b *Buffer) SortNodes() {
	before := len(b.Items)
	if before < 2 {
		return
	}
	slices.SortFunc(b.Items, func(x, y Item) int {
		b.run.poll()
		return x.Node.Compare(y.Node)
	})
	b.Items = slices.CompactFunc(b.Items, func(x, y Item) bool { return x.Node.Is(y.Node) })
	b.Charge(int64(len(b.Items)-before) * itemBytes)
}

// Push passes each item to sink, until it declines one.
func (f *Frame) Push(items []Item, sink Sink) bool {
	for _, item := range items {
		f.Poll()
		if !sink(f, item) {
			return false
		}
	}
	return true
}
