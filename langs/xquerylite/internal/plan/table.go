package plan

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A table keeps an expression's items for as long as its inputs
// stay the same. It is filled only once it has been wanted often
// enough, and not at all if filling it fails: the items are then computed each
// time, as the plain walk does. What memory has no room for goes to disk.
type table struct {
	at       syntax.Pos
	slot     eval.Slot // holds the contents, and owns their Buffer
	watches  []watch
	document eval.Slot // the focus, if the expression reads its document; else 0
	eager    bool      // filling it costs no more than one evaluation
	scans    []*scan   // that give the items, and that can use an index meanwhile

	keep    func(f *eval.Frame, in *contents, item eval.Item)
	addKeys func(f *eval.Frame, item eval.Item, place int) // to the first keys; may be nil
}

type contents struct {
	status   status
	seen     []sighting
	document int64
	wanted   int
	before   effort // of the scans, when the inputs last changed
	items    *eval.Buffer
	keys     [maxPairings]keyed
	passed   int      // how many items the join has handed on
	common   []int32  // the places that several keys agree on
	lastEnd  tree.Key // of the last item, if that matters:
	nests    bool     // some item lies within an earlier one
	sole     bool     // the item being passed on is the only match, if the join looks ahead
}

type status uint8

const (
	waiting status = iota
	filling
	filled
	abandoned
)

// newTable returns a table for what depends on some inputs, or nil if that cannot be kept.
func (p *Planner) newTable(c eval.Compiler, at syntax.Pos, in inputs) *table {
	watches, ok := p.watches(c, in)
	if !ok {
		return nil
	}
	t := &table{at: at, slot: c.NewSlot(), watches: watches}
	t.keep = func(_ *eval.Frame, in *contents, item eval.Item) { in.items.Keep(item) }
	if in.focus != noFocus {
		t.document = c.Focus()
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
		if t.keep(f, in, item); t.addKeys != nil {
			t.addKeys(f, item, in.items.Len()-1)
		}
		return true
	})
	return func(f *eval.Frame) *contents {
		in := stateOf[contents](f, t.slot)
		if t.changed(f, in) {
			t.empty(f, in)
			in.status, in.wanted, in.before = waiting, 0, t.effort(f)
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

// keyBy gives each item one key.
func (t *table) keyBy(key func(eval.Item) xdm.Atomic) {
	t.addKeys = func(f *eval.Frame, item eval.Item, place int) {
		f.Cells[t.slot].State.(*contents).keys[0].add(f, key(item), place)
	}
}

func (t *table) changed(f *eval.Frame, in *contents) (changed bool) {
	if in.seen == nil {
		in.seen = make([]sighting, len(t.watches))
	}
	for i := range t.watches {
		changed = t.watches[i].changed(f, &in.seen[i]) || changed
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
	if t.eager || in.wanted == 1 {
		return t.eager
	}
	// The items of a few blocks cost little, however many such nodes the store has.
	const costPerBlock = 2
	now := t.effort(f)
	spent := now.spent - in.before.spent
	if spent >= costPerBlock*(now.reached-in.before.reached)/int64(in.wanted-1) {
		return true
	}
	for _, s := range t.scans {
		if w := s.walker(f); s.hint != nil {
			spent -= w.tableCost(spent)
		}
	}
	return spent >= 0
}

func (t *table) effort(f *eval.Frame) (sum effort) {
	for _, s := range t.scans {
		w := s.walker(f)
		sum.spent, sum.reached = sum.spent+w.spent, sum.reached+w.reached
	}
	return sum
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
		for i := range in.keys {
			in.keys[i].reset()
		}
		in.items, in.passed, in.lastEnd, in.nests, f.Cells[t.slot].Buffer = nil, 0, tree.Key{}, false, nil
	}
}

// A hoisted expression is one that a loop would evaluate again with the same outcome.
type hoisted struct {
	planner *Planner
	syntax.Expr
}

func (h *hoisted) String() string { return "once for the loop: " + syntax.Format(h.Expr) }

func (h *hoisted) Compile(c eval.Compiler) eval.Source {
	p, e := h.planner, h.Expr
	t := p.newTable(c, e.Pos(), inputsOf(e))
	if t == nil {
		return nil
	}
	t.eager = syntax.ShapeOf(e).Has(syntax.AtMostOne)
	items := p.unhoisted(c, e)
	return func(sink eval.Sink) eval.Run {
		ready, compute := t.connect(items, sink)
		return func(f *eval.Frame) bool {
			if in := ready(f); in != nil {
				return f.PushList(in.items.List(), sink)
			}
			return compute(f)
		}
	}
}
