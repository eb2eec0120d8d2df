package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A table keeps an expression's items for as long as the variables that it
// reads keep their values. It is filled only once it has been wanted often
// enough, and not at all if memory is short or filling it fails: the items are
// then computed each time, as the plain walk does.
type table struct {
	at       syntax.Pos
	slot     eval.Slot   // holds the contents, and owns their Buffer
	stamps   []eval.Slot // of the variables
	document eval.Slot   // the focus, if the expression reads its document; else 0
	eager    bool        // filling it costs no more than one evaluation
	scans    []*scan     // that give the items, and that can use an index meanwhile

	addKeys func(*eval.Frame, eval.Item) // calls contents.addKey; may be nil
}

type contents struct {
	status   status
	stamps   []uint64
	document int64
	wanted   int
	spent    int64 // by the scans, before the variables last changed
	items    *eval.Buffer
	keyed
}

type status uint8

const (
	waiting status = iota
	filling
	filled
	abandoned
)

// newTable returns a table for what some expressions give, or nil if they cannot be kept.
func newTable(c eval.Compiler, reads ...syntax.Expr) *table {
	t := &table{at: reads[0].Pos(), slot: c.NewSlot()}
	for _, e := range reads {
		for _, v := range localsOf(e) {
			slot, ok := c.Stamped(v)
			if !ok {
				return nil
			}
			t.stamps = append(t.stamps, slot)
		}
		if focusOf(e) != noFocus {
			t.document = c.Focus()
		}
	}
	return t
}

// connect compiles the items. Compute passes them to sink as they are computed,
// and ready returns the contents if the table is filled, or else nil.
func (t *table) connect(items eval.Source, sink eval.Sink) (ready func(*eval.Frame) *contents, compute eval.Run) {
	compute = items(func(f *eval.Frame, item eval.Item) bool {
		in := f.Cells[t.slot].State.(*contents)
		if in.status != filling {
			return sink(f, item)
		}
		if in.items.Add(item); t.addKeys != nil {
			t.addKeys(f, item)
		}
		return !f.Crowded()
	})
	return func(f *eval.Frame) *contents {
		in := stateOf[contents](f, t.slot)
		if t.changed(f, in) {
			t.empty(f, in)
			in.status, in.wanted, in.spent = waiting, 0, t.spentBy(f)
		}
		if in.wanted++; in.status == waiting && t.isDue(f, in) {
			t.fill(f, in, compute)
		}
		if in.status != filled {
			return nil
		}
		return in
	}, compute
}

func (t *table) changed(f *eval.Frame, in *contents) (changed bool) {
	if in.stamps == nil {
		in.stamps = make([]uint64, len(t.stamps))
	}
	for i, slot := range t.stamps {
		changed = changed || in.stamps[i] != f.Cells[slot].Stamp
		in.stamps[i] = f.Cells[slot].Stamp
	}
	if t.document != 0 {
		focus := f.Cells[t.document].Item
		if !focus.IsNode() {
			return true
		}
		changed = changed || in.document != focus.Node.Document().ID
		in.document = focus.Node.Document().ID
	}
	return changed
}

// isDue reports whether doing without the table has by now cost as much as filling it would.
func (t *table) isDue(f *eval.Frame, in *contents) bool {
	var whole int64
	for _, s := range t.scans {
		if w := s.walker(f); s.hint != nil {
			whole += w.whole
		}
	}
	return t.eager || in.wanted > 1 && t.spentBy(f)-in.spent >= whole
}

func (t *table) spentBy(f *eval.Frame) (spent int64) {
	for _, s := range t.scans {
		spent += s.walker(f).spent
	}
	return spent
}

func (t *table) fill(f *eval.Frame, in *contents, compute eval.Run) {
	in.status, in.items = filling, f.NewBuffer(t.at)
	f.Cells[t.slot].Buffer = in.items
	t.setHints(f, false)
	if in.status = outcome(f.Try(compute)); in.status == abandoned {
		t.empty(f, in)
	}
	t.setHints(f, true)
}

func outcome(done bool) status {
	if done {
		return filled
	}
	return abandoned
}

func (t *table) setHints(f *eval.Frame, on bool) {
	for _, s := range t.scans {
		s.walker(f).unhinted = !on
	}
}

func (t *table) empty(f *eval.Frame, in *contents) {
	if in.items != nil {
		in.items.Release()
		in.items, in.keyed, f.Cells[t.slot].Buffer = nil, keyed{}, nil
	}
}

// hoisted compiles an expression that a loop would evaluate again with the same outcome.
func (p *Planner) hoisted(c eval.Compiler, e syntax.Expr) eval.Source {
	t := newTable(c, e)
	if t == nil {
		return nil
	}
	t.eager = syntax.ShapeOf(e).Has(syntax.AtMostOne)
	p.describe(e, "once for the loop: %s", e)
	items := p.unhoisted(c, e)
	return func(sink eval.Sink) eval.Run {
		ready, compute := t.connect(items, sink)
		return func(f *eval.Frame) bool {
			if in := ready(f); in != nil {
				return f.Push(in.items.Items, sink)
			}
			return compute(f)
		}
	}
}
