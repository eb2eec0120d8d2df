package cut

import (
	"slices"
	"unsafe"

	"xmledge/internal/xml/tree"
)

// carver turns stretches of the tape into blocks, and keeps the outline.
type carver struct {
	sink         Sink
	outline      *tree.Outline
	fingerprints []fingerprint
	line         int64 // at which the next block begins
	bytes        int64 // the sum of Record.Bytes over the blocks so far

	notes notes

	spans   []openSpan // around the next block's first node, the document first
	open    []openNode // the elements of the current block that have not ended
	counted []*path
}

// front is how much of each of the tape's slices has gone into blocks.
type front struct{ nodes, source, extra int }

type openNode struct {
	index int32
	bytes int64 // the carver's, before it
}

func (c *carver) reset(sink Sink) {
	for _, p := range c.counted { // A document may have failed while they were counted.
		p.inBlock = 0
	}
	c.notes.reset()
	*c = carver{sink: sink, outline: &tree.Outline{}, line: 1, notes: c.notes, fingerprints: c.fingerprints[:0], spans: c.spans[:0], open: c.open[:0], counted: c.counted[:0]}
}

// carve makes a block of the nodes from the front up to end.
func (c *carver) carve(t *tape, taken *front, end int) error {
	nodes, source, nextDepth := t.nodes[taken.nodes:end], t.source[taken.source:], int32(len(t.open))
	base := uint32(t.firstSource) + uint32(taken.source)
	if end < len(t.nodes) {
		source, nextDepth = source[:t.nodes[end].from-base], t.nodes[end].depth
	}
	offset := t.firstSource + int64(taken.source)
	c.notes.giveFlaws(len(c.outline.Blocks), offset+int64(len(source)))
	c.enter(offset, len(nodes), fingerprintOf(source, c.context()^c.notes.stateAt(offset)))
	piece := c.piece(t, nodes, source, taken, nextDepth)
	piece.Number = len(c.outline.Blocks) - 1
	if len(c.spans)+len(c.open) > 0 || piece.Number > 0 {
		c.tie(piece, nodes, nextDepth)
		c.countLines(source)
	}
	return c.sink.Take(piece)
}

// piece makes a block of the nodes and source at the front, and moves the front past them.
func (c *carver) piece(t *tape, nodes []node, source []byte, taken *front, nextDepth int32) *Piece {
	piece := c.sink.Blank()
	b := &piece.Block
	*b = tree.Block{Records: slices.Grow(kept(b.Records), len(nodes))[:len(nodes)], Origins: kept(b.Origins), SourceLen: uint32(len(source))}
	piece.Links = kept(piece.Links)
	extra := c.fill(piece, nodes, uint32(t.firstSource)+uint32(taken.source), nextDepth)
	b.TextLen = b.SourceLen + uint32(extra)
	if len(source) > maxKept && extra == 0 {
		piece.Text = slices.Clip(source) // The tape will not write there again.
	} else {
		piece.Text = append(append(slices.Grow(kept(piece.Text), int(b.TextLen)), source...), t.extra[taken.extra:][:extra]...)
	}
	*taken = front{taken.nodes + len(nodes), taken.source + len(source), taken.extra + extra}
	return piece
}

// enter adds the next block to the outline and the fingerprints.
func (c *carver) enter(offset int64, nodes int, p fingerprint) {
	entry := tree.Entry{Offset: offset, Line: c.line, Nodes: int32(nodes), Inside: c.innermost(), FirstSpan: int32(len(c.outline.Spans))}
	c.outline.Blocks, c.fingerprints = append(c.outline.Blocks, entry), append(c.fingerprints, p)
}

func (c *carver) countLines(source []byte) {
	c.line += tree.CountLines(unsafe.String(unsafe.SliceData(source), len(source)))
}

// fill writes the block's records, and returns how many bytes of the tape's extra they use.
// base is the place of the block's source, and nextDepth that of the node after the block.
func (c *carver) fill(piece *Piece, nodes []node, base uint32, nextDepth int32) int {
	b := &piece.Block
	records, extra := b.Records, b.SourceLen
	outerDepth := int32(len(c.spans)) // of the children of the innermost span still open
	closeTo := func(depth, next int32) {
		for ; len(c.open) > 0 && outerDepth+int32(len(c.open)) > depth; c.open = c.open[:len(c.open)-1] {
			index := c.open[len(c.open)-1].index
			records[index].Next, records[index].End = next, nodes[index].to-base
		}
		for ; outerDepth > depth; outerDepth-- {
			c.endSpan(&c.spans[outerDepth-1], next)
		}
	}
	for i := range nodes {
		n, r := &nodes[i], &records[i]
		if outerDepth+int32(len(c.open)) > n.depth {
			closeTo(n.depth, int32(i))
		}
		// Field by field: a literal is built on the stack, and copying it from there stalls.
		r.Path, r.Parent, r.Next = n.path.id, outerDepth-int32(len(c.spans))-1, int32(i)+1
		r.End, r.Kind, r.Flags = 0, n.kind, n.flags
		if len(c.open) > 0 {
			r.Parent = c.open[len(c.open)-1].index
		}
		if n.kind <= tree.Element {
			if r.Start = n.from - base; !n.isPassage() {
				r.Flags &^= tree.Mixed
			}
			c.open = append(c.open, openNode{int32(i), c.bytes})
			continue
		}
		if r.Start, r.End = n.start-base, n.end-base; n.inExtra {
			r.Start, r.End = extra, extra+(n.end-n.start)
			extra = r.End
		}
		if n.flags&tree.Rewritten != 0 {
			b.Origins = append(b.Origins, tree.Origin{Index: int32(i), Start: n.from - base, End: n.to - base})
		}
		if link := &n.path.link; link.IsID || link.Refers {
			piece.Links = append(piece.Links, Link{int32(i), link.IsID, link.Refers})
		}
		c.bytes += int64(n.end-n.start) * int64(n.searchable)
	}
	closeTo(nextDepth, int32(len(nodes)))
	return int(extra - b.SourceLen)
}
