package spill

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math"
	"math/bits"

	"github.com/zeebo/xxh3"
)

// An Index finds the numbers that a key, or a range of keys, was added with. Add all the
// keys first: the first look-up hashes them if they fit in memory, and otherwise sorts them
// into pages on disk. Do not look up a key while the numbers of another are being yielded.
type Index struct {
	entries log // rows of a key and its number, as they came
	count   int
	row     []byte

	account Account
	// The entries of hash bucket b are at offsets[starts[b]:starts[b+1]].
	starts, offsets []uint32
	pages           *pages
}

const (
	numberBytes = 4
	// fewEntries is the number up to which entries are quicker to run through than to hash.
	fewEntries = 8
)

// NewIndex returns an empty Index.
func (s *Space) NewIndex() *Index { return &Index{entries: newLog(s), account: s.Account()} }

// Len returns how many times Add has been called.
func (x *Index) Len() int { return x.count }

// Add enters a number under a key.
func (x *Index) Add(key []byte, number int32) {
	var value [numberBytes]byte
	binary.LittleEndian.PutUint32(value[:], uint32(number))
	x.row = appendRow(x.row[:0], key, value[:])
	x.entries.append(x.row)
	x.count++
}

func numberIn(value []byte) int32 { return int32(binary.LittleEndian.Uint32(value)) }

// rowAt returns the row at an offset of a log, and the offset of the next.
func rowAt(l *log, offset int64) (key, value []byte, next int64) {
	var data []byte
	if offset >= l.onDisk {
		data = l.inChunk(offset)
	}
	if len(data) < maxHeader {
		data = l.read(offset, int(min(maxHeader, l.size-offset)))
	}
	k, v, end := header(data)
	if end > len(data) {
		data = l.read(offset, end)
	}
	return data[k:v], data[v:end], offset + int64(end)
}

// All yields every key with its number, as they were added. A key is valid until the next.
func (x *Index) All() iter.Seq2[[]byte, int32] {
	return func(yield func([]byte, int32) bool) {
		for offset := int64(0); offset < x.entries.size; {
			key, value, next := rowAt(&x.entries, offset)
			if offset = next; !yield(key, numberIn(value)) {
				return
			}
		}
	}
}

// Equal passes the numbers of a key to yield, as they were added, until that returns false.
func (x *Index) Equal(key []byte, yield func(int32) bool) {
	switch {
	case x.count <= fewEntries:
		for other, number := range x.All() {
			if bytes.Equal(other, key) && !yield(number) {
				return
			}
		}
	case x.starts != nil || x.pages == nil && x.hash():
		bucket := x.bucketOf(key)
		for _, offset := range x.offsets[x.starts[bucket]:x.starts[bucket+1]] {
			if other, value, _ := rowAt(&x.entries, int64(offset)); bytes.Equal(other, key) && !yield(numberIn(value)) {
				return
			}
		}
	default:
		x.Between(Including(key), Including(key), yield)
	}
}

func (x *Index) bucketOf(key []byte) uint64 {
	bucket, _ := bits.Mul64(xxh3.Hash(key), uint64(x.count))
	return bucket
}

// hash builds the hash table, if there is room.
func (x *Index) hash() bool {
	size := 4 * (2*x.count + 2)
	if x.entries.file != nil || x.entries.size > math.MaxUint32 || !x.account.Fits(size) {
		return false
	}
	x.account.Charge(size)
	starts, offsets := make([]uint32, x.count+2), make([]uint32, x.count)
	for key := range x.All() {
		starts[x.bucketOf(key)+2]++
	}
	for b := 2; b < len(starts); b++ {
		starts[b] += starts[b-1]
	}
	x.account.space.poll()
	for offset := int64(0); offset < x.entries.size; {
		key, _, next := rowAt(&x.entries, offset)
		place := &starts[x.bucketOf(key)+1]
		offsets[*place], offset = uint32(offset), next
		*place++
	}
	x.starts, x.offsets = starts, offsets
	return true
}

// A Bound is one end of a range of keys. The zero Bound leaves that end open.
type Bound struct {
	key           []byte
	set, included bool
}

// Including returns the Bound of a range that has the key as one of its own.
func Including(key []byte) Bound { return Bound{key, true, true} }

// Excluding returns the Bound of a range that stops short of the key.
func Excluding(key []byte) Bound { return Bound{key, true, false} }

// Between passes the numbers of a range of keys to yield, in the order of the keys, until that returns false.
func (x *Index) Between(low, high Bound, yield func(int32) bool) {
	if x.pages == nil {
		x.pages = sortIntoPages(x)
	}
	x.pages.between(low, high, yield)
}

// Reset empties the Index, and gives its memory and its files back.
func (x *Index) Reset() {
	if x.pages != nil {
		x.pages.rows.reset()
	}
	x.entries.reset()
	x.account.Release()
	x.count, x.starts, x.offsets, x.pages = 0, nil, nil, nil
}
