package tree

import (
	"slices"
	"sort"
	"strconv"
	"strings"

	"xmledge/internal/xml/label"
)

// Ordinals returns n's rank among all its siblings, and its position among
// those of its kind and local name, both from 1. Attributes count among
// attributes. It reads at most n's own block.
func (n Node) Ordinals() (rank, position int) {
	if span := n.unloadedSpan(); span != nil {
		return int(span.Rank), int(span.Position)
	}
	if n.topsExcerpt() {
		own := n.doc.excerpt.appendLevels(nil, n.Path())[0]
		return own.Rank, own.Position
	}
	records, paths := n.doc.Block(n.at.Block).Records, n.doc.Summary.Paths
	own := &records[n.at.Index]
	rank, position = 1, 1
	if own.Parent < 0 && n.at.Block > 0 {
		tallies := n.doc.Outline.Blocks[n.at.Block].Tallies
		rank += tallies.count(-1-own.Parent, 0)
		position += tallies.count(-1-own.Parent, own.Path)
	}
	local := paths[own.Path].Name.Local
	for i := max(own.Parent+1, 0); i < n.at.Index; i = records[i].Next {
		r := &records[i]
		if r.Parent != own.Parent || r.Kind.InTag() != own.Kind.InTag() || r.Kind == Namespace {
			continue
		}
		rank++
		if r.Path == own.Path || r.Kind == own.Kind && paths[r.Path].Name.Local == local {
			position++
		}
	}
	return rank, position
}

// Address returns n's genealogy label, and its location by local names and
// positions, as in /world[1]/city[4]/@id.
func (n Node) Address() (label.Label, string) {
	var ranks []label.Rank
	var steps []string
	for at := n; at.at != (Pos{}); at, _ = at.Parent() {
		rank, position := at.Ordinals()
		path := at.Path()
		step := path.Step()
		if path.Kind != Attribute {
			step += "[" + strconv.Itoa(position) + "]"
		}
		ranks = append(ranks, label.Rank{N: rank, Attribute: path.Kind == Attribute})
		steps = append(steps, step)
	}
	slices.Reverse(ranks)
	slices.Reverse(steps)
	return n.doc.Labels.Label(ranks), "/" + strings.Join(steps, "/")
}

// Label returns n's genealogy label.
func (n Node) Label() label.Label {
	l, _ := n.Address()
	return l
}

// Find returns the node with a label. It reads about one block for each level.
func (d *Document) Find(l label.Label) (Node, bool) {
	ranks, ok := d.Labels.Ranks(l)
	n := d.Root()
	for i := 0; ok && i < len(ranks); i++ {
		if ranks[i].Attribute {
			n, ok = n.attribute(ranks[i].N)
		} else {
			n, ok = n.Child(ranks[i].N)
		}
	}
	return n, ok
}

func (n Node) attribute(rank int) (Node, bool) {
	for attribute := range n.Attributes() {
		if rank--; rank == 0 {
			return attribute, true
		}
	}
	return Node{}, false
}

// Child returns the child of a rank, from 1, without reading the blocks before it.
func (n Node) Child(rank int) (Node, bool) {
	outline, end := n.doc.Outline, n.End()
	child, ok := Node{}, false
	if end.Block > n.at.Block {
		if block, up, earlier := outline.blockOfChild(n.at, end, rank); block > n.at.Block {
			records := n.doc.Block(block).Records
			first := slices.IndexFunc(records, func(r Record) bool { return r.Parent == -1-up })
			child, ok, rank = n.doc.Node(Pos{block, int32(first)}), true, rank-earlier
		}
	}
	if !ok {
		child, ok = n.FirstChild()
	}
	for ; ok && rank > 1; rank-- {
		child, ok = n.doc.within(child.End(), end)
	}
	return child, ok && rank == 1
}

// blockOfChild finds the last block in which a child of the span at start, of
// at most that rank, begins. It also returns how far the span is above the
// block's Inside, and how many of its children begin in earlier blocks.
func (o *Outline) blockOfChild(start, end Pos, rank int) (block, up int32, earlier int) {
	// climb returns the span's child that is open at the start of a block, if any.
	climb := func(block int32) (up int32, child *Span) {
		for span := &o.Spans[o.Blocks[block].Inside]; span.Start != start; span = &o.Spans[span.Parent] {
			up, child = up+1, span
		}
		return up, child
	}
	begun := func(block int32) int {
		if _, child := climb(block); child != nil {
			return int(child.Rank)
		}
		return o.Blocks[block].Tallies.count(0, 0)
	}
	block = start.Block + int32(sort.Search(int(end.Block-start.Block), func(i int) bool {
		return begun(start.Block+1+int32(i)) >= rank
	}))
	if block == start.Block {
		return block, 0, 0
	}
	up, child := climb(block)
	if child != nil && child.End == end {
		// The last child goes on to the span's end, so none begins here.
		return o.blockOfChild(start, child.Start, rank)
	}
	return block, up, begun(block)
}

// Line returns the line on which a stored node's source begins.
func (n Node) Line() int64 { return new(Counter).Line(n) }

// CountLines counts the line ends in source: LF, CR LF, or a lone CR.
func CountLines(source string) int64 {
	count := strings.Count(source, "\n")
	if returns := strings.Count(source, "\r"); returns > 0 {
		count += returns - strings.Count(source, "\r\n")
	}
	return int64(count)
}

// Source returns the range of a stored node's source in its document's text.
// Own is false for a node that comes from an entity or a default: the range is
// then where it takes effect.
func (n Node) Source() (start, end int64, own bool) {
	r, outline := n.Record(), n.doc.Outline
	from, to := n.sourceInBlock()
	offset := n.textOffset()
	start, end = offset+int64(from), offset+int64(to)
	if r.Next < 0 {
		end = outline.Spans[outline.OwnSpan(n.at.Block, r.Next)].EndOffset
	}
	return start, end, r.Flags&Implied == 0
}

// textOffset returns where in the document the text of n's block, or of its excerpt, begins.
func (n Node) textOffset() int64 {
	if e := n.doc.excerpt; e != nil {
		return e.offset
	}
	return n.doc.Outline.Blocks[n.at.Block].Offset
}

func (n Node) sourceInBlock() (start, end uint32) {
	r := n.Record()
	switch {
	case r.Flags&Rewritten != 0:
		origin := n.doc.Block(n.at.Block).Origin(n.at.Index)
		return origin.Start, origin.End
	case r.Kind == Attribute:
		return r.Start - uint32(len(n.Name().String())+len(`="`)), r.End + 1
	}
	return r.Start, r.End
}
