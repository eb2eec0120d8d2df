package window

import "xmledge/internal/xml/tree"

// A window is certain once nothing more can come that the query reads. For the
// window's own values that is at its end. For an enclosing element's it is at
// that element's end, or sooner if each child that is read has come and can have
// no second: the query reads only the first, or the DTD says so.
//
// Without a DTD, a stream's header would hold every window until the root ends.
// So a caller that cannot wait has the cutter go by what the stream has shown: a
// name that has never repeated is taken not to. If it then does, Late is told.

// A doubt is an await of an open element that is not plainly met.
type doubt struct {
	origin
	level   int
	blocks  bool
	guessed uint64 // the branches that are taken to have no second child
}

// answer notes a child of the innermost element that awaited branches lead to.
func (c *Cutter) answer(bits uint64, once, repeats bool) {
	l := c.top()
	again := l.seen & bits
	if late := again & l.relied; late != 0 && c.Late != nil {
		for b, bit := range c.bits {
			if bit&late != 0 {
				c.Late(b.Label)
				break
			}
		}
	}
	l.seen, l.relied, c.repeats = l.seen|bits, l.relied&^again, c.repeats|again
	if l.once &^= again; once {
		l.once |= bits &^ again
	} else if repeats {
		c.repeats |= bits
	}
}

func (c *Cutter) findDoubts(guess bool) {
	c.doubts = c.doubts[:0]
	for i := range c.open {
		l := &c.open[i]
		single := l.once | l.relied
		if guess {
			single |= ^c.repeats
		}
		for _, a := range l.rule.awaits {
			d := doubt{origin: a.origin, level: i, blocks: a.Whole}
			for _, b := range a.Branches {
				switch bit := c.bits[b] & l.seen; {
				case b.Reach == Attributes, bit != 0 && b.First:
				case bit&single != 0:
					d.guessed |= bit
				default:
					d.blocks = true
				}
			}
			if d.blocks || d.guessed != 0 {
				c.doubts = append(c.doubts, d)
			}
		}
	}
}

func (c *Cutter) concerns(d *doubt, w *pending) bool {
	return c.open[d.anchor].index < w.index && (d.enclosing.Level == 0 || int(w.depth-d.anchor) == d.enclosing.Level)
}

// obstacle returns the depth of an open element that w must wait for, or -1.
func (c *Cutter) obstacle(w *pending) int {
	if c.shape.Ordered {
		for i, l := range c.open {
			if l.rule.window && l.index <= w.index {
				return i
			}
		}
	}
	for i := range c.doubts {
		if d := &c.doubts[i]; d.blocks && c.concerns(d, w) {
			return d.level
		}
	}
	return -1
}

// certain returns how many of the pending windows can be given, from the first.
func (c *Cutter) certain(guess bool) int {
	c.findDoubts(guess)
	if len(c.doubts) == 0 && !c.shape.Ordered {
		return len(c.pending)
	}
	n := 0
	for n < len(c.pending) && c.obstacle(&c.pending[n]) < 0 {
		n++
	}
	if c.shape.Ordered && n < len(c.pending) {
		n = c.outermost(n)
	}
	for i := range c.doubts {
		for j, d := 0, &c.doubts[i]; j < n && d.guessed&^c.open[d.level].relied != 0; j++ {
			if c.concerns(d, &c.pending[j]) {
				c.open[d.level].relied |= d.guessed
			}
		}
	}
	return n
}

// outermost returns the place of the outermost pending window around the one at n, which may be that one.
func (c *Cutter) outermost(n int) int {
	for i := range n {
		if c.records[c.pending[i].index].Next > c.pending[n].index {
			return i
		}
	}
	return n
}

// Waiting returns how many windows the last Release could not give, and the
// path of the open element that they wait for.
func (c *Cutter) Waiting() (windows int, end *tree.Path) {
	if len(c.pending) == 0 {
		return 0, nil
	}
	c.findDoubts(true)
	depth := c.obstacle(&c.pending[0])
	if depth < 0 {
		return 0, nil
	}
	return len(c.pending), c.pathAt(c.open[depth].index)
}
