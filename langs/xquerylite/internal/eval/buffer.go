package eval

import (
	"xmledge/internal/model/spill"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	itemBytes = 48 // an Item, and its share of a slice's spare room
	// SmallBuffer is the length up to which a Buffer is reused, and its text is not worth detaching
	// from its block. The memory of a longer value that a variable has had is never written again.
	SmallBuffer = 256
)

// A Buffer gathers a sequence, which counts against the run's budget until it is released.
// Add keeps all of it in Items, and fails if that does not fit. Keep takes any number of
// items, and List returns them.
type Buffer struct {
	Items []Item
	run   *run
	at    syntax.Pos
	bytes int64

	rest     *codec        // stores the items that follow Items
	spread   spill.Spread  // of the items of a join's table
	unsorted *spill.Sorter // the nodes that AddNode had no room for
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

// Add appends an item to Items.
func (b *Buffer) Add(item Item) {
	if item.Atom != nil && len(b.Items) >= SmallBuffer {
		item.Atom = xdm.Detach(item.Atom)
	}
	b.Charge(footprint(item))
	b.Items = append(b.Items, item)
}

// Keep appends an item to the List.
func (b *Buffer) Keep(item Item) {
	if b.rest == nil && b.hasRoomFor(item) {
		b.Add(item)
		return
	}
	b.overflow().store(item, item.IsNode() && item.Node.IsExcerpt())
}

// hasRoomFor reports whether Items should take one more. Excerpts share their memory
// with those made about the same time, so many of them could keep more than they count.
func (b *Buffer) hasRoomFor(item Item) bool {
	switch n := len(b.Items); {
	case n == 0:
		return true
	case n >= SmallBuffer && item.IsNode() && item.Node.IsExcerpt():
		return false
	}
	return b.bytes < b.run.budget/8 && b.run.held < b.run.budget/2
}

func (b *Buffer) overflow() *codec {
	if b.rest == nil {
		b.rest = b.run.newCodec()
	}
	return b.rest
}

// Len returns the number of items.
func (b *Buffer) Len() int {
	if b.rest == nil {
		return len(b.Items)
	}
	return len(b.Items) + b.rest.stored()
}

// List returns the items so far. They are valid until the Buffer is released.
func (b *Buffer) List() List {
	if b.rest == nil {
		return List{Items: b.Items}
	}
	return List{b.Items, &rowRange{b.rest, 0, b.rest.stored()}}
}

// Charge counts further memory, which the buffer's owner holds for as long as the buffer.
func (b *Buffer) Charge(bytes int64) {
	b.bytes += bytes
	b.run.held += bytes
	b.run.checkBudget(b.at, 0)
}

// footprint counts a constructed node's own subtree, so that a tree's many nodes add up to about the tree.
func footprint(item Item) int64 {
	switch {
	case item.Atom != nil:
		return itemBytes + int64(xdm.Footprint(item.Atom))
	case item.IsNode():
		return itemBytes + int64(item.Node.Footprint())
	}
	return itemBytes
}

// Release ends the use of the buffer and of its items. It does nothing to nil.
func (b *Buffer) Release() {
	if b == nil {
		return
	}
	b.dropItems()
	if b.rest != nil {
		b.rest.reset()
	}
	if b.unsorted != nil {
		b.unsorted.Reset()
	}
	b.rest, b.spread, b.unsorted = nil, spill.Spread{}, nil
	b.run.spareBuffers = append(b.run.spareBuffers, b)
}

func (b *Buffer) dropItems() {
	b.run.held -= b.bytes
	b.Items, b.bytes = b.Items[:0], 0
	if cap(b.Items) > SmallBuffer {
		b.Items = nil
	}
}
