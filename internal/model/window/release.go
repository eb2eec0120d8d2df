package window

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// A Window is valid until the function that it was given to returns.
type Window struct {
	// Number counts the windows of a cutter from 1, in the order in which it gives them.
	Number int64
	// Rank counts the windows that have one parent, from 1.
	Rank int32

	cutter *Cutter
	doc    *tree.Document
	at     int // among the pending
	index  int32
}

// Node returns the window's element, or its document.
func (w *Window) Node() tree.Node { return w.doc.Node(tree.Pos{Index: w.index}) }

// Keep returns Node in a tree of its own, which stays valid and holds only what is needed for this window.
func (w *Window) Keep() tree.Node {
	c := w.cutter
	if len(c.family) == 0 {
		c.keep(c.pending[w.at:])
	}
	return c.family[0]
}

// Footprint returns about how much memory the tree of a kept window takes.
func Footprint(n tree.Node) int64 {
	const bufferBytes = 384
	block := n.Document().Block(0)
	return bufferBytes + int64(block.TextLen) + recordBytes*int64(len(block.Records))
}

// Release gives the windows that are certain, in order, until give returns false
// or stops the cutter. If guess, it takes an enclosing value that has never repeated not to.
func (c *Cutter) Release(guess bool, give func(*Window) bool) {
	n := 0
	if len(c.pending) > 0 {
		n = c.certain(guess)
	}
	const slack = 64 << 10
	if n == 0 && c.size() < 2*c.settled+slack {
		return
	}
	for _, l := range c.open {
		c.records[l.index].Next, c.records[l.index].End = int32(len(c.records)), uint32(len(c.text))
	}
	c.copier.begin(c)
	if n > 0 {
		w := &c.given
		w.cutter, w.doc = c, c.buffer.Load(c.summary, c.records, string(c.text))
		for i := 0; i < n && i < len(c.pending); i++ {
			w.Number, w.Rank, w.index, w.at = c.pending[i].number, c.pending[i].rank, c.pending[i].index, i
			if !give(w) {
				c.Stop()
			}
			if len(c.family) > 0 {
				c.family = c.family[1:]
			}
		}
		c.pending = slices.Delete(c.pending, 0, min(n, len(c.pending)))
	}
	if len(c.open) > 0 {
		c.compact()
	}
}

// compact drops the windows that have been given, and what was kept only for them.
func (c *Cutter) compact() {
	k := &c.copier
	for _, l := range c.open {
		k.want(l.index)
	}
	for i := range c.pending {
		k.want(c.pending[i].index)
	}
	c.tape, c.spare = k.copy(c.spare), c.tape
	for i := range c.open {
		c.open[i].index = k.moved[c.open[i].index]
	}
	for i := range c.pending {
		c.pending[i].index = k.moved[c.pending[i].index]
	}
	c.settled = c.size()
	const roomy = 1 << 20
	if cap(c.spare.text)+recordBytes*cap(c.spare.records) > roomy+4*c.settled {
		c.spare = tape{}
	}
}

// keep copies the first of some windows. In an Ordered shape, those within it share its tree.
func (c *Cutter) keep(windows []pending) {
	k, n := &c.copier, 1
	for end := c.records[windows[0].index].Next; c.shape.Ordered && n < len(windows) && windows[n].index < end; {
		n++
	}
	for _, w := range windows[:n] {
		k.want(w.index)
	}
	c.spare = k.copy(c.spare)
	doc := (&tree.Buffer{XML11: c.buffer.XML11}).Load(c.summary, slices.Clone(c.spare.records), string(c.spare.text))
	for _, w := range windows[:n] {
		c.family = append(c.family, doc.Node(tree.Pos{Index: k.moved[w.index]}))
	}
}
