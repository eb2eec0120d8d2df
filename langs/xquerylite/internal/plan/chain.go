package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A chain is a path with the paths and filters that it starts from spliced in.
type chain struct {
	from  syntax.Expr
	steps []syntax.Expr
}

// chainOf returns e as a chain, which has no steps if e is not a path.
func chainOf(c eval.Compiler, e syntax.Expr) chain {
	switch e := e.(type) {
	case *syntax.Path:
		before := chainOf(c, e.From)
		return chain{before.from, slices.Concat(before.steps, e.Steps)}
	case *syntax.Filter:
		if base := chainOf(c, e.Base).withStep(c); base.endsInNodes() && !slices.ContainsFunc(e.Predicates, syntax.Positional) {
			return base.filtered(e)
		}
	case *syntax.VarRef:
		// A variable that only names a place in the store is cheaper to find again than to hold.
		if e.Var.Value != nil && e.Var.Type == nil {
			if named := chainOf(c, e.Var.Value); named.isPlace(c) {
				return named
			}
		}
	}
	return chain{from: e}
}

// areDocuments reports whether e is a "/" that means every document, or a collection.
func areDocuments(c eval.Compiler, e syntax.Expr) bool {
	_, isRoot := e.(*syntax.Root)
	return isRoot && c.StartsEverywhere(e) || syntax.IsCall(e, "collection") != nil
}

// withStep gives a chain that is only documents a step that stays on them, so that a scan can choose among them.
func (p chain) withStep(c eval.Compiler) chain {
	if len(p.steps) == 0 && areDocuments(c, p.from) {
		document := syntax.NodeTest{Kind: syntax.DocumentNode, Name: syntax.Name{Local: "*"}, AnyNamespace: true}
		p.steps = []syntax.Expr{&syntax.Step{At: p.from.Pos(), Axis: syntax.Self, Test: document}}
	}
	return p
}

func staysOnDocuments(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && step.Axis == syntax.Self && step.Test.Kind == syntax.DocumentNode
}

func (p chain) endsInNodes() bool {
	return lastStepOf(p.steps) != nil
}

// filtered adds predicates that are not positional to the last step.
func (p chain) filtered(e *syntax.Filter) chain {
	last := len(p.steps) - 1
	step := *p.steps[last].(*syntax.Step)
	step.Predicates = slices.Concat(step.Predicates, e.Predicates)
	return chain{p.from, append(p.steps[:last:last], &step)}
}

func (p chain) isPlace(c eval.Compiler) bool {
	fixed := areDocuments(c, p.from) || len(p.steps) > 0 && c.StartsEverywhere(p.from)
	if call := syntax.IsCall(p.from, "collection"); call != nil && len(call.Args) > 0 {
		_, fixed = call.Args[0].(*syntax.Literal)
	}
	return fixed && len(p.steps) <= maxHops && p.isUnfiltered()
}

// isUnfiltered reports whether all steps lead downward, without predicates.
func (p chain) isUnfiltered() bool {
	return every(p.steps, func(step syntax.Expr) bool {
		_, predicates, ok := hopOf(step)
		return ok && len(predicates) == 0
	})
}

func (p chain) expr() syntax.Expr {
	if len(p.steps) == 0 {
		return p.from
	}
	return &syntax.Path{At: p.from.Pos(), From: p.from, Steps: p.steps}
}

// before returns the nodes that the nth predicate of the ith step is applied to.
func (p chain) before(i, n int) syntax.Expr {
	step := *p.steps[i].(*syntax.Step)
	step.Predicates = step.Predicates[:n]
	return chain{p.from, append(p.steps[:i:i], &step)}.expr()
}

func (p chain) startShape() syntax.Shape { return syntax.StartShape(&syntax.Path{From: p.from}) }
