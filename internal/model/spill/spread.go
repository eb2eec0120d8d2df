package spill

import "xmledge/internal/xml/tree"

// A Spread watches the stored nodes that are put aside to be read later, in another order.
// It tells when they lie in more blocks than will stay in the cache. From then on what is
// needed of a node should be put aside with it, while its block is at hand.
type Spread struct {
	document   int64
	block      int32
	nodes      int64
	blocks     int64
	bytes, all int64 // of those blocks, and of all, when decoded
	wide       bool
}

const (
	// recordBytes is about what one node takes in a decoded block, with its source.
	recordBytes = 40
	// sampleBlocks is how many blocks tell how densely the nodes lie.
	sampleBlocks = 16
)

// SpreadWithin returns a Spread for the nodes of one document, or with nil of any. The zero Spread is that for any.
func SpreadWithin(doc *tree.Document) (s Spread) {
	for i := 0; doc != nil && i < len(doc.Outline.Blocks); i++ {
		s.all += recordBytes * int64(doc.Outline.Blocks[i].Nodes)
	}
	return s
}

// Wide reports whether the nodes so far are spread too widely to be read again.
func (s *Spread) Wide() bool { return s.wide }

// Add notes a node, and returns Wide. The cache is taken to be about as large as the Space's memory.
func (s *Spread) Add(space *Space, n tree.Node) bool {
	doc, block := n.Document(), n.Pos().Block
	if s.nodes++; s.wide || !doc.Stored() || doc.ID == s.document && block == s.block {
		return s.wide
	}
	s.document, s.block, s.blocks = doc.ID, block, s.blocks+1
	s.bytes += recordBytes * int64(doc.Outline.Blocks[block].Nodes)
	s.wide = n.IsExcerpt() || s.expected(n) > space.Memory/2
	return s.wide
}

// expected returns the size of the blocks that all the nodes are likely to lie in. It
// reckons with all others of n's path, as waiting for them would leave too many to read again.
func (s *Spread) expected(n tree.Node) int64 {
	if s.blocks < sampleBlocks {
		return s.bytes
	}
	if s.all == 0 {
		for _, path := range n.Document().Summary.Paths {
			if path != nil {
				s.all += recordBytes * path.Count
			}
		}
	}
	return min(max(s.bytes, s.bytes/s.nodes*n.Path().Count), s.all)
}
