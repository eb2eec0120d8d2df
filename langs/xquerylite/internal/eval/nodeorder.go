package eval

import (
	"bytes"
	"encoding/binary"
	"slices"

	"xmledge/internal/xml/tree"
)

// AddNode appends a node to a buffer that SortNodes will order. Duplicates do not pile up.
func (b *Buffer) AddNode(item Item) {
	n := len(b.Items)
	if n > 0 && b.Items[n-1].Node.Is(item.Node) {
		return
	}
	if n >= SmallBuffer {
		item.Node = item.Node.Whole() // In document order their blocks are cheap to read.
	}
	if n > SmallBuffer && n == cap(b.Items) && b.unsorted == nil {
		b.sortItems()
		b.Items = slices.Grow(b.Items, len(b.Items)/2)
	}
	if !b.hasRoomFor(item) {
		b.moveToSorter()
	}
	b.Add(item)
}

func (b *Buffer) sortItems() {
	before := len(b.Items)
	slices.SortFunc(b.Items, func(x, y Item) int {
		b.run.poll()
		return x.Node.Compare(y.Node)
	})
	b.Items = slices.CompactFunc(b.Items, func(x, y Item) bool { return x.Node.Is(y.Node) })
	b.Charge(int64(len(b.Items)-before) * itemBytes)
}

func (b *Buffer) moveToSorter() {
	if b.unsorted == nil {
		b.unsorted = b.run.space.NewSorter()
	}
	var key, row []byte
	for _, item := range b.Items {
		key, row = appendOrderKey(key[:0], item.Node), b.overflow().appendItem(row[:0], item, false)
		b.unsorted.Add(key, row)
	}
	b.Charge(-b.bytes)
	b.Items = b.Items[:0]
}

// appendOrderKey appends bytes that order nodes as Node.Compare does.
func appendOrderKey(key []byte, n tree.Node) []byte {
	const inStore, inMemory = 0, 1
	if doc := n.Document(); doc.Stored() {
		key = append(append(append(key, inStore), doc.File...), 0)
		key = binary.BigEndian.AppendUint64(key, uint64(doc.ID)) // The versions of a file have one path.
	} else {
		key = binary.BigEndian.AppendUint64(append(key, inMemory), uint64(-doc.ID))
	}
	return binary.BigEndian.AppendUint64(key, uint64(n.Pos().Block)<<32|uint64(n.Pos().Index))
}

// SortNodes puts the List of a buffer of nodes in document order, and drops duplicates.
func (b *Buffer) SortNodes() {
	if b.unsorted == nil {
		if len(b.Items) > 1 {
			b.sortItems()
		}
		return
	}
	b.moveToSorter()
	b.dropItems()
	var last []byte
	for key, row := range b.unsorted.Rows() {
		if b.run.poll(); !bytes.Equal(key, last) {
			last = append(last[:0], key...)
			b.rest.storeRow(row)
		}
	}
	b.unsorted.Reset()
	b.unsorted = nil
}
