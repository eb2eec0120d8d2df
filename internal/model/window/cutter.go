package window

import (
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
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
	content bool    // the innermost may have text that is read
	// Within the innermost, passed elements are open that may yet lead to a window,
	// and within those skipped ones that hold nothing of interest. Neither are in the tree.
	passed, skipped int
	pending         []pending
	given           Window
	family          []tree.Node // the kept nodes of the next pending windows

	buffer  tree.Buffer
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

// A pending window has yet to be given.
type pending struct {
	number             int64
	rank, index, depth int32
}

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
	c.tape, c.spare, c.pending, c.family, c.open, c.skipped = tape{}, tape{}, nil, nil, nil, never/2
}

func (c *Cutter) begin() {
	if c.summary != c.pass.summary {
		c.summary, c.rules = c.pass.summary, nil
	}
	c.records, c.text, c.pending, c.open = c.records[:0], c.text[:0], c.pending[:0], c.open[:0]
	c.passed, c.skipped, c.settled = 0, 0, 0
	c.push(c.rule(c.summary.Root()), c.summary.Root())
}

func (c *Cutter) start(s *xmlscan.Scanner, t *xmlscan.Token, path *tree.Path) {
	r := c.rule(path)
	switch {
	case !r.alive:
		c.skipped = 1
		return
	case r.passive && !declares(t):
		c.passed++
		return
	case c.passed > 0:
		c.enter(path.Parent)
	}
	if r.answers != 0 {
		c.answer(r.answers, s.Once(), t.Repeats)
	}
	c.push(r, path)
	for i := range t.Attrs {
		if a := &t.Attrs[i]; r.attributes || a.Name.Space == xmlscan.XMLNS {
			c.leaf(c.pass.attributePath(a), a.Value)
		}
	}
}

func declares(t *xmlscan.Token) bool {
	for i := range t.Attrs {
		if t.Attrs[i].Name.Space == xmlscan.XMLNS {
			return true
		}
	}
	return false
}

// enter opens the elements that were passed, of which path is the innermost's.
func (c *Cutter) enter(path *tree.Path) {
	if c.passed--; c.passed > 0 {
		c.enter(path.Parent)
	}
	c.push(c.rule(path), path)
}

// push and record set fields in place, which is markedly quicker than appending a literal.
func (c *Cutter) push(r *rule, path *tree.Path) {
	depth := len(c.open)
	c.open = append(c.open, level{})
	l, parent := &c.open[depth], int32(-1)
	if depth > 0 {
		above := &c.open[depth-1]
		if parent = above.index; r.window {
			above.windows++
			l.rank = above.windows
		}
	}
	l.rule, l.index, c.content = r, int32(len(c.records)), r.content
	c.record(path, parent)
	if r.window && c.shape.Ordered {
		c.queue()
	}
}

func (c *Cutter) record(path *tree.Path, parent int32) *tree.Record {
	c.records = append(c.records, tree.Record{})
	r := &c.records[len(c.records)-1]
	r.Path, r.Parent, r.Start, r.Kind = path.ID, parent, uint32(len(c.text)), path.Kind
	return r
}

func (c *Cutter) top() *level { return &c.open[len(c.open)-1] }

// queue makes a window of the innermost open element.
func (c *Cutter) queue() {
	c.Count++
	c.pending = append(c.pending, pending{c.Count, c.top().rank, c.top().index, int32(len(c.open) - 1)})
}

func (c *Cutter) leaf(path *tree.Path, value []byte) {
	rule := c.rule(path)
	if !rule.keep {
		return
	}
	parent := c.top()
	parent.seen |= rule.answers
	r := c.record(path, parent.index)
	c.text = append(c.text, value...)
	r.Next, r.End = int32(len(c.records)), uint32(len(c.text))
	if path.Kind != tree.Text {
		return
	}
	if tree.IsBlank(value) {
		r.Flags = tree.Blank
	} else {
		c.records[parent.index].Flags |= tree.Mixed
	}
}

func (c *Cutter) end() {
	l := c.top()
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
	c.open = c.open[:len(c.open)-1]
	c.content = len(c.open) > 0 && c.top().rule.content
}

// Size returns about how many bytes the cutter holds.
func (c *Cutter) Size() int { return c.size() + 24*len(c.pending) }

// Pending returns how many windows have yet to be given.
func (c *Cutter) Pending() int { return len(c.pending) }

// OpenWindow returns the path of the outermost window that has not closed, or nil, and its size so far.
func (c *Cutter) OpenWindow() (path *tree.Path, bytes int) {
	for i, l := range c.open {
		if l.rule.window && (i > 0 || c.pass.at.Parent != nil) {
			return c.pathAt(l.index), c.size() - recordBytes*int(l.index) - int(c.records[l.index].Start)
		}
	}
	return nil, 0
}

func (c *Cutter) pathAt(index int32) *tree.Path { return c.summary.Paths[c.records[index].Path] }
