package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A pathJoin is a join in a predicate of a path.
type pathJoin struct {
	*join
	step, predicate int
}

func joinIn(path chain) *pathJoin {
	if len(path.steps) > maxHops {
		return nil
	}
	for i, e := range path.steps {
		step, ok := e.(*syntax.Step)
		if !ok {
			continue
		}
		filters, after := splitAtPositions(step.Predicates)
		if len(after) > 0 && (step.Axis != syntax.Child || !eval.SelectsPositions(after[0]) || slices.ContainsFunc(after[1:], syntax.Positional)) {
			continue
		}
		for n := range min(len(filters), maxHops) {
			if findJoin(path.before(i, n), subject{}, filters[n:n+1]) == nil {
				continue
			}
			if after != nil {
				n = 0 // No predicate may be tried on the nodes after the positions wanted.
			}
			if j := findJoin(path.before(i, n), subject{}, filters[n:]); j != nil {
				return &pathJoin{j, i, n}
			}
			break
		}
	}
	return nil
}

// splitAtPositions splits predicates before the first positional one.
func splitAtPositions(predicates []syntax.Expr) (filters, rest []syntax.Expr) {
	if n := slices.IndexFunc(predicates, syntax.Positional); n >= 0 {
		return predicates[:n], predicates[n:]
	}
	return predicates, nil
}

func (p *Planner) joinedPath(c eval.Compiler, j *pathJoin, path chain, use syntax.Use) eval.Source {
	filters, after := splitAtPositions(path.steps[j.step].(*syntax.Step).Predicates[j.predicate:])
	rest := chain{j.items, path.steps[j.step+1:]}
	if len(filters) == 1 && filters[0] == j.answered() && after == nil { // Then only the rest reads the items.
		if each := p.fromEach(rest.steps); each != nil {
			j.needs, j.looksAhead = eval.Needs{Carried: []eval.Carried{{Expr: each, Use: use}}}, !staysWithin(each)
		} else if len(rest.steps) == 0 && use == syntax.UsePresence {
			j.needs = eval.Needs{}
		}
	}
	items := p.joined(c, j.join, func(r route) *condition { return subject{route: r}.impliedByAll(filters) })
	if items == nil {
		return nil
	}
	if after == nil {
		items = c.Filter(items, filters)
	} else {
		items = c.Filter(selectedChildren(c, items, filters, after[0]), after[1:])
	}
	stepsFrom := func(items eval.Source) eval.Source {
		source, _ := p.steps(c, origin{nodes: items, at: rest.steps[0].Pos(), code: "XPTY0019"}, rest, nil)
		return source
	}
	switch {
	case len(rest.steps) == 0:
		return items
	case j.needs.Carried == nil:
		return stepsFrom(items)
	}
	return j.carriedSteps(c, items, stepsFrom)
}

// carriedSteps compiles the steps after a join, which its Cargo holds for each item. Those are the path's
// results if only one item matches, or if they stay within items of which none lies in another. Otherwise stepsFrom answers.
func (j *pathJoin) carriedSteps(c eval.Compiler, items eval.Source, stepsFrom func(eval.Source) eval.Source) eval.Source {
	inner, focus := c.WithFocus()
	j.cargo.Attach(inner)
	var fromEach eval.Run
	each, all := inner.Source(j.needs.Carried[0].Expr), stepsFrom(func(sink eval.Sink) eval.Run {
		return items(func(f *eval.Frame, item eval.Item) bool {
			if in := f.Cells[j.table.slot].State.(*contents); in.status != filled || !in.sole && (in.nests || j.looksAhead) {
				return sink(f, item)
			}
			f.Cells[focus].Item = item
			f.Cells[focus].Declined = !fromEach(f)
			return !f.Cells[focus].Declined
		})
	})
	return func(sink eval.Sink) eval.Run {
		c.Unexplained(func() { fromEach = each(sink) })
		run := all(sink)
		return func(f *eval.Frame) bool {
			f.Cells[focus].Declined = false
			return run(f) && !f.Cells[focus].Declined
		}
	}
}

// joinedFilter compiles a join in a predicate of a sequence, or returns nil.
func (p *Planner) joinedFilter(c eval.Compiler, e *syntax.Filter) eval.Source {
	for n, predicate := range e.Predicates[:min(len(e.Predicates), maxHops)] {
		if syntax.Positional(predicate) {
			continue
		}
		if j := findJoin(before(e, n), subject{}, e.Predicates[n:n+1]); j != nil {
			if joined := p.joined(c, j, func(r route) *condition { return subject{route: r}.implied(predicate) }); joined != nil {
				return c.Filter(joined, e.Predicates[n:])
			}
		}
	}
	return nil
}

// before returns the items that a filter's nth predicate is applied to.
func before(e *syntax.Filter, n int) syntax.Expr {
	if n == 0 {
		return e.Base
	}
	return &syntax.Filter{At: e.At, Base: e.Base, Predicates: e.Predicates[:n]}
}
