// Package blockwords numbers the words of a block. The indexer stores what it
// finds, and a search without the index finds the same by scanning.
//
// Words are numbered from 0 in document order, except that the attributes of inline
// elements come after the text of their passage, so that they break no phrase.
// Each character of a dense script counts as a word.
//
// A key is one of:
//
//	word                      a folded word, cut after MaxWord bytes
//	word 0x01 uvarint(parts)  the whole of a word that markup splits, at its first part
//	character character       two adjacent dense characters, at the first
//	character                 the last character of a dense run
//	0x00                      the block's Extent
//
// A position is
//
//	word number << 4 | size class
//
// where the class tells about how many words the element has that holds the word.
// It lets a search bound a block's scores without reading the block.
//
// The column, tree.Block.Words, has a uvarint for each attribute and each text node
// that is not blank, in the order of their records: the number of its words.
//
// A block comes in, and keys with positions go out. Start with Scanner.
package blockwords

import (
	"bytes"
	"encoding/binary"

	"xmledge/internal/xml/tree"
)

// MaxWord is how many bytes of a word its key holds. A key with that many may stand
// for a longer word, and only the block's text can tell.
const MaxWord = 48

const splitMark = 1

// KeyEnd returns the first key after those of a word, split or not.
func KeyEnd(word string) string { return word + string(rune(splitMark+1)) }

// ParseKey returns a key's word, and how many word numbers it covers.
func ParseKey(key []byte) (word []byte, parts uint32) {
	word, rest, split := bytes.Cut(key, []byte{splitMark})
	if !split {
		return word, 1
	}
	n, _ := binary.Uvarint(rest)
	return word, max(uint32(n), 1)
}

// A role is a value's place among its neighbours.
type role uint8

const (
	startsRun role = iota // no phrase comes into it from the value before
	continuesRun
	afterSpace      // continues a run, after a blank text node
	inlineAttribute // starts a run, out of document order
)

func searchable(r *tree.Record) bool {
	return r.Kind == tree.Attribute || r.Kind == tree.Text && r.Flags&tree.Blank == 0
}

// eachValue visits the searchable records in the order in which their words are numbered.
func eachValue(records []tree.Record, visit func(index int32, role role)) {
	for i := int32(0); int(i) < len(records); i++ {
		switch r := &records[i]; {
		case r.Kind == tree.Element && r.Flags&tree.Mixed != 0 && r.Next > i:
			eachInPassage(records, i, visit)
			i = r.Next - 1
		case searchable(r):
			visit(i, startsRun)
		}
	}
}

func eachInPassage(records []tree.Record, passage int32, visit func(int32, role)) {
	next, end := startsRun, records[passage].Next
	firstDeferred := end
	for i := passage + 1; i < end; i++ {
		switch r := &records[i]; {
		case r.Kind == tree.Attribute && r.Parent == passage:
			visit(i, startsRun)
		case r.Kind == tree.Attribute:
			firstDeferred = min(firstDeferred, i)
		case r.Kind == tree.Text && r.Flags&tree.Blank == 0:
			visit(i, next)
			next = continuesRun
		case r.Kind == tree.Text && next == continuesRun:
			next = afterSpace
		}
	}
	for i := firstDeferred; i < end; i++ {
		if records[i].Kind == tree.Attribute {
			visit(i, inlineAttribute)
		}
	}
}
