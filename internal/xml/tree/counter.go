package tree

import "slices"

// A Counter finds the ordinals and lines of stored nodes. Nodes mostly come in document
// order, so it counts on from the node before, not from the start of the block.
type Counter struct {
	latest  []sibling // by path
	line    lineMark
	lineage []Level
}

// A Level is a node's place among its siblings, as Node.Ordinals gives it.
type Level struct {
	Path           *Path
	Rank, Position int
}

type sibling struct {
	node           Key
	rank, position int
}

type lineMark struct {
	block    BlockID
	document int64
	offset   uint32
	line     int64
}

// Lineage returns the levels from the top of n's document down to n. They are valid until the next call.
func (c *Counter) Lineage(n Node) []Level {
	c.lineage = c.lineage[:0]
	for ; n.at != (Pos{}); n, _ = n.Parent() {
		if n.topsExcerpt() {
			c.lineage = n.doc.excerpt.appendLevels(c.lineage, n.Path())
			break
		}
		c.lineage = append(c.lineage, c.level(n))
	}
	slices.Reverse(c.lineage)
	return c.lineage
}

func (c *Counter) level(n Node) Level {
	path := n.Path()
	if missing := int(path.ID) + 1 - len(c.latest); missing > 0 {
		c.latest = append(c.latest, make([]sibling, missing)...)
	}
	last := &c.latest[path.ID]
	if last.node != n.Key() && !last.advance(n, path) {
		last.rank, last.position = n.Ordinals()
	}
	last.node = n.Key()
	return Level{path, last.rank, last.position}
}

// advance counts on to n, if that is a later sibling in the same block.
func (s *sibling) advance(n Node, path *Path) bool {
	from, to := s.node.Pos, n.at
	if s.node.Document != n.doc.ID || from.Block != to.Block || to.Index < from.Index || path.Kind.InTag() || n.IsExcerpt() {
		return false
	}
	records, paths := n.doc.Block(to.Block).Records, n.doc.Summary.Paths
	if records[from.Index].Parent != records[to.Index].Parent {
		return false
	}
	for i := from.Index; i < to.Index; i = records[i].Next {
		s.rank++
		if other := paths[records[i].Path]; other == path || other.Kind == path.Kind && other.Name.Local == path.Name.Local {
			s.position++
		}
	}
	return true
}

// Line returns what n.Line does.
func (c *Counter) Line(n Node) int64 {
	start, _ := n.sourceInBlock()
	return c.lineAt(n, start)
}

// lineAt returns the line of a place in the text of n's block.
func (c *Counter) lineAt(n Node, offset uint32) int64 {
	text := n.doc.Text(n.at.Block)
	if e := n.doc.excerpt; e != nil {
		return e.line + CountLines(text[:offset])
	}
	entry := &n.doc.Outline.Blocks[n.at.Block]
	if c.line.document != n.doc.ID || c.line.block != entry.ID || offset < c.line.offset {
		c.line = lineMark{entry.ID, n.doc.ID, 0, entry.Line}
	}
	c.line.line += CountLines(text[c.line.offset:offset])
	c.line.offset = offset
	return c.line.line
}
