package run

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/store/internal/wire"
)

// MaxKey is the length of the longest key, and MaxBlocks the most blocks in a Buffer.
const (
	MaxKey    = math.MaxUint16
	MaxBlocks = math.MaxUint16
)

// Buffer gathers the keys of many blocks and writes them as one run. It holds
// no pointers, so the garbage collector has nothing to trace in it.
type Buffer struct {
	Form Form

	slots  []uint64 // a hash table: a key's hash, then its place in keys
	count  int
	keys   []byte // a header and the bytes of each key
	log    []byte // directory items in the order made: place, length, item
	logged int    // the items' total length
	block  uint16 // the current block's number

	waiting     []waiter // keys added but not yet looked up
	waitingKeys []byte
	warmth      byte // what warm has read, so that it is not optimised away

	present []presence   // the keys of the current block
	found   []occurrence // their numbers
	scratch [2][]byte
}

// A key's header in Buffer.keys, little-endian.
const (
	sizeAt     = 0  // uint32: its directory's length so far; while writing, its offset
	presenceAt = 4  // uint32: its index in present, if it is in the current block
	blockAt    = 8  // uint16: 1 + the last block it occurred in
	lengthAt   = 10 // uint16
	headerSize = 12
)

type presence struct {
	place       uint32
	first, last uint32 // in found
	count       uint32
	previous    uint16 // the block it occurred in before
}

type waiter struct{ hash, end, number uint32 }

// maxWaiting is how many keys are looked up together.
const maxWaiting = 64

type occurrence struct{ number, next uint32 }

var le = binary.LittleEndian

// Size returns about how much memory the buffer needs, writing included.
func (b *Buffer) Size() int {
	return len(b.keys) + len(b.log) + b.logged + 28*b.count + 40*len(b.present) + 12*len(b.found)
}

func (b *Buffer) key(place uint32) []byte {
	return b.keys[place+headerSize:][:le.Uint16(b.keys[place+lengthAt:])]
}

// Add records a key of the current block. A key's numbers may not descend within a block.
func (b *Buffer) Add(key []byte, number uint32) {
	b.waitingKeys = append(b.waitingKeys, key...)
	b.waiting = append(b.waiting, waiter{})
	w := &b.waiting[len(b.waiting)-1]
	w.hash, w.end, w.number = uint32(xxh3.Hash(key)>>32|1<<31), uint32(len(b.waitingKeys)), number
	if len(b.waiting) == maxWaiting {
		b.drain()
	}
}

func (b *Buffer) drain() {
	for 4*(b.count+len(b.waiting)) > 3*len(b.slots) {
		b.grow()
	}
	b.warm()
	start := uint32(0)
	for _, w := range b.waiting {
		b.record(b.intern(b.waitingKeys[start:w.end], uint64(w.hash)), w.number)
		start = w.end
	}
	b.waiting, b.waitingKeys = b.waiting[:0], b.waitingKeys[:0]
}

// warm reads the slots and headers of the waiting keys. These reads do not depend on each
// other, so their cache misses overlap; in intern each would be waited for in turn.
func (b *Buffer) warm() {
	if b.count == 0 {
		return
	}
	var places [maxWaiting]uint32
	mask, sum := uint32(len(b.slots)-1), byte(0)
	for i, w := range b.waiting {
		places[i] = uint32(b.slots[w.hash&mask])
	}
	for _, place := range places[:len(b.waiting)] {
		sum += b.keys[place+lengthAt]
	}
	b.warmth = sum
}

func (b *Buffer) record(place, number uint32) {
	header := b.keys[place : place+headerSize]
	at := uint32(len(b.found))
	if seen := le.Uint16(header[blockAt:]); seen != b.block+1 {
		le.PutUint16(header[blockAt:], b.block+1)
		le.PutUint32(header[presenceAt:], uint32(len(b.present)))
		b.present = append(b.present, presence{place, at, at, 1, max(seen, 1) - 1})
	} else if b.Form == Numbered {
		p := &b.present[le.Uint32(header[presenceAt:])]
		b.found[p.last].next, p.last, p.count = at, at, p.count+1
	}
	if b.Form == Numbered {
		b.found = append(b.found, occurrence{number: number})
	}
}

func (b *Buffer) intern(key []byte, hash uint64) uint32 {
	mask := uint64(len(b.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := b.slots[i]
		if slot>>32 == hash && bytes.Equal(b.key(uint32(slot)), key) {
			return uint32(slot)
		}
		if slot == 0 {
			place := uint32(len(b.keys))
			b.keys = append(le.AppendUint16(append(b.keys, make([]byte, lengthAt)...), uint16(len(key))), key...)
			b.slots[i] = hash<<32 | uint64(place)
			b.count++
			return place
		}
	}
}

func (b *Buffer) grow() {
	old := b.slots
	b.slots = make([]uint64, max(256, 2*len(old)))
	mask := uint64(len(b.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			i := slot >> 32 & mask
			for b.slots[i] != 0 {
				i = (i + 1) & mask
			}
			b.slots[i] = slot
		}
	}
}

// EndBlock finishes the current block and begins the next.
func (b *Buffer) EndBlock() {
	b.logBlock()
	if b.block++; cap(b.found)+3*cap(b.present) > usualOccurrences {
		b.found, b.present = nil, nil
	}
}

func (b *Buffer) logBlock() {
	b.drain()
	numbers, item := b.scratch[0], b.scratch[1]
	for _, p := range b.present {
		numbers = numbers[:0]
		if b.Form == Numbered {
			before := uint32(0)
			for at, left := p.first, p.count; left > 0; at, left = b.found[at].next, left-1 {
				numbers, before = binary.AppendUvarint(numbers, uint64(b.found[at].number-before)), b.found[at].number
			}
		}
		item = AppendItem(item[:0], b.Form, int(p.previous), Item{int(b.block), int(p.count), numbers})
		b.log = wire.Bytes(le.AppendUint32(b.log, p.place), item)
		size := b.keys[p.place+sizeAt:]
		le.PutUint32(size, le.Uint32(size)+uint32(len(item)))
		b.logged += len(item)
	}
	b.present, b.found, b.scratch = b.present[:0], b.found[:0], [2][]byte{numbers, item}
}

// WritePart is WriteTo for all the keys so far. The current block goes on, under its number, so
// that Merge can join the parts.
func (b *Buffer) WritePart(w *Writer, work *Workspace) error {
	b.logBlock()
	defer func(block uint16) { b.block = block }(b.block)
	return b.WriteTo(w, work)
}

// WriteTo writes the finished blocks as a run, and empties the buffer.
func (b *Buffer) WriteTo(w *Writer, work *Workspace) error {
	defer b.reset()
	order := slices.Grow(work.order[:0], b.count)
	for place := uint32(0); int(place) < len(b.keys); place += headerSize + uint32(len(b.key(place))) {
		order = append(order, sortKey{place: place})
	}
	b.sort(order, 0)

	offset := uint32(0)
	for _, k := range order {
		size := le.Uint32(b.keys[k.place+sizeAt:])
		le.PutUint32(b.keys[k.place+sizeAt:], offset)
		offset += size
	}
	directories := slices.Grow(work.directories[:0], b.logged)[:b.logged]
	work.order, work.directories = order, directories
	for log := wire.NewReader(b.log); log.Len() > 0; {
		at := b.keys[le.Uint32(log.Take(4))+sizeAt:]
		offset := le.Uint32(at)
		le.PutUint32(at, offset+uint32(copy(directories[offset:], log.Bytes())))
	}

	start := uint32(0)
	for _, k := range order {
		end := le.Uint32(b.keys[k.place+sizeAt:])
		if err := w.Add(b.key(k.place), directories[start:end]); err != nil {
			return err
		}
		start = end
	}
	return w.Flush()
}

func (b *Buffer) reset() {
	if clear(b.slots); len(b.slots) > 8*max(b.count, fewItems) {
		b.slots = nil
	}
	b.keys, b.log, b.count, b.logged, b.block = fitted(b.keys), fitted(b.log), 0, 0, 0
}

const (
	fewItems = 1 << 12
	// usualOccurrences bounds what is kept after an unusually large block.
	usualOccurrences = 1 << 16
)

// fitted empties a list, and lets go of one that has room for far more than it held. Which of
// a batch's lists are long depends on the documents, and all would stay as long as they ever were.
func fitted[T any](list []T) []T {
	if cap(list) > 2*max(len(list), fewItems) {
		return make([]T, 0, len(list))
	}
	return list[:0]
}

// Workspace is memory that buffers may share for writing, one at a time.
type Workspace struct {
	order       []sortKey
	directories []byte
}
