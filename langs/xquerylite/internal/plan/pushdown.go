package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// pushDown runs compile, in which the paths that give e's items may leave out
// those that fail a hint. It is for a consumer that eval compiles.
func (p *Planner) pushDown(e syntax.Expr, wanted hint, compile func() eval.Source) eval.Source {
	paths := p.pathsOf(e)
	if len(paths) == 0 || wanted(nil) == nil {
		return nil
	}
	for _, path := range paths {
		p.sought[path] = wanted
	}
	source := compile()
	for _, path := range paths {
		delete(p.sought, path)
	}
	return source
}

// pathsOf returns the paths that e joins together, except those whose items are kept for another time.
func (p *Planner) pathsOf(e syntax.Expr) (paths []syntax.Expr) {
	if p.invariant[e] {
		return nil
	}
	switch e.(type) {
	case *syntax.Path, *syntax.Filter, *syntax.VarRef, *syntax.Root, *syntax.Call:
		return []syntax.Expr{e}
	}
	for _, part := range partsOf(e) {
		paths = append(paths, p.pathsOf(part)...)
	}
	return paths
}

// partsOf returns the operands of a short sequence or of a union, and nil for anything else.
func partsOf(e syntax.Expr) []syntax.Expr {
	switch e := e.(type) {
	case *syntax.Sequence:
		if len(e.Items) <= maxAlternatives {
			return e.Items
		}
	case *syntax.SetOperation:
		if e.Op == "union" {
			return []syntax.Expr{e.Left, e.Right}
		}
	}
	return nil
}

// pushFilter compiles (a | b)[...] so that the indexes guide each of the paths, or returns nil.
func (p *Planner) pushFilter(c eval.Compiler, e *syntax.Filter) eval.Source {
	if partsOf(e.Base) == nil || syntax.Positional(e.Predicates[0]) {
		return nil
	}
	wanted := func(r route) *condition { return subject{route: r}.implied(e.Predicates[0]) }
	return p.pushDown(e.Base, wanted, func() eval.Source { return c.Walk(e) })
}

// pushMap compiles a ! b[...] so that it passes over the nodes for which b has nothing, or returns nil.
func (p *Planner) pushMap(c eval.Compiler, e *syntax.Map) eval.Source {
	if !hasPredicates(e.Right) || syntax.FocusOf(e.Right) != syntax.FocusItem {
		return nil
	}
	wanted := func(r route) *condition { return subject{route: r}.leaf(e.Right, condition{origin: e.Right}) }
	return p.pushDown(e.Left, wanted, func() eval.Source { return c.Walk(e) })
}

// pushComparison guides a path that ranges widely to the nodes that equal some constants, or returns nil.
func (p *Planner) pushComparison(c eval.Compiler, e *syntax.GeneralComparison) eval.Source {
	path, isPath := e.Left.(*syntax.Path)
	if _, isConstant := eval.Constant(e.Right); !isPath || !isConstant || e.Op != "=" || !slices.ContainsFunc(path.Steps, rangesWidely) {
		return nil
	}
	wanted := func(r route) *condition {
		return &condition{route: r, test: untypedCompared, op: xdm.Eq, operand: e.Right, origin: e}
	}
	return p.pushDown(path, wanted, func() eval.Source { return c.Walk(e) })
}

func rangesWidely(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && (goesDeep(step.Axis) || step.Test.Kind == syntax.TextNode)
}
