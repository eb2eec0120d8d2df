package blockwords

import (
	"errors"

	"xmledge/internal/xml/tree"
)

// ExtentKey sorts before every word. Each block has it, and its positions encode the block's Extent.
const ExtentKey = "\x00"

// An Extent says where spans end and begin among a block's words, so that a search
// can tell which spans hold a word, and how long they are, without reading a block.
//
// It is stored as these numbers, each added with 1 to the one before so that they ascend:
//
//	Depth | len(Closes) | the gaps from 0 through Closes, then Opens, then Words
type Extent struct {
	Words uint32
	// Depth is how far the block's deepest element lies below its first node's parent.
	Depth uint32
	// Closes has the number of the first word after each earlier span that ends before the
	// block's last node, innermost first.
	Closes []uint32
	// Opens has the number of the first word of each span that begins here, outermost first.
	Opens []uint32

	depths []int32 // scratch for measure
}

func (e *Extent) measure(records []tree.Record, before []uint32) {
	*e = Extent{Words: before[len(records)], Closes: e.Closes[:0], Opens: e.Opens[:0], depths: e.depths[:0]}
	for i := range records {
		r := &records[i]
		depth := r.Parent + 2
		if r.Parent >= 0 {
			depth = e.depths[r.Parent] + 1
		}
		e.depths = append(e.depths, depth)
		if r.Kind == tree.Element && depth > int32(e.Depth) {
			e.Depth = uint32(depth)
		}
		for int32(len(e.Closes)) < -1-r.Parent {
			e.Closes = append(e.Closes, before[i])
		}
		if r.Next < 0 {
			e.Opens = append(e.Opens, before[i])
		}
	}
}

func (e *Extent) encode(emit func(position uint32)) {
	base := e.Depth + 1 + uint32(len(e.Closes))
	emit(e.Depth)
	emit(base)
	for _, numbers := range [][]uint32{e.Closes, e.Opens, {e.Words}} {
		for _, number := range numbers {
			base++
			emit(base + number)
		}
	}
}

var errExtent = errors.New("the keyword index has a damaged block extent: run rebuild")

// ParseExtent decodes the positions of ExtentKey. The result shares their memory, and changes it.
func ParseExtent(positions []uint32) (Extent, error) {
	if len(positions) < 3 || positions[1]-positions[0]-1 > uint32(len(positions)-3) {
		return Extent{}, errExtent
	}
	closes, numbers := positions[1]-positions[0]-1, positions[2:]
	for i := range numbers {
		numbers[i] -= positions[1] + 1 + uint32(i)
	}
	last := len(numbers) - 1
	return Extent{Words: numbers[last], Depth: positions[0], Closes: numbers[:closes], Opens: numbers[closes:last]}, nil
}
