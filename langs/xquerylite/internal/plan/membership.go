package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// shortList is the longest list of literals that is quicker to run through than to hash.
const shortList = 8

// membership compiles "a = b" where one side is a long sequence that stays the
// same while a loop changes the other. It returns nil for any other comparison.
func (p *Planner) membership(c eval.Compiler, e *syntax.GeneralComparison) eval.Source {
	probe, members := e.Left, e.Right
	if !p.isSteadyList(members, probe) {
		probe, members = members, probe
	}
	if e.Op != "=" || !p.isSteadyList(members, probe) {
		return nil
	}
	t := p.newTable(c, members.Pos(), inputsOf(members))
	if t == nil {
		return nil
	}
	p.describe(e, "hash the values of %s for %s", members, e)
	t.addKeys = func(f *eval.Frame, item eval.Item, place int) {
		in := f.Cells[t.slot].State.(*contents)
		in.keys[0].add(item.Atomized(), place, in.items)
	}
	slot, values := c.NewSlot(), c.Collect(probe)
	differs := func(f *eval.Frame, member eval.Item) bool {
		return every(f.Cells[slot].Items, func(value eval.Item) bool { return !eval.ComparePair(xdm.Eq, value, member, e.At) })
	}
	ready, noneEqual := t.connect(p.unhoisted(c, members), differs)
	holds := func(f *eval.Frame) bool {
		in := ready(f)
		if in == nil {
			return !noneEqual(f)
		}
		for _, value := range f.Cells[slot].Items {
			keys, atom := &in.keys[0], value.Atomized()
			if keys.areTextsLike(atom) {
				if len(keys.withText(atom.String())) > 0 {
					return true
				}
				continue
			}
			keys.found = keys.found[:0]
			switch how := keys.probe(xdm.Eq, atom); {
			case how == unusable:
				return !f.Push(in.items.Items, differs)
			case !every(keys.found, func(i int32) bool { return how != exactly && differs(f, in.items.Items[i]) }):
				return true
			}
		}
		return false
	}
	return verdictOf(func(f *eval.Frame) bool {
		items, owner := values(f)
		f.Cells[slot].Items = items
		found := len(items) > 0 && holds(f)
		owner.Release()
		return found
	})
}

// isSteadyList reports whether e may have many items, and be the same for many values of the other side.
func (p *Planner) isSteadyList(e, other syntax.Expr) bool {
	if _, isConstant := eval.Constant(other); isConstant || p.invariant[other] || !isBounded(other) || syntax.ShapeOf(e).Has(syntax.AtMostOne) {
		return false
	}
	if items, isConstant := eval.Constant(e); isConstant {
		return len(items) > shortList
	}
	ref, isVariable := e.(*syntax.VarRef)
	return p.invariant[e] || isVariable && ref.Var.Repeated && (ref.Var.Value == nil || isBounded(ref.Var.Value))
}
