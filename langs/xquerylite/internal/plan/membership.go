package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// shortList is the longest list of literals that is quicker to run through than to hash.
const shortList = 8

// membership compiles a comparison such as "a = b" or "a < b" where one side is a long sequence that stays the
// same while a loop changes the other. It returns nil for any other comparison.
func (p *Planner) membership(c eval.Compiler, e *syntax.GeneralComparison) eval.Source {
	op, members, probe := eval.Comparison(e.Op), e.Left, e.Right
	if p.isInvariantList(probe, members) {
		op, members, probe = op.Flip(), probe, members
	}
	if op == xdm.Ne || !p.isInvariantList(members, probe) {
		return nil
	}
	return c.Items(&listComparison{p, e, op, members, probe})
}

// A listComparison looks the probe's values up in a table of the members.
type listComparison struct {
	planner *Planner
	*syntax.GeneralComparison
	op             xdm.Comparison
	members, probe syntax.Expr
}

func (l *listComparison) String() string {
	verb := "sort"
	if l.op == xdm.Eq {
		verb = "hash"
	}
	return verb + " the values of " + syntax.Format(l.members) + " for " + syntax.Format(l.GeneralComparison)
}

func (l *listComparison) Compile(c eval.Compiler) eval.Source {
	p, e, op, members, probe := l.planner, l.GeneralComparison, l.op, l.members, l.probe
	t := p.newTable(c, members.Pos(), inputsOf(members))
	if t == nil {
		return nil
	}
	t.keyBy(eval.Item.Atomized)
	slot, values := c.NewSlot(), c.Collect(probe)
	fails := func(f *eval.Frame, member eval.Item) bool {
		return every(f.Cells[slot].Items, func(value eval.Item) bool { return !eval.ComparePair(op, member, value, e.At) })
	}
	ready, noneHolds := t.connect(p.unhoisted(c, members), fails)
	holds := func(f *eval.Frame) bool {
		in := ready(f)
		if in == nil {
			return !noneHolds(f)
		}
		for _, value := range f.Cells[slot].Items {
			switch s, how := in.keys[0].search(op, value.Atomized()); {
			case how == unusable:
				return !f.PushList(in.items.List(), fails)
			case !s.each(func(place int32) bool { return how != exactly && fails(f, in.items.List().At(int(place))) }):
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

// isInvariantList reports whether e may have many items, and be the same for many values of the other side.
func (p *Planner) isInvariantList(e, other syntax.Expr) bool {
	if _, isConstant := eval.Constant(other); isConstant || p.invariant[other] || !isBounded(other) || syntax.ShapeOf(e).Has(syntax.AtMostOne) {
		return false
	}
	if items, isConstant := eval.Constant(e); isConstant {
		return len(items) > shortList
	}
	ref, isVariable := e.(*syntax.VarRef)
	return p.invariant[e] || isVariable && ref.Var.Repeated && (ref.Var.Value == nil || isBounded(ref.Var.Value))
}
