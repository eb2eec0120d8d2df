// Package plan gives eval operators that have the plain walk's answers and do
// less work: scans that the path summary and the indexes guide, joins, and
// tables for what a loop would compute again.
//
// An index only proposes blocks, and the query's own predicates confirm each
// node. An operator may therefore pass over a node on which the plain walk would
// fail, as the standard allows, but never fails where that would not.
//
// Planning sees no data. Operators bind to a store as they run, so a program
// serves any snapshot, and trees in memory too.
package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Planner is the eval.Planner of one module.
type Planner struct {
	invariant map[syntax.Expr]bool
	// settled has the filters that a join or an early test has just taken up, with the slot of its match.
	settled map[syntax.Expr]eval.Slot
	// sought has the paths whose consumer is being compiled, with what that wants of their nodes.
	sought map[syntax.Expr]hint
	// results has the return clause that follows the place of each FLWOR's last clause.
	results map[*syntax.Clause]syntax.Expr
	// spare is how many more expressions may be compiled a second time. Copies
	// nest, so without a bound compiling could take exponential time.
	spare int
	notes []note
}

// New returns a planner for a resolved module, which it simplifies in place.
func New(m *syntax.Module) *Planner {
	h := &hoister{map[syntax.Expr]bool{}, map[*syntax.Variable]int{}}
	for _, g := range m.Globals {
		if g.Value != nil {
			g.Value = simplify(g.Value)
			h.visit(g.Value, 0)
		}
		if !g.External {
			g.Var.Value = g.Value
		}
	}
	for _, f := range m.Functions {
		for _, param := range f.Params {
			h.levels[param] = 1
		}
		f.Body = simplify(f.Body)
		h.visit(f.Body, 1)
	}
	m.Body = simplify(m.Body)
	h.visit(m.Body, 0)
	return &Planner{
		invariant: h.invariant, settled: map[syntax.Expr]eval.Slot{}, sought: map[syntax.Expr]hint{},
		results: map[*syntax.Clause]syntax.Expr{}, spare: 10_000,
	}
}

func (p *Planner) mayCopy(e syntax.Expr) bool {
	syntax.Walk(e, func(syntax.Expr) bool {
		p.spare--
		return p.spare > 0
	})
	return p.spare > 0
}

// Expr implements eval.Planner.
func (p *Planner) Expr(c eval.Compiler, e syntax.Expr) eval.Source {
	if slot, ok := p.settled[e]; ok {
		delete(p.settled, e)
		return unlessSettled(c, e, slot)
	}
	if p.invariant[e] {
		if source := p.hoisted(c, e); source != nil {
			return source
		}
	}
	return p.operator(c, e)
}

func (p *Planner) operator(c eval.Compiler, e syntax.Expr) eval.Source {
	if wanted := p.sought[e]; wanted != nil {
		delete(p.sought, e)
		if source, _ := p.planned(c, e, wanted); source != nil {
			return source
		}
	}
	switch e := e.(type) {
	case *syntax.Path, *syntax.Filter:
		source, _ := p.planned(c, e, nil)
		return source
	case *syntax.GeneralComparison:
		if source := p.membership(c, e); source != nil {
			return source
		}
		return p.seekingComparison(c, e)
	case *syntax.Map:
		return p.seekingMap(c, e)
	case *syntax.FLWOR:
		p.results[&e.Clauses[len(e.Clauses)-1]] = e.Return
	case *syntax.SetOperation:
		return p.setOperation(c, e)
	case *syntax.Call:
		if syntax.IsCall(e, "index-of") != nil {
			return p.indexOf(c, e)
		} else if syntax.IsCall(e, "count") == nil {
			return nil
		} else if source := p.countEarlier(c, e); source != nil {
			return source
		}
		return p.count(c, e.Args[0])
	}
	return nil
}

// unhoisted compiles e for a caller that keeps its items.
func (p *Planner) unhoisted(c eval.Compiler, e syntax.Expr) eval.Source {
	if source := p.operator(c, e); source != nil {
		return source
	}
	return c.Walk(e)
}

// hinted is unhoisted for a caller that filters the items. It also returns the scans that give them.
func (p *Planner) hinted(c eval.Compiler, e syntax.Expr, hint hint) (eval.Source, []*scan) {
	if source, scans := p.planned(c, e, hint); source != nil {
		return source, scans
	}
	return c.Walk(e), nil
}

// planned compiles a path or filter, or returns nil if the plain walk is as good.
func (p *Planner) planned(c eval.Compiler, e syntax.Expr, hint hint) (eval.Source, []*scan) {
	path := chainOf(c, e)
	if hint != nil {
		path = path.withStep(c)
	}
	if filter, ok := e.(*syntax.Filter); ok && len(path.steps) == 0 {
		if source := p.selectingFilter(c, filter); source != nil {
			return source, nil
		}
		if source := p.joinedFilter(c, filter); source != nil {
			return source, nil
		}
		return p.seekingFilter(c, filter), nil
	}
	if j := joinIn(path); j != nil {
		if source := p.joinedPath(c, j, path); source != nil {
			return source, nil
		}
	}
	if path.isWorthPlanning() {
		return p.path(c, path, hint)
	}
	for _, step := range path.steps {
		p.describeStep(step)
	}
	return nil, nil
}
