package cut

import (
	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
)

// sizes are the measures of blocks, in mass.
type sizes struct {
	least, usual, most uint32
	// lookahead is how much must follow a boundary for every element around it
	// either to have ended or to be too large to be kept whole.
	lookahead uint32
}

func sizesAround(blockBytes int) sizes {
	usual := uint32(max(blockBytes, 2))
	return sizes{least: usual / 2, usual: usual, most: 3 * usual, lookahead: max(tree.MaxPassage, usual) + 1}
}

// boundary returns the index of the node that begins the block after the one
// that begins at first, or the tape's length.
//
// Small elements and passages are never cut, so a block is mostly a run of whole
// records. Which record begins a block depends on its own bytes, so after an
// insertion the boundaries soon fall where they fell before. A huge text stands
// alone, so that reading its neighbours does not unpack it.
func (s sizes) boundary(t *tape, first int) int {
	for i := first; i < len(t.nodes); {
		n := &t.nodes[i]
		size, count, whole := n.to-n.from, 1, true
		if n.kind <= tree.Element {
			whole = n.kind == tree.Element && n.closed && n.end <= s.usual || n.isPassage()
			if size = n.end; whole {
				count = int(n.start)
			}
		}
		huge := n.kind > tree.Element && size > tree.MaxPassage && i > first
		if before := n.mass - t.nodes[first].mass; (before >= s.least || huge) && !n.kind.InTag() {
			if !whole || before+size > s.most || n.flags&tree.Blank == 0 && s.chosen(t, n, size) {
				return i
			}
		}
		i += count
	}
	return len(t.nodes)
}

// chosen picks nodes by their source, with a chance in proportion to their size.
func (s sizes) chosen(t *tape, n *node, size uint32) bool {
	from := n.from - uint32(t.firstSource)
	return xxh3.Hash(t.source[from:from+(n.to-n.from)])%uint64(s.usual-s.least) < uint64(size)
}

// isHuge reports whether so much mass can be one block only by holding a huge value. The
// next node then begins another whatever follows it, so the value need not wait on the tape.
func (s sizes) isHuge(mass uint32) bool { return mass > 3*s.lookahead }

// nextCarving returns the mass at which to carve again, from a tape that has just been carved.
func (s sizes) nextCarving(t *tape) uint32 {
	if len(t.nodes) > 0 && s.isHuge(t.mass-t.nodes[0].mass) {
		return t.mass
	}
	return t.mass + s.lookahead/2
}
