package cut

import "xmledge/internal/xml/tree"

// openSpan is a span whose last descendant has not yet been carved.
type openSpan struct {
	number   int32  // in the outline
	bytes    int64  // the carver's, before it
	context  uint64 // of its children, as in a fingerprint
	children int32
	named    map[siblingName]int32
}

// siblingName is what a position in a node's location counts by.
type siblingName struct {
	kind  tree.Kind
	local string
}

func (p *path) siblingName() siblingName { return siblingName{p.kind, p.name.Local} }

func (c *carver) innermost() int32 {
	if len(c.spans) == 0 {
		return -1
	}
	return c.spans[len(c.spans)-1].number
}

func (c *carver) context() uint64 {
	if len(c.spans) == 0 {
		return 0
	}
	return c.spans[len(c.spans)-1].context
}

// endSource records where the source of the span at a depth ends. The scanner
// gets there before the carver does, so the span is still open.
func (c *carver) endSource(depth int, offset int64) {
	c.outline.Spans[c.spans[depth].number].EndOffset = offset
}

// endSpan ends a span before a node of the current block.
func (c *carver) endSpan(open *openSpan, next int32) {
	span := &c.outline.Spans[open.number]
	span.End = tree.Pos{Block: int32(len(c.outline.Blocks) - 1), Index: next}
	span.Bytes = c.bytes - open.bytes
}

// tie joins the block just filled to the outline: it tallies the children of the
// spans around it, and makes spans of the elements that go on.
func (c *carver) tie(piece *Piece, nodes []node, nextDepth int32) {
	records, block := piece.Block.Records, int32(piece.Number)
	entry := &c.outline.Blocks[block]
	for k, open := range c.open {
		records[open.index].Next = int32(-1 - k)
	}
	for first := int32(0); block > 0 && first >= 0 && int(first) < len(records); {
		up := -1 - records[first].Parent
		span := &c.spans[len(c.spans)-1-int(up)]
		next := c.countChildren(records, nodes, first)
		entry.Tallies = c.tally(entry.Tallies, up, span)
		c.absorb(span)
		first = next
	}
	c.spans = c.spans[:int(nextDepth)-len(c.open)]
	for _, open := range c.open {
		c.beginSpan(tree.Pos{Block: block, Index: open.index}, &nodes[open.index], openSpan{bytes: open.bytes, context: contextInside(piece, open.index, c.context())})
		c.countChildren(records, nodes, open.index+1)
		c.absorb(&c.spans[len(c.spans)-1])
	}
	c.open = c.open[:0]
}

// tieBalanced is tie for a block of whole children of the innermost span, just counted.
func (c *carver) tieBalanced() {
	span := &c.spans[len(c.spans)-1]
	c.outline.Blocks[len(c.outline.Blocks)-1].Tallies = c.tally(nil, 0, span)
	c.absorb(span)
}

// beginSpan makes a span of a node that is the last child of the innermost span so far.
func (c *carver) beginSpan(at tree.Pos, n *node, open openSpan) {
	span := tree.Span{Parent: c.innermost(), Path: n.path.id, Start: at, Rank: 1, Position: 1}
	if len(c.spans) > 0 {
		parent := &c.spans[len(c.spans)-1]
		span.Rank, span.Position = parent.children, parent.named[n.path.siblingName()]
	}
	if offset := c.outline.Blocks[at.Block].Offset; n.closed {
		span.EndOffset = offset + int64(n.to-uint32(offset))
	}
	open.number = int32(len(c.outline.Spans))
	c.spans = append(c.spans, open)
	c.outline.Spans = append(c.outline.Spans, span)
}

// countChildren counts by path the siblings from first on. It returns the index
// after them, or a negative one if the last of them goes on in a later block.
func (c *carver) countChildren(records []tree.Record, nodes []node, first int32) int32 {
	i := first
	for ; i >= 0 && int(i) < len(records) && records[i].Parent == records[first].Parent; i = records[i].Next {
		if p := nodes[i].path; !p.kind.InTag() {
			c.countChildrenOn(p, 1)
		}
	}
	return i
}

func (c *carver) countChildrenOn(p *path, count int32) {
	if p.inBlock += count; p.inBlock == count {
		c.counted = append(c.counted, p)
	}
}

// tally lists how many children a span had, before those just counted.
func (c *carver) tally(tallies tree.Tallies, up int32, span *openSpan) tree.Tallies {
	if span.children > 0 {
		tallies = tallies.Add(up, 0, span.children)
	}
	for _, p := range c.counted {
		if earlier := span.named[p.siblingName()]; earlier > 0 {
			tallies = tallies.Add(up, p.id, earlier)
		}
	}
	return tallies
}

// absorb adds the children just counted to a span's.
func (c *carver) absorb(span *openSpan) {
	if span.named == nil && len(c.counted) > 0 {
		span.named = map[siblingName]int32{}
	}
	for _, p := range c.counted {
		span.children += p.inBlock
		span.named[p.siblingName()] += p.inBlock
		p.inBlock = 0
	}
	c.counted = c.counted[:0]
}
