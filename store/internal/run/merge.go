package run

import (
	"bytes"
	"encoding/binary"
)

// Input is one run to merge.
type Input struct {
	Cursor
	// Numbers gives each of its blocks' new number, or -1 to drop it. If it is nil they keep theirs.
	// The numbers must ascend within an input, and may not descend from one input to the next.
	// Where a block goes on in the next input, so must each key's numbers in it.
	Numbers []int

	order  int
	prefix uint64 // the first bytes of Key, which mostly settle its order
}

func (in *Input) moved(valid bool) bool {
	var first [8]byte
	copy(first[:], in.Key)
	in.prefix = binary.BigEndian.Uint64(first[:])
	return valid
}

func (in *Input) before(other *Input) bool {
	if in.prefix != other.prefix {
		return in.prefix < other.prefix
	}
	order := bytes.Compare(in.Key, other.Key)
	return order < 0 || order == 0 && in.order < other.order
}

// Merge writes the inputs as one run. Keys left with no block are dropped.
func Merge(w *Writer, form Form, inputs []*Input) error {
	var waiting inputHeap
	for i, in := range inputs {
		if in.order = i; in.moved(in.Seek(nil)) {
			waiting = append(waiting, in)
		} else if in.Err != nil {
			return in.Err
		}
	}
	for i := len(waiting) / 2; i >= 0; i-- {
		waiting.down(i)
	}
	var key []byte
	joined := joiner{form: form}
	for len(waiting) > 0 {
		key = append(key[:0], waiting[0].Key...)
		for more := true; more; more = len(waiting) > 0 && bytes.Equal(waiting[0].Key, key) {
			in := waiting[0]
			if err := joined.add(in.Directory, in.Numbers); err != nil {
				return err
			}
			if !in.moved(in.Next()) {
				if in.Err != nil {
					return in.Err
				}
				waiting[0], waiting = waiting[len(waiting)-1], waiting[:len(waiting)-1]
			}
			waiting.down(0)
		}
		if directory := joined.finish(); len(directory) > 0 {
			if err := w.Add(key, directory); err != nil {
				return err
			}
		}
	}
	return w.Flush()
}

// inputHeap has the input with the least key first.
type inputHeap []*Input

func (h inputHeap) down(i int) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(h[i]) {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

// A joiner makes one directory of a key's several.
type joiner struct {
	form      Form
	directory []byte
	previous  int // its last block

	last    Item // not yet in the directory, as it may go on
	hasLast bool
	// Once last has gone on, its numbers are in pieced, and highest is the last of them.
	pieced  []byte
	highest uint32
}

func (j *joiner) add(directory []byte, numbers []int) error {
	blocks := len(numbers)
	if numbers == nil {
		blocks = MaxBlocks + 1
	}
	return Items(directory, j.form, blocks, func(item Item) {
		if numbers != nil {
			item.Block = numbers[item.Block]
		}
		switch {
		case item.Block < 0:
		case !j.hasLast || item.Block != j.last.Block:
			j.flush()
			j.last, j.hasLast = item, true
		case j.form == Numbered:
			j.extend(item)
		}
	})
}

// extend adds more of its block's numbers to the last item.
func (j *joiner) extend(item Item) {
	if len(j.pieced) == 0 {
		j.pieced, j.highest = append(j.pieced, j.last.Numbers...), lastNumber(j.last.Numbers)
	}
	first, size := binary.Uvarint(item.Numbers)
	j.pieced = append(binary.AppendUvarint(j.pieced, uint64(uint32(first)-j.highest)), item.Numbers[max(size, 0):]...)
	j.last.Numbers, j.last.Count, j.highest = j.pieced, j.last.Count+item.Count, lastNumber(item.Numbers)
}

func (j *joiner) flush() {
	if j.hasLast {
		j.directory, j.previous = AppendItem(j.directory, j.form, j.previous, j.last), j.last.Block
	}
	j.hasLast, j.pieced = false, j.pieced[:0]
}

// finish returns the directory, which is valid until the next add.
func (j *joiner) finish() []byte {
	j.flush()
	directory := j.directory
	j.directory, j.previous = directory[:0], 0
	return directory
}
