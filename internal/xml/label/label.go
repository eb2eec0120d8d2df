// Package label implements genealogy labels: a node's label is its parent's
// label plus one step that orders it among its siblings. Parent, ancestor,
// sibling and document order follow from two labels alone.
//
// A step is a list of integers. A freshly indexed node's step is its rank; an
// inserted node takes a longer step that sorts between its neighbours, so no
// other label changes.
//
//	label  = step*
//	step   = [0x01] number+ 0x00      0x01 marks an attribute
//	number = 0x80+n, n big-endian bytes of v      for v >= 0
//	       | 0x7f-n, n inverted bytes of -v-1     for v < 0
//
// The bytes delimit themselves and sort in document order. As text, steps are
// joined by "." and a step's numbers by ":", as in 1.7:2.@1; the document is "/".
//
// Ranks or text come in, and Labels go out. Start with Label; a Map holds a document's edited ones.
package label

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// Label is an encoded label. Comparing two as strings gives document order.
type Label string

// Root is the label of a document node.
const Root Label = ""

const (
	endOfStep     = 0x00
	attributeMark = 0x01
	zero          = 0x80
)

type step []int

func appendNumber(b []byte, v int) []byte {
	magnitude, flip := uint64(v), byte(0)
	if v < 0 {
		magnitude, flip = uint64(-v-1), 0xff
	}
	size := (bits.Len64(magnitude) + 7) / 8
	b = append(b, (zero+byte(size))^flip)
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(magnitude>>(8*i))^flip)
	}
	return b
}

func readNumber(l Label) (int, Label) {
	flip := byte(0)
	if l[0] < zero {
		flip = 0xff
	}
	size, magnitude := int(l[0]^flip)-zero, 0
	for i := 1; i <= size; i++ {
		magnitude = magnitude<<8 | int(l[i]^flip)
	}
	if flip != 0 {
		magnitude = -magnitude - 1
	}
	return magnitude, l[1+size:]
}

func (s step) appendTo(b []byte) []byte {
	for _, v := range s {
		b = appendNumber(b, v)
	}
	return append(b, endOfStep)
}

// firstStep splits a label that is not Root.
func (l Label) firstStep() (s step, attribute bool, rest Label) {
	if attribute = l[0] == attributeMark; attribute {
		l = l[1:]
	}
	for l[0] != endOfStep {
		var v int
		v, l = readNumber(l)
		s = append(s, v)
	}
	return s, attribute, l[1:]
}

// Parent returns the label of the node's parent, and false for Root.
func (l Label) Parent() (Label, bool) {
	for rest := l; rest != Root; {
		_, _, after := rest.firstStep()
		if after == Root {
			return l[:len(l)-len(rest)], true
		}
		rest = after
	}
	return Root, false
}

// IsAttribute reports whether l labels an attribute.
func (l Label) IsAttribute() bool {
	parent, ok := l.Parent()
	return ok && l[len(parent)] == attributeMark
}

// IsAncestorOf reports whether other lies strictly below l.
func (l Label) IsAncestorOf(other Label) bool {
	return len(other) > len(l) && other[:len(l)] == l
}

// IsSiblingOf reports whether l and other are distinct children of one node.
func (l Label) IsSiblingOf(other Label) bool {
	mine, ok := l.Parent()
	theirs, otherOK := other.Parent()
	return ok && otherOK && l != other && mine == theirs && !l.IsAttribute() && !other.IsAttribute()
}

// String returns the form that Parse reads.
func (l Label) String() string {
	if l == Root {
		return "/"
	}
	var b []byte
	for l != Root {
		s, attribute, rest := l.firstStep()
		if attribute {
			b = append(b, '@')
		}
		for _, v := range s {
			b = append(strconv.AppendInt(b, int64(v), 10), ':')
		}
		b[len(b)-1] = '.'
		l = rest
	}
	return string(b[:len(b)-1])
}

// Parse reads a label in its text form.
func Parse(text string) (Label, error) {
	if text == "/" {
		return Root, nil
	}
	var b []byte
	for part := range strings.SplitSeq(text, ".") {
		part, attribute := strings.CutPrefix(part, "@")
		if attribute {
			b = append(b, attributeMark)
		}
		for number := range strings.SplitSeq(part, ":") {
			v, err := strconv.ParseInt(number, 10, 32)
			if err != nil {
				return Root, fmt.Errorf("%q is not a label: want numbers joined by dots, such as 1.7.3", text)
			}
			b = appendNumber(b, int(v))
		}
		b = append(b, endOfStep)
	}
	return Label(b), nil
}
