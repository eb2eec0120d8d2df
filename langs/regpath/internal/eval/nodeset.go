package eval

import (
	"iter"
	"maps"
	"math/bits"
	"slices"

	"xmledge/internal/xml/tree"
)

// nodeSet is a short list, and past that a bit for each node of the blocks that
// it has any of. The zero value is empty.
type nodeSet struct {
	few    []tree.Node
	blocks map[tree.Key]*blockBits // by the block's first node
	last   *blockBits
}

type blockBits struct {
	first tree.Node
	words []uint64
}

const fewNodes = 16

// bitsOf returns the bits of n's block, or nil if it has none.
func (s *nodeSet) bitsOf(n tree.Node) *blockBits {
	key := n.Key()
	if key.Index = 0; s.last == nil || s.last.first.Key() != key {
		s.last = s.blocks[key]
	}
	return s.last
}

func (s *nodeSet) has(n tree.Node) bool {
	if s.blocks == nil {
		return slices.ContainsFunc(s.few, n.Is)
	}
	b, i := s.bitsOf(n), n.Pos().Index
	return b != nil && b.words[i/64]&(1<<(i%64)) != 0
}

// add reports whether n is new.
func (s *nodeSet) add(n tree.Node) bool {
	if s.has(n) {
		return false
	}
	if s.blocks == nil && len(s.few) < fewNodes {
		s.few = append(s.few, n)
		return true
	}
	if s.blocks == nil {
		s.blocks = map[tree.Key]*blockBits{}
		for _, earlier := range s.few {
			s.set(earlier)
		}
	}
	s.set(n)
	return true
}

func (s *nodeSet) set(n tree.Node) {
	b, at := s.bitsOf(n), n.Pos()
	if b == nil {
		doc := n.Document()
		b = &blockBits{doc.Node(tree.Pos{Block: at.Block}), make([]uint64, doc.Outline.Blocks[at.Block].Nodes/64+1)}
		s.blocks[b.first.Key()] = b
	}
	b.words[at.Index/64] |= 1 << (at.Index % 64)
}

func (s *nodeSet) reset() { *s = nodeSet{few: s.few[:0]} }

// sorted yields the nodes in document order. The set must not change afterwards.
func (s *nodeSet) sorted() iter.Seq[tree.Node] {
	if s.blocks == nil {
		slices.SortFunc(s.few, tree.Node.Compare)
		return slices.Values(s.few)
	}
	blocks := slices.SortedFunc(maps.Values(s.blocks), func(a, b *blockBits) int { return a.first.Compare(b.first) })
	return func(yield func(tree.Node) bool) {
		for _, b := range blocks {
			for i, word := range b.words {
				for ; word != 0; word &= word - 1 {
					at := tree.Pos{Block: b.first.Pos().Block, Index: int32(i*64 + bits.TrailingZeros64(word))}
					if !yield(b.first.Document().Node(at)) {
						return
					}
				}
			}
		}
	}
}

// verdicts remembers which nodes have passed a test and which have failed it.
type verdicts struct{ passed, failed nodeSet }

func (v *verdicts) of(n tree.Node) (passed, known bool) {
	passed = v.passed.has(n)
	return passed, passed || v.failed.has(n)
}

func (v *verdicts) record(n tree.Node, passed bool) {
	if passed {
		v.passed.add(n)
	} else {
		v.failed.add(n)
	}
}

// large reports whether it is time to forget: some megabytes are in use.
func (v *verdicts) large() bool { return len(v.passed.blocks)+len(v.failed.blocks) > 8192 }
