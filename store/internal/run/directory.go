package run

import (
	"encoding/binary"

	"xmledge/store/internal/wire"
)

// A directory lists a key's blocks by their numbers within the segment. A
// reader steps over a block's numbers without decoding them.
//
//	directory = item*
//	item      = gap<<1 number                     one number
//	          | gap<<1|1 count byteLen +number*   several, each as a difference
//	          | gap                               in a Bare run
//
// gap is the difference from the block before, or from 0.

// Form says whether a run's directories hold numbers.
type Form bool

// The forms.
const (
	Numbered Form = false
	Bare     Form = true
)

// Item is one block of a directory.
type Item struct {
	Block   int    // its number in the segment
	Count   int    // how many numbers it has
	Numbers []byte // for AppendNumbers
}

// Items calls visit for each item of a directory whose segment has that many blocks.
func Items(directory []byte, form Form, blocks int, visit func(Item)) error {
	r, item := wire.NewReader(directory), Item{}
	for r.Len() > 0 {
		gap := r.Uint()
		if form == Numbered {
			if gap&1 != 0 {
				item.Count, item.Numbers = r.Count(), r.Bytes()
			} else {
				number := r.Rest()
				r.Uint()
				item.Count, item.Numbers = 1, number[:len(number)-r.Len()]
			}
			gap >>= 1
		}
		if r.Err() != nil || gap >= uint64(blocks-item.Block) {
			return wire.ErrDamaged
		}
		item.Block += int(gap)
		visit(item)
	}
	return nil
}

// AppendItem appends an item to a directory whose last block is previous.
func AppendItem(directory []byte, form Form, previous int, item Item) []byte {
	gap := uint64(item.Block - previous)
	switch {
	case form == Bare:
		return binary.AppendUvarint(directory, gap)
	case item.Count == 1:
		return append(binary.AppendUvarint(directory, gap<<1), item.Numbers...)
	}
	directory = binary.AppendUvarint(binary.AppendUvarint(directory, gap<<1|1), uint64(item.Count))
	return wire.Bytes(directory, item.Numbers)
}

// AppendNumbers decodes an item's Numbers onto a list.
func AppendNumbers(list []uint32, numbers []byte) []uint32 {
	r, number := wire.NewReader(numbers), uint32(0)
	for r.Len() > 0 {
		number += uint32(r.Uint())
		list = append(list, number)
	}
	return list
}

// lastNumber returns the last of an item's Numbers.
func lastNumber(numbers []byte) (number uint32) {
	for r := wire.NewReader(numbers); r.Len() > 0; {
		number += uint32(r.Uint())
	}
	return number
}
