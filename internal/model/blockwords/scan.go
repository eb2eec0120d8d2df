package blockwords

import (
	"encoding/binary"
	"slices"

	"xmledge/internal/text/words"
	"xmledge/internal/xml/tree"
)

// maxKeptTokens bounds the memory that a Scanner keeps after an unusually large block.
const maxKeptTokens = 1 << 15

// A Scanner finds the words of one block after another, reusing its memory.
// The zero value is ready.
type Scanner struct {
	// Uncut keeps long words whole in keys.
	Uncut bool

	list   words.List
	piece  words.List // of a long value
	values []scanned
	before []uint32 // by record: the words of the records before it
	column []byte
	key    []byte
	extent Extent
}

type scanned struct {
	record int32
	tokens uint32 // how many it has in the list
	role   role
	long   bool
}

// Scan calls emit for each key and position of a block, and returns the column that belongs
// in b.Words. Each key's positions come in strictly ascending order. The key is valid
// during the call, and the column until the next Scan.
func (s *Scanner) Scan(b *tree.Block, text string, emit func(key []byte, position uint32)) []byte {
	s.cut(b.Records, text)
	s.count(b.Records)
	token, number := 0, uint32(0)
	for _, value := range s.values {
		class := s.holderClass(b.Records, value)
		if r := &b.Records[value.record]; value.long {
			s.eachPiece(text[r.Start:r.End], func(list *words.List, count int) {
				number = s.emitTokens(list, 0, count, number, class, emit)
			})
		} else {
			number = s.emitTokens(&s.list, token, token+int(value.tokens), number, class, emit)
			token += int(value.tokens)
		}
	}
	s.extent.measure(b.Records, s.before)
	s.key = append(s.key[:0], ExtentKey...)
	s.extent.encode(func(position uint32) { emit(s.key, position) })
	if s.piece = (words.List{}); cap(s.list.Tokens) > maxKeptTokens {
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
		r, first := &records[index], len(s.list.Tokens)
		if isLong(r, role, text) {
			s.eachPiece(text[r.Start:r.End], func(_ *words.List, count int) { s.before[index+1] += uint32(count) })
			s.values = append(s.values, scanned{record: index, role: role, long: true})
			return
		}
		s.list.Append(text[r.Start:r.End])
		s.before[index+1] = uint32(len(s.list.Tokens) - first)
		s.values = append(s.values, scanned{record: index, tokens: s.before[index+1], role: role})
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

// emitTokens emits a list's tokens from one index up to another, and returns the number of the word after them.
func (s *Scanner) emitTokens(list *words.List, from, to int, number, class uint32, emit func([]byte, uint32)) uint32 {
	tokens := list.Tokens
	for i := from; i < to; i, number = i+1, number+1 {
		position, goesOn := number<<sizeBits|class, i+1 < len(tokens) && tokens[i+1].Joined
		if goesOn && tokens[i].Dense {
			emit(list.Folded(i, i+1), position)
			continue
		}
		if emit(s.word(list, i, i), position); goesOn && !tokens[i].Joined {
			emit(s.splitKey(list, i), position)
		}
	}
	return number
}

// splitKey returns the key of the whole of a word that markup splits.
func (s *Scanner) splitKey(list *words.List, first int) []byte {
	last := first + 1
	for last+1 < len(list.Tokens) && list.Tokens[last+1].Joined {
		last++
	}
	s.key = append(append(s.key[:0], s.word(list, first, last)...), splitMark)
	s.key = binary.AppendUvarint(s.key, uint64(last-first+1))
	return s.key
}

func (s *Scanner) word(list *words.List, first, last int) []byte {
	word := list.Folded(first, last)
	if len(word) > MaxWord && !s.Uncut {
		return word[:MaxWord]
	}
	return word
}
