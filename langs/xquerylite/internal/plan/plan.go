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
//
// A resolved module comes in, and operators go out. Start with rules.go, which lists the rules
// that choose them, and rewrite.go, which first gives those fewer forms to know. Then read scan.go:
// conditions.go says what a scan asks the indexes, read.go how it reads a block, and
// exchange.go how it shares its blocks among the cores.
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
	usage   usage
	// spare is how many more expressions may be compiled a second time. Copies
	// nest, so without a bound compiling could take exponential time.
	spare int
	// gathers has the loops that are being compiled as gathers, and drivers their paths, with the scan of each once it is known.
	gathers  map[syntax.Expr]bool
	drivers  map[syntax.Expr]*scan
	tables   int  // how many have been compiled
	revisits bool // see mayRevisit
	applied  map[Rule]bool
}

// New returns a planner for a resolved module, which it simplifies in place.
func New(m *syntax.Module) *Planner {
	p := &Planner{
		invariant: map[syntax.Expr]bool{}, settled: map[syntax.Expr]eval.Slot{}, sought: map[syntax.Expr]hint{},
		results: map[*syntax.Clause]syntax.Expr{}, spare: 10_000, applied: map[Rule]bool{},
		gathers: map[syntax.Expr]bool{}, drivers: map[syntax.Expr]*scan{}, revisits: mayRevisit(m), usage: newUsage(),
	}
	h := &hoister{p.invariant, map[*syntax.Variable]int{}}
	for _, g := range m.Globals {
		if g.Value != nil {
			g.Value = p.simplify(g.Value)
			h.visit(g.Value, 0)
			p.usage.note(g.Value, syntax.UseNodes)
		}
		if !g.External {
			g.Var.Value = g.Value
		}
	}
	for _, f := range m.Functions {
		for _, param := range f.Params {
			h.levels[param] = 1
		}
		f.Body = p.simplify(f.Body)
		h.visit(f.Body, 1)
		p.usage.note(f.Body, syntax.UseNodes)
	}
	m.Body = p.simplify(m.Body)
	h.visit(m.Body, 0)
	p.usage.note(m.Body, syntax.UseNodes)
	return p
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
		if source := c.Items(&hoisted{p, e}); source != nil {
			p.applied[hoistInvariant] = true
			return source
		}
	}
	return p.operator(c, e)
}

func (p *Planner) operator(c eval.Compiler, e syntax.Expr) eval.Source {
	if flwor, ok := e.(*syntax.FLWOR); ok {
		p.results[&flwor.Clauses[len(flwor.Clauses)-1]] = flwor.Return
	}
	wanted := p.sought[e]
	delete(p.sought, e)
	s := &site{Planner: p, c: c, expr: e, filtered: wanted != nil, hint: wanted}
	source := s.compile()
	p.noteDriver(e, s.scans)
	return source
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
	s := &site{Planner: p, c: c, expr: e, filtered: true, hint: hint}
	if source := s.compile(); source != nil {
		return source, s.scans
	}
	return c.Walk(e), nil
}
