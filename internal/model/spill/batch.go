package spill

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// A batch is the rows that a Sorter holds in memory.
type batch struct {
	account        Account
	chunks         [][]byte // of whole rows
	count          int
	entries, spare []entry
}

// An entry stands for a row while it is sorted. Most comparisons need only its digits.
type entry struct {
	digits        uint64 // see digitsOf
	chunk, offset uint32
}

const (
	entryBytes = 16
	digitBytes = 7
	// fewRows is the number up to which rows are quicker to sort by insertion than by radix.
	fewRows = 48
)

func (b *batch) add(key, value []byte) {
	need, size := maxHeader+len(key)+len(value), b.account.space.chunkBytes()
	switch last := len(b.chunks) - 1; {
	case last < 0:
		b.chunks = append(b.chunks, nil) // The first grows from nothing, since most batches stay short.
	case len(b.chunks[last])+need > size && len(b.chunks[last]) > 0:
		b.chunks = append(b.chunks, make([]byte, 0, max(need, size)))
	}
	last := &b.chunks[len(b.chunks)-1]
	before := len(*last)
	*last, b.count = appendRow(*last, key, value), b.count+1
	b.account.Charge(len(*last) - before + 2*entryBytes)
}

func (b *batch) empty() {
	if len(b.chunks) > 0 {
		clear(b.chunks[1:])
		b.chunks = append(b.chunks[:0], b.chunks[0][:0])
	}
	b.count = 0
	b.account.Release()
}

func (b *batch) row(e entry) (key, value []byte) {
	key, value, _ = cutRow(b.chunks[e.chunk][e.offset:])
	return key, value
}

func (b *batch) sorted() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		if cap(b.entries) < b.count {
			b.entries, b.spare = make([]entry, b.count), make([]entry, b.count)
		}
		entries := b.entries[:0]
		for number, chunk := range b.chunks {
			for rest := chunk; len(rest) > 0; _, _, rest = cutRow(rest) {
				entries = append(entries, entry{0, uint32(number), uint32(len(chunk) - len(rest))})
			}
		}
		b.sort(entries, 0)
		for _, e := range entries {
			if !yield(b.row(e)) {
				return
			}
		}
	}
}

// digitsOf returns a number that orders keys as their first bytes do: digitBytes of them,
// then the key's length, or digitBytes+1 for any longer one.
func digitsOf(key []byte) uint64 {
	if len(key) > digitBytes {
		return binary.BigEndian.Uint64(key)&^0xff | (digitBytes + 1)
	}
	var padded [8]byte
	copy(padded[:], key)
	return binary.BigEndian.Uint64(padded[:]) | uint64(len(key))
}

// sort stably orders entries whose keys agree up to a depth.
func (b *batch) sort(entries []entry, depth int) {
	for i, e := range entries {
		key, _ := b.row(e)
		entries[i].digits = digitsOf(key[depth:])
	}
	if len(entries) <= fewRows {
		b.insertionSort(entries)
		return
	}
	b.radixSort(entries)
	for len(entries) > 0 {
		ties := 1
		for ties < len(entries) && entries[ties].digits == entries[0].digits {
			ties++
		}
		if ties > 1 && entries[0].digits&0xff > digitBytes {
			b.sort(entries[:ties], depth+digitBytes)
		}
		entries = entries[ties:]
	}
}

func (b *batch) insertionSort(entries []entry) {
	for i := 1; i < len(entries); i++ {
		for j := i; j > 0 && b.before(entries[j], entries[j-1]); j-- {
			entries[j], entries[j-1] = entries[j-1], entries[j]
		}
	}
}

func (b *batch) before(x, y entry) bool {
	if x.digits != y.digits {
		return x.digits < y.digits
	}
	left, _ := b.row(x)
	right, _ := b.row(y)
	return bytes.Compare(left, right) < 0
}

// radixSort stably orders entries by their digits. It passes over the bytes in which all agree.
func (b *batch) radixSort(entries []entry) {
	var differ uint64
	for _, e := range entries {
		differ |= e.digits ^ entries[0].digits
	}
	from, to := entries, b.spare[:len(entries)]
	for shift := 0; shift < 64; shift += 8 {
		if byte(differ>>shift) == 0 {
			continue
		}
		b.account.space.poll()
		var next [256]int32
		for _, e := range from {
			next[byte(e.digits>>shift)]++
		}
		var sum int32
		for digit, count := range next {
			next[digit], sum = sum, sum+count
		}
		for _, e := range from {
			place := &next[byte(e.digits>>shift)]
			to[*place] = e
			*place++
		}
		from, to = to, from
	}
	if &from[0] != &entries[0] {
		copy(entries, from)
	}
}
