package blockwords

import (
	"encoding/binary"
	"errors"
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
)

// A Value is an attribute or text node that has words.
type Value struct {
	Record     int32
	First, End uint32 // the numbers of its first word and of the word after its last
	Run        int32  // a phrase may go from one value to another only within a run
}

// A Layout maps a block's word numbers to its nodes, without the block's text.
// Load reuses its memory.
type Layout struct {
	values []Value
	before []uint32 // by record: the words of the records before it
	first  []uint32 // by record that has words: the number of its first
}

var errColumn = errors.New("a block's word counts do not fit its nodes: run check, then rebuild")

// Load lays out a block from its records and its column.
func (l *Layout) Load(records []tree.Record, column []byte) error {
	l.before = append(slices.Grow(l.before[:0], len(records)+1), 0)
	total := uint32(0)
	for i := range records {
		if searchable(&records[i]) {
			count, size := binary.Uvarint(column)
			if size <= 0 {
				return errColumn
			}
			total, column = total+uint32(count), column[size:]
		}
		l.before = append(l.before, total)
	}
	if len(column) > 0 {
		return errColumn
	}
	l.values, l.first = l.values[:0], slices.Grow(l.first[:0], len(records))[:len(records)]
	number, run := uint32(0), int32(0)
	eachValue(records, func(index int32, role role) {
		if role == startsRun || role == inlineAttribute {
			run++
		}
		if count := l.Between(index, index+1); count > 0 {
			l.values = append(l.values, Value{Record: index, First: number, End: number + count, Run: run})
			l.first[index], number = number, number+count
		}
	})
	return nil
}

// Words returns how many words the block has.
func (l *Layout) Words() uint32 { return l.before[len(l.before)-1] }

// Between returns how many words the records from one index up to another have.
func (l *Layout) Between(from, to int32) uint32 { return l.before[to] - l.before[from] }

// From returns the block's values, starting with the one that holds a word number below Words.
func (l *Layout) From(number uint32) []Value {
	return l.values[sort.Search(len(l.values), func(i int) bool { return l.values[i].End > number }):]
}

// FirstOf returns the lowest word number among the records from one index up to another,
// which must have a word.
func (l *Layout) FirstOf(from, to int32) uint32 {
	first := l.Words()
	for i := from; i < to; i++ {
		if l.Between(i, i+1) > 0 {
			first = min(first, l.first[i])
		}
	}
	return first
}
