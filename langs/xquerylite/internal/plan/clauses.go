package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A lead is the clauses of a FLWOR up to the first that counts, orders or groups the tuples.
type lead struct {
	binders []syntax.Clause // the for and let clauses
	filters []syntax.Expr
}

func leadOf(clauses []syntax.Clause) (l lead) {
	for _, clause := range clauses[:min(len(clauses), maxHops)] {
		switch clause := clause.(type) {
		case *syntax.Where:
			l.filters = append(l.filters, clause.Condition)
		case *syntax.For, *syntax.Let:
			l.binders = append(l.binders, clause)
		default:
			return l
		}
	}
	return l
}

func (l lead) size() int { return len(l.binders) + len(l.filters) }

// requirements returns what must hold for a tuple to come through: the filters, and that each loop has items.
func (l lead) requirements() []syntax.Expr {
	all := slices.Clone(l.filters)
	for _, clause := range l.binders {
		if loop, ok := clause.(*syntax.For); ok && hasPredicates(loop.In) {
			all = append(all, booleanCall("exists", loop.At, loop.In))
		}
	}
	return all
}

func hasPredicates(e syntax.Expr) bool {
	if _, ok := e.(*syntax.Filter); ok {
		return true
	}
	path, ok := e.(*syntax.Path)
	return ok && slices.ContainsFunc(path.Steps, func(e syntax.Expr) bool {
		step, ok := e.(*syntax.Step)
		return ok && len(step.Predicates) > 0
	})
}

func (l lead) isNeededBy(e syntax.Expr) bool { return neededFor(localsOf(e), l.binders) != nil }

// neededFor returns those of the binders that give the variables their values, directly or not.
func neededFor(variables []*syntax.Variable, binders []syntax.Clause) (needed []syntax.Clause) {
	variables = slices.Clip(variables)
	for _, clause := range slices.Backward(binders) {
		if slices.ContainsFunc(clause.Binds(), func(v *syntax.Variable) bool { return slices.Contains(variables, v) }) {
			needed = append(needed, clause)
			syntax.ClauseOperands(clause, func(e *syntax.Expr) { variables = append(variables, localsOf(*e)...) })
		}
	}
	slices.Reverse(needed)
	return needed
}

// subjectOf returns the variable of the first clause, a for, as a subject, with the lead that follows it.
func subjectOf(clauses []syntax.Clause) (subject, lead) {
	l := leadOf(clauses[1:])
	s := subject{variable: clauses[0].(*syntax.For).Var, unbound: map[*syntax.Variable]bool{}, later: l.binders}
	for _, clause := range append(clauses[:1:1], l.binders...) {
		for _, v := range clause.Binds() {
			s.unbound[v] = true
		}
	}
	return s, l
}

// Clauses implements eval.Planner. It narrows a for clause by the clauses after it, and tells a sort what those need.
func (p *Planner) Clauses(c eval.Compiler, input eval.Tuples, clauses []syntax.Clause) (eval.Tuples, int) {
	if sort, ok := clauses[0].(*syntax.OrderBy); ok {
		return c.OrderBy(input, sort, p.needsAfter(clauses, sort.Carried, nil)), 1
	}
	loop, ok := clauses[0].(*syntax.For)
	if !ok {
		return nil, 0
	}
	s, l := subjectOf(clauses)
	for _, filter := range conjuncts(l.filters) {
		if !p.isSettled(filter) && s.isKnown(filter) && isBounded(filter) && p.mayCopy(filter) {
			input, p.applied[testBeforeLoop] = c.Tuples(&earlyTest{p, filter}, input), true
		}
	}
	filters := slices.DeleteFunc(conjuncts(l.requirements()), p.isSettled)
	if result := p.results[&clauses[len(clauses)-1]]; hasPredicates(result) && l.size() == len(clauses)-1 {
		filters = append(filters, booleanCall("exists", result.Pos(), result))
	}
	var wanted hint
	if loop.Position == nil { // An index would lose count.
		wanted = func(r route) *condition { return s.at(r).impliedByAll(filters) }
	}
	var items eval.Source
	var position eval.Slot
	j := findJoin(loop.In, s, filters)
	if j != nil {
		j.needs = p.needsAfter(clauses, []*syntax.Variable{loop.Var}, j.answered())
		if loop.Position != nil {
			j.skipTo = func(f *eval.Frame, before int) { f.Cells[position].N = before }
		}
		if items = p.joined(c, j, wanted); items != nil {
			p.applied[joinLoops] = true
		}
	}
	if items == nil && wanted != nil {
		if items = p.pushDown(loop.In, wanted, func() eval.Source { return c.Source(loop.In) }); items != nil {
			p.applied[pushWhere] = true
		}
	}
	if items == nil {
		items = c.Source(loop.In)
	}
	output := c.For(input, loop, items)
	if j != nil && j.cargo != nil {
		j.cargo.Attach(c)
	}
	position, _ = c.Stamped(loop.Position)
	return output, 1
}

func (p *Planner) isSettled(e syntax.Expr) bool {
	_, ok := p.settled[e]
	return ok
}

// An earlyTest drops the tuples that fail a filter before a loop multiplies them.
// An error is left for the filter's own place, which the tuple may never reach.
type earlyTest struct {
	planner *Planner
	syntax.Expr
}

func (t *earlyTest) String() string { return "before the loop: " + syntax.Format(t.Expr) }

func (t *earlyTest) Compile(c eval.Compiler, input eval.Tuples) eval.Tuples {
	holds, settled := c.Test(t.Expr), c.NewSlot()
	t.planner.settled[t.Expr] = settled
	test := func(f *eval.Frame) bool {
		f.Cells[settled].Declined = !holds(f)
		return true
	}
	return func(body eval.Run) eval.Run {
		return input(func(f *eval.Frame) bool {
			if f.Cells[settled].N = int(exactly); !f.Try(test) {
				f.Cells[settled].N, f.Cells[settled].Declined = int(unusable), false
			}
			return f.Cells[settled].Declined || body(f)
		})
	}
}
