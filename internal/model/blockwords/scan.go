package blockwords

import (
	"encoding/binary"
	"slices"

	"xmledge/internal/text/words"
	"xmledge/internal/xml/tree"
)

// maxKeptTokens bounds the memory that a Scanner keeps after an unusually large block.
const maxKeptTokens = 1 << 18

// A Scanner finds the words of one block after another, reusing its memory.
// The zero value is ready.
type Scanner struct {
	// Uncut keeps long words whole in keys.
	Uncut bool

	list   words.List
	values []scanned
	before []uint32 // by record: the words of the records before it
	column []byte
	key    []byte
	extent Extent
}

type scanned struct {
	record int32
	end    uint32 // the number of the word after its last
	role   role
}

// Scan calls emit for each key and position of a block, and returns the column that belongs
// in b.Words. Each key's positions come in strictly ascending order. The key is valid
// during the call, and the column until the next Scan.
func (s *Scanner) Scan(b *tree.Block, text string, emit func(key []byte, position uint32)) []byte {
	s.cut(b.Records, text)
	s.count(b.Records)
	number := 0
	for _, value := range s.values {
		class := s.holderClass(b.Records, value)
		for ; number < int(value.end); number++ {
			s.emitToken(number, uint32(number)<<sizeBits|class, emit)
		}
	}
	s.extent.measure(b.Records, s.before)
	s.key = append(s.key[:0], ExtentKey...)
	s.extent.encode(func(position uint32) { emit(s.key, position) })
	if cap(s.list.Tokens) > maxKeptTokens {
		s.list = words.List{}
	}
	return s.column
}

// cut lists the block's tokens, and leaves each record's count of them in s.before[record+1].
func (s *Scanner) cut(records []tree.Record, text string) {
	s.list.Reset()
	s.values = s.values[:0]
	s.before = slices.Grow(s.before[:0], len(records)+1)[:len(records)+1]
	clear(s.before)
	eachValue(records, func(index int32, role role) {
		if role != continuesRun {
			s.list.Break()
		}
		first := len(s.list.Tokens)
		s.list.Append(text[records[index].Start:records[index].End])
		s.before[index+1] = uint32(len(s.list.Tokens) - first)
		s.values = append(s.values, scanned{index, uint32(len(s.list.Tokens)), role})
	})
}

// count writes the column and turns s.before into running totals.
func (s *Scanner) count(records []tree.Record) {
	s.column = s.column[:0]
	for i := range records {
		if searchable(&records[i]) {
			s.column = binary.AppendUvarint(s.column, uint64(s.before[i+1]))
		}
		s.before[i+1] += s.before[i]
	}
}

func (s *Scanner) holderClass(records []tree.Record, value scanned) uint32 {
	holder := records[value.record].Parent
	if holder < 0 || records[holder].Next < 0 || value.role == inlineAttribute {
		return NoSize
	}
	return classOf(s.before[records[holder].Next] - s.before[holder])
}

func (s *Scanner) emitToken(i int, position uint32, emit func([]byte, uint32)) {
	tokens := s.list.Tokens
	if i+1 == len(tokens) || !tokens[i+1].Joined {
		emit(s.word(i, i), position)
		return
	}
	if tokens[i].Dense {
		emit(s.list.Folded(i, i+1), position)
		return
	}
	emit(s.word(i, i), position)
	if !tokens[i].Joined {
		last := i + 1
		for last+1 < len(tokens) && tokens[last+1].Joined {
			last++
		}
		s.key = append(append(s.key[:0], s.word(i, last)...), splitMark)
		s.key = binary.AppendUvarint(s.key, uint64(last-i+1))
		emit(s.key, position)
	}
}

func (s *Scanner) word(first, last int) []byte {
	word := s.list.Folded(first, last)
	if len(word) > MaxWord && !s.Uncut {
		return word[:MaxWord]
	}
	return word
}
