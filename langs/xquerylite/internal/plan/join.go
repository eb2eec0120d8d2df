package plan

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A join narrows the items of a loop by the comparisons that filter them, where
// the items stay the same from one evaluation to the next and what they are
// compared with does not. It hashes the items' keys for an equality, and sorts
// them for an inequality. Until its table is due, an index serves.
type join struct {
	items    syntax.Expr
	subject  subject   // how a key names an item
	pairings []pairing // the most promising first
	// needs are what is read of the items that are passed on, besides the first pairing's key.
	needs eval.Needs
	// looksAhead says that the consumer must know whether an item is the only one; see contents.sole.
	looksAhead bool
	// skipTo, if set, is told how many items come before the next one that is passed on.
	skipTo func(f *eval.Frame, before int)

	planner *Planner
	hint    hint
	table   *table
	probers []prober
	cargo   *eval.Cargo
}

// joined compiles the items of a join, which the caller must still filter. It returns nil if it cannot.
func (p *Planner) joined(c eval.Compiler, j *join, hint hint) eval.Source {
	j.planner, j.hint = p, hint
	return c.Items(j)
}

func (j *join) Pos() syntax.Pos { return j.items.Pos() }

func (j *join) String() string {
	kind, filters := "sorted", ""
	if j.pairings[0].op == xdm.Eq {
		kind = "hash"
	}
	for _, pair := range j.pairings {
		filters += ", on " + syntax.Format(pair.filter)
	}
	return kind + " join of " + syntax.Format(j.items) + filters[1:]
}

func (j *join) Details(*langs.Env) []string {
	if j.subject.variable == nil {
		return eval.Needs{Carried: j.needs.Carried}.Details()
	}
	return j.needs.Details()
}

func (j *join) Compile(c eval.Compiler) eval.Source {
	p := j.planner
	t := p.newTable(c, j.items.Pos(), j.inputs(j.pairings[0]))
	if t == nil || !every(j.pairings, func(pair pairing) bool { return p.mayCopy(pair.key) && p.mayCopy(pair.probe) }) {
		return nil
	}
	var items eval.Source
	items, t.scans = p.hinted(c, j.items, j.hint)
	for i, pair := range j.pairings {
		j.probers = append(j.probers, prober{pair, i, j.compileKeys(c, t, i), tentative(c, pair.probe, maxProbes), c.NewSlot()})
	}
	j.table, t.addKeys, t.keep = t, j.probers[0].addKeys, j.compileKeeping(c)
	for _, pr := range j.probers {
		if pr.exact {
			p.settled[pr.filter] = pr.settled
		}
	}
	return func(sink eval.Sink) eval.Run {
		ready, compute := t.connect(items, sink)
		return func(f *eval.Frame) bool {
			for i := range j.probers {
				f.Cells[j.probers[i].settled].N = int(unusable)
			}
			j.cargo.Unload(f)
			if in := ready(f); in != nil {
				return j.probe(f, in, sink)
			}
			return compute(f)
		}
	}
}

// bindItem declares the subject anew, for code that runs while the table is filled.
func (j *join) bindItem(c eval.Compiler) (eval.Compiler, eval.Slot) {
	if v := j.subject.variable; v != nil {
		return c, c.BindItem(v)
	}
	return c.WithFocus()
}

func (j *join) compileKeeping(c eval.Compiler) func(*eval.Frame, *contents, eval.Item) {
	c, slot := j.bindItem(c)
	j.cargo = c.NewCargo(j.needs)
	return func(f *eval.Frame, in *contents, item eval.Item) {
		if n := item.Node; j.subject.variable == nil && j.needs.Carried != nil {
			in.nests = in.nests || n.Document().ID == in.lastEnd.Document && n.Pos().Before(in.lastEnd.Pos)
			in.lastEnd = tree.Key{Document: n.Document().ID, Pos: n.End()}
		}
		f.Cells[slot].Bind(item)
		j.cargo.Keep(f, in.items, j.subject.variable, item)
	}
}

func (j *join) compileKeys(c eval.Compiler, t *table, number int) func(*eval.Frame, eval.Item, int) {
	c, item := j.bindItem(c)
	pair := j.pairings[number]
	run := c.AnyOrder(pair.key)(func(f *eval.Frame, key eval.Item) bool {
		f.Cells[t.slot].State.(*contents).keys[number].add(f, comparand(key, pair.general), f.Cells[t.slot].N)
		return true
	})
	return func(f *eval.Frame, of eval.Item, place int) {
		keys := &f.Cells[t.slot].State.(*contents).keys[number]
		before := keys.len()
		f.Cells[item].Bind(of)
		f.Cells[t.slot].N = place
		if run(f); pair.orNone && keys.len() == before {
			keys.keyless = append(keys.keyless, int32(place))
		}
	}
}

// probe passes on the items of the table that the probers leave.
func (j *join) probe(f *eval.Frame, in *contents, sink eval.Sink) (more bool) {
	pass := func(place int32) bool {
		if f.Poll(); j.skipTo != nil {
			j.skipTo(f, int(place))
		}
		in.passed++
		return sink(f, j.cargo.At(f, in.items, int(place)))
	}
	if j.looksAhead {
		waiting, seen := int32(0), 0
		in.sole = false
		more = narrow(f, in, j.probers, func(place int32) bool {
			earlier := waiting
			waiting, seen = place, seen+1
			return seen == 1 || pass(earlier)
		})
		in.sole = seen == 1
		more = more && (seen == 0 || pass(waiting))
	} else {
		more = narrow(f, in, j.probers, pass)
	}
	j.cargo.Unload(f)
	return more
}
