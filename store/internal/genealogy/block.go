// Package genealogy encodes the structure of documents: the nodes of a block,
// and the outline that ties a document's blocks together. Records come in and
// bytes go out, and back. Start with block.go, which draws a block's format.
package genealogy

import "xmledge/internal/xml/tree"

// A block's nodes are a series of events, with a cursor that moves through its
// source. An event begins a node or ends an element. Parents, subtree sizes and
// labels all follow from their order.
//
// Most events repeat one of a few shapes, so an event is a byte that names its
// shape. What a shape leaves open is kept in columns of its own, which keeps the
// codes regular enough to compress well and quickly. Every number is a varint.
//
//	block    = sourceLen textLen records origins shapeCount shape* codesLen code* numbersLen number* rewrite*
//	shape    = path+1 flags gap length    path+1 is 0 for the end of an element
//	code     = a byte                     the index of a shape, or openCode
//	number   = a shape's index for openCode, then a gap for openGap, then a length for openLength
//	rewrite  = at length                  one for each Rewritten value: it begins at-1 bytes into
//	                                      its source, and length is how far before the source's end
//	                                      it ends. If at is 0, it is the next value after the
//	                                      block's source, and length is its own.
//
// gap is the distance from the cursor to the node's start, or to the element's end. The
// cursor moves there, and then past the length of a value, or of a Rewritten value's
// source. The end of an element that began in an earlier block has no gap.
const (
	openCode   = 0xff
	openGap    = 1<<12 - 1
	openLength = 0
	maxLength  = 1<<8 - 1
)

// A shape is what many events have in common, packed into one word so that it is quick to look up.
type shape uint64

const (
	endShape shape = 0
	noShape        = ^endShape
)

func shapeOf(path tree.PathID, flags tree.Flags) shape { return shape(path+1)<<28 | shape(flags)<<20 }

func (s shape) withGap(gap uint32) shape       { return s | shape(gap)<<8 }
func (s shape) withLength(length uint32) shape { return s | shape(length) }

// fields returns the numbers that are stored.
func (s shape) fields() (path, flags, gap, length uint32) {
	return uint32(s >> 28), uint32(s >> 20 & 0xff), uint32(s >> 8 & openGap), uint32(s & maxLength)
}
