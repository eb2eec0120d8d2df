package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
)

// needsAfter works out what follows the first of some clauses reads of the variables that it puts
// aside. It leaves out one filter, which may be nil. The carried expressions are the largest that can be.
func (p *Planner) needsAfter(clauses []syntax.Clause, variables []*syntax.Variable, answered syntax.Expr) (needs eval.Needs) {
	result := p.usage.returns[clauses[0]]
	if result == nil {
		return eval.Needs{Whole: variables}
	}
	syntax.Walk(&syntax.FLWOR{Clauses: clauses[1:], Return: result}, func(e syntax.Expr) bool {
		use := p.usage.of[e]
		ref, isVariable := e.(*syntax.VarRef)
		switch _, isNoted := p.usage.of[e]; {
		case e == answered || isVariable && (use == syntax.UsePresence || !slices.Contains(variables, ref.Var)):
		case (!isVariable || use == syntax.UseValues) && isNoted && isCarriable(e, variables) && p.mayCopy(e):
			needs.Carried = append(needs.Carried, eval.Carried{Expr: e, Use: use})
		case !isVariable:
			return true
		case !slices.Contains(needs.Whole, ref.Var):
			needs.Whole = append(needs.Whole, ref.Var)
		}
		return false
	})
	needs.Carried = slices.DeleteFunc(needs.Carried, func(c eval.Carried) bool { return areAmong(localsOf(c.Expr), needs.Whole) && staysWithin(c.Expr) })
	if needs.Carried != nil {
		p.applied[carryValues] = true
	}
	return needs
}

// isCarriable reports whether e reads nodes that some of the variables hold, and can be evaluated wherever they are bound.
func isCarriable(e syntax.Expr, variables []*syntax.Variable) bool {
	switch e.(type) {
	case *syntax.Step, *syntax.PositionRange:
		return false
	}
	if !isSelfContained(e) || syntax.FocusOf(e) != 0 {
		return false
	}
	locals := localsOf(e)
	return areAmong(locals, variables) && slices.ContainsFunc(locals, func(v *syntax.Variable) bool { return !v.Shape.Has(syntax.OnlyAtomics) })
}

// isSelfContained reports whether e is small, has no effect, makes no node, and reads only
// from its local variables onward. Evaluating it without need then does little harm.
func isSelfContained(e syntax.Expr) bool {
	const largest = 200
	size, ok := 0, true
	syntax.Walk(e, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Root, *syntax.Range, *syntax.Constructor:
			ok = false
		case *syntax.Step:
			sideways := e.Axis == syntax.FollowingSibling || e.Axis == syntax.PrecedingSibling
			ok = ok && e.Axis != syntax.Following && e.Axis != syntax.Preceding && (!sideways || len(e.Predicates) > 0 && isPosition(e.Predicates[0]))
		case *syntax.VarRef:
			ok = ok && (!e.Var.Global || e.Var.Shape.Has(syntax.AtMostOne))
		case *syntax.Call:
			f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
			ok = ok && e.Declared == nil && !e.Traits.Unstable && f != nil && f.Traits&functions.ReadsStore == 0
		}
		size++
		ok = ok && size <= largest
		return ok
	})
	return ok
}

// fromEach returns some steps as a path from the focus, if they need nothing else and can be carried.
// They may climb first, and must then stay within what they have reached. For any others it returns nil.
func (p *Planner) fromEach(steps []syntax.Expr) (path syntax.Expr) {
	if len(steps) == 0 {
		return nil
	}
	focus, below := &syntax.ContextItem{At: steps[0].Pos(), Implicit: true, Inner: true}, steps
	for len(below) > 0 && stepsUp(below[0]) {
		below = below[1:]
	}
	axisSteps, _ := cutValueStep(steps)
	axisSteps, path = axisSteps[len(steps)-len(below):], chain{focus, steps}.expr()
	if !every(axisSteps, stepsDown) || !every(below, staysWithin) || !every(steps, isPerItem) || !p.mayCopy(path) {
		return nil
	}
	p.invariant[path] = inputsOf(path).focus != wholeFocus // Many nodes share an ancestor.
	return path
}

// stepsUp reports whether e is a step to the parent or to ancestors that asks no more of them than a position.
func stepsUp(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && (step.Axis == syntax.Parent || step.Axis == syntax.Ancestor) && every(step.Predicates, isPosition)
}

func isPosition(predicate syntax.Expr) bool {
	_, ok := syntax.IntegerValue(predicate)
	return ok
}

// staysWithin reports whether all of e's steps stay in the subtrees that they start from.
func staysWithin(e syntax.Expr) bool {
	within := true
	syntax.Walk(e, func(e syntax.Expr) bool {
		if _, isStep := e.(*syntax.Step); isStep {
			within = within && stepsDown(e)
		}
		return within
	})
	return within
}

func stepsDown(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && slices.Contains([]syntax.Axis{syntax.Self, syntax.Attribute, syntax.Child, syntax.Descendant, syntax.DescendantOrSelf}, step.Axis)
}
