package window

import (
	"xmledge/internal/tree"
	"xmledge/internal/xmlscan"
)

// A Cutter gathers one Shape's windows. They grow in one tree, below the open
// elements and beside the values that those hold for them, until Release gives them.
type Cutter struct {
	// Count is how many windows there have been. Its user may set it between documents.
	Count int64
	// Late is told of an enclosing value that comes after windows were given without it.
	Late func(step string)

	pass    *Pass
	shape   *Shape
	summary *tree.Summary
	rules   []*rule // by path
	bits    map[*Branch]uint64
	repeats uint64 // the awaited branches that are known to lead to several nodes

	tape
	open    []level // the document first
	top     *level
	skipped int // the depth within an element that holds nothing of interest
	pending []Window

	view    tree.View
	copier  copier
	spare   tape
	settled int // the size after the last compaction
	doubts  []doubt
}

// A tape is a tree in the making.
type tape struct {
	records []tree.Record
	text    []byte
}

const recordBytes = 24

func (t *tape) size() int { return len(t.text) + recordBytes*len(t.records) }

// A level is an open element.
type level struct {
	rule    *rule
	index   int32
	rank    int32 // among the windows of its parent
	windows int32 // among its children

	// Of the awaited branches: those that have led to a child, those that the DTD
	// allows no second, and those for which windows were given as if there were none.
	seen, once, relied uint64
}

func newCutter(p *Pass, shape *Shape) *Cutter {
	c := &Cutter{pass: p, shape: shape, bits: map[*Branch]uint64{}}
	for _, e := range shape.Enclosing {
		c.number(&e.Need)
	}
	return c
}

// number gives a bit to each branch that can be certain before its element ends, while there are bits.
func (c *Cutter) number(need *Need) {
	for _, b := range need.Branches {
		if b.Reach == Children && (b.Named || b.First) {
			c.bits[b] = 1 << len(c.bits)
			c.number(&b.Need)
		}
	}
}

// Stop leaves the cutter out until the next document begins.
func (c *Cutter) Stop() {
	c.tape, c.spare, c.pending, c.open, c.skipped = tape{}, tape{}, nil, nil, never/2
}

func (c *Cutter) begin() {
	if c.summary != c.pass.summary {
		c.summary, c.rules = c.pass.summary, nil
	}
	c.records, c.text, c.pending, c.open = c.records[:0], c.text[:0], c.pending[:0], c.open[:0]
	c.skipped, c.settled = 0, 0
	c.push(c.rule(c.summary.Root()), c.summary.Root(), -1, 1)
}

func (c *Cutter) start(s *xmlscan.Scanner, t *xmlscan.Token, path *tree.Path) {
	if c.skipped > 0 {
		c.skipped++
		return
	}
	r := c.rule(path)
	if !r.alive {
		c.skipped = 1
		return
	}
	if r.answers != 0 {
		c.answer(r.answers, s.Once(), t.Repeats)
	}
	if r.window {
		c.top.windows++
	}
	c.push(r, path, c.top.index, c.top.windows)
	for i := range t.Attrs {
		if a := &t.Attrs[i]; r.attributes || a.Name.Space == xmlscan.XMLNS {
			c.leaf(c.pass.attributePath(a), a.Value)
		}
	}
}

func (c *Cutter) push(r *rule, path *tree.Path, parent, rank int32) {
	c.open = append(c.open, level{rule: r, index: int32(len(c.records)), rank: rank})
	c.top = &c.open[len(c.open)-1]
	c.records = append(c.records, tree.Record{Path: path.ID, Parent: parent, Start: uint32(len(c.text)), Kind: path.Kind})
	if r.window && c.shape.Ordered {
		c.queue()
	}
}

// queue makes a window of the innermost open element.
func (c *Cutter) queue() {
	c.Count++
	c.pending = append(c.pending, Window{Number: c.Count, Rank: c.top.rank, index: c.top.index, depth: int32(len(c.open) - 1)})
}

func (c *Cutter) leaf(path *tree.Path, value []byte) {
	r := c.rule(path)
	if !r.keep {
		return
	}
	c.top.seen |= r.answers
	var flags tree.Flags
	if path.Kind == tree.Text {
		if flags = tree.Blank; !tree.IsBlank(value) {
			flags = 0
			c.records[c.top.index].Flags |= tree.Mixed
		}
	}
	start := uint32(len(c.text))
	c.text = append(c.text, value...)
	c.records = append(c.records, tree.Record{
		Path: path.ID, Parent: c.top.index, Next: int32(len(c.records) + 1), Start: start, End: uint32(len(c.text)), Kind: path.Kind, Flags: flags,
	})
}

func (c *Cutter) end() {
	if c.skipped > 0 {
		c.skipped--
		return
	}
	l := c.top
	r := &c.records[l.index]
	if !l.rule.keep && int(l.index) == len(c.records)-1 && l.index > 0 {
		c.records = c.records[:l.index] // It was only a way to nodes that did not come.
	} else {
		r.Next, r.End = int32(len(c.records)), uint32(len(c.text))
		if r.End-r.Start > tree.MaxPassage {
			r.Flags &^= tree.Mixed
		}
		if l.rule.window && !c.shape.Ordered {
			c.queue()
		}
	}
	if c.open = c.open[:len(c.open)-1]; len(c.open) > 0 {
		c.top = &c.open[len(c.open)-1]
	}
}

// Size returns about how many bytes the cutter holds.
func (c *Cutter) Size() int { return c.size() + 48*len(c.pending) }

// Pending returns how many windows have yet to be given.
func (c *Cutter) Pending() int { return len(c.pending) }

// OpenWindow returns the path of the outermost window that has not closed, or nil.
func (c *Cutter) OpenWindow() *tree.Path {
	for i, l := range c.open {
		if l.rule.window && (i > 0 || len(c.open) > 1) {
			return c.pathAt(l.index)
		}
	}
	return nil
}

func (c *Cutter) pathAt(index int32) *tree.Path { return c.summary.Paths[c.records[index].Path] }
