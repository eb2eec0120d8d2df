package streaming

import (
	"slices"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A chain is a path from a stream.
type chain struct {
	source string
	at     syntax.Pos
	steps  []syntax.Expr
}

func chainOf(e syntax.Expr) (chain, bool) {
	switch e := e.(type) {
	case *syntax.Path:
		c, ok := chainOf(e.From)
		c.steps = append(slices.Clip(c.steps), e.Steps...)
		return c, ok
	case *syntax.Filter:
		c, ok := chainOf(e.Base)
		c.steps = append(slices.Clip(c.steps), &syntax.Step{At: e.At, Axis: syntax.Self, Test: anyOf(syntax.AnyNode), Predicates: e.Predicates})
		return c, ok && syntax.ShapeOf(e.Base).Has(syntax.OnlyNodes) && !slices.ContainsFunc(e.Predicates, syntax.Positional)
	}
	source, ok := sourceOf(e)
	return chain{source: source, at: e.Pos()}, ok
}

func anyOf(kind syntax.NodeKind) syntax.NodeTest {
	return syntax.NodeTest{Kind: kind, Name: syntax.Name{Local: "*"}, AnyNamespace: true}
}

// A stage is a step to elements, which a cutter takes without its predicates.
type stage struct {
	descendant bool
	tests      []syntax.NodeTest // any of them
	predicates []syntax.Expr
	ranked     bool // the first predicate reads the position
}

// cut splits a chain into the stages that lead to its windows, and the steps that start from each.
func (c chain) cut() (stages []stage, rest []syntax.Expr) {
	rest = c.steps
	for len(rest) > 0 {
		if step, ok := rest[0].(*syntax.Step); ok && len(stages) > 0 && step.Axis == syntax.Self && step.Test.Kind == syntax.AnyNode && !step.Positional() {
			last := &stages[len(stages)-1]
			last.predicates, rest = append(slices.Clip(last.predicates), step.Predicates...), rest[1:]
			continue
		}
		if n := len(stages); n > 0 && (stages[n-1].ranked || len(stages[n-1].tests) > 1) {
			break
		}
		next, descendant := rest, isDoubleSlash(rest[0]) && len(rest) > 1
		if descendant {
			next = rest[1:]
		}
		s, ok := stageOf(next[0])
		switch {
		case ok:
			s.descendant = s.descendant || descendant
			stages, rest = append(stages, s), next[1:]
		case descendant && len(stages) == 0 && isOfElements(next[0]):
			return []stage{{descendant: true, tests: []syntax.NodeTest{anyOf(syntax.ElementNode)}}}, next
		default:
			return stages, rest
		}
	}
	return stages, rest
}

func isDoubleSlash(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && step.Axis == syntax.DescendantOrSelf && step.Test.Kind == syntax.AnyNode && len(step.Predicates) == 0
}

// isOfElements reports whether e is a step that finds nothing from a document node.
func isOfElements(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && (step.Axis == syntax.Attribute || step.Axis == syntax.Child && step.Test.Kind == syntax.TextNode)
}

func stageOf(e syntax.Expr) (s stage, ok bool) {
	switch e := e.(type) {
	case *syntax.Step:
		s = stage{descendant: e.Axis == syntax.Descendant, tests: []syntax.NodeTest{e.Test}, predicates: e.Predicates, ranked: e.Positional()}
		ok = e.Test.Kind == syntax.ElementNode && (e.Axis == syntax.Child || s.descendant)
		return s, ok && (!s.ranked || !s.descendant && isRankable(e.Predicates[0]) && !slices.ContainsFunc(e.Predicates[1:], syntax.Positional))
	case *syntax.Filter:
		s, ok = stageOf(e.Base)
		s.predicates = append(slices.Clip(s.predicates), e.Predicates...)
		return s, ok && !slices.ContainsFunc(e.Predicates, syntax.Positional)
	case *syntax.Path:
		if _, isRelative := e.From.(*syntax.ContextItem); isRelative && len(e.Steps) == 1 {
			return stageOf(e.Steps[0])
		}
	case *syntax.SetOperation:
		left, leftOK := stageOf(e.Left)
		right, rightOK := stageOf(e.Right)
		plain := left.descendant == right.descendant && len(left.predicates)+len(right.predicates) == 0
		return stage{descendant: left.descendant, tests: append(left.tests, right.tests...)}, e.Op == "union" && leftOK && rightOK && plain
	}
	return s, false
}

// isRankable reports whether a predicate can be decided from a node's position alone, without the number of its siblings.
func isRankable(predicate syntax.Expr) bool {
	_, isNumber := syntax.IntegerValue(predicate)
	_, isRange := predicate.(*syntax.PositionRange)
	return syntax.FocusOf(predicate)&syntax.FocusSize == 0 && (isNumber || isRange || syntax.ShapeOf(predicate).Has(syntax.NoNumbers))
}

func (s stage) step() pathmatch.Hop {
	var tests []*eval.NodeTest
	for i := range s.tests {
		tests = append(tests, eval.CompileTest(&s.tests[i]))
	}
	axis := pathmatch.Child
	if s.descendant {
		axis = pathmatch.Descendant
	}
	return pathmatch.Hop{Axis: axis, Accepts: func(p *tree.Path) bool {
		return slices.ContainsFunc(tests, func(t *eval.NodeTest) bool { return t.MatchesPath(p) })
	}}
}

// conditions returns the stages' predicates as conditions on a window's variable and on its rank.
func conditions(stages []stage, node, rank *syntax.Variable) (all []syntax.Expr) {
	if len(stages) == 0 {
		return nil
	}
	at, last := node.Name.At, stages[len(stages)-1]
	if steps := stepsUp(stages, at); steps != nil {
		all = append(all, &syntax.Path{At: at, From: refer(node, at), Steps: steps})
	}
	for i, predicate := range last.predicates {
		if i == 0 && last.ranked {
			all = append(all, rankCondition(predicate, node, rank))
		} else {
			all = append(all, withFocus(predicate, node, rank))
		}
	}
	return all
}

// rankCondition returns a predicate that may select by position as a condition on an item and its rank.
func rankCondition(predicate syntax.Expr, item, rank *syntax.Variable) syntax.Expr {
	at := item.Name.At
	compare := func(op syntax.Op, bound syntax.Expr) syntax.Expr {
		return &syntax.GeneralComparison{At: at, Op: op, Left: refer(rank, at), Right: bound}
	}
	if r, ok := predicate.(*syntax.PositionRange); ok {
		predicate = &syntax.Logic{At: at, Op: "and", Left: compare(">=", r.From), Right: compare("<=", r.To)}
	} else if !syntax.ShapeOf(predicate).Has(syntax.NoNumbers) {
		predicate = compare("=", predicate)
	}
	return withFocus(predicate, item, rank)
}

// stepsUp returns the way back from a window through the earlier stages, or nil if they have no predicates.
func stepsUp(stages []stage, at syntax.Pos) (steps []syntax.Expr) {
	first := slices.IndexFunc(stages[:len(stages)-1], func(s stage) bool { return len(s.predicates) > 0 })
	if first < 0 {
		return nil
	}
	// After a descendant step, an ancestor that passes must also be on the way from the document.
	ambiguous := canNest(stages[first+1:])
	if ambiguous {
		first = 0
	}
	for i := len(stages) - 2; i >= first; i-- {
		step := &syntax.Step{At: at, Axis: syntax.Parent, Test: stages[i].tests[0], Predicates: stages[i].predicates}
		if stages[i+1].descendant {
			step.Axis = syntax.Ancestor
		}
		steps = append(steps, step)
	}
	if ambiguous && !stages[0].descendant {
		steps = append(steps, &syntax.Step{At: at, Axis: syntax.Parent, Test: anyOf(syntax.DocumentNode)})
	}
	return steps
}

func canNest(stages []stage) bool {
	return slices.ContainsFunc(stages, func(s stage) bool { return s.descendant })
}

// withFocus changes a predicate to read variables in place of its focus.
func withFocus(e syntax.Expr, node, rank *syntax.Variable) syntax.Expr {
	switch e := e.(type) {
	case *syntax.ContextItem:
		return refer(node, e.At)
	case *syntax.Root:
		return &syntax.Call{
			At: e.At, Name: syntax.Name{URI: syntax.FunctionNamespace, Local: "root"},
			Args: []syntax.Expr{refer(node, e.At)}, Traits: syntax.Traits{Result: syntax.Nodes | syntax.Single},
		}
	case *syntax.Path:
		e.From = withFocus(e.From, node, rank)
	case *syntax.Filter:
		e.Base = withFocus(e.Base, node, rank)
	case *syntax.Map:
		e.Left = withFocus(e.Left, node, rank)
	default:
		if syntax.IsCall(e, "position") != nil {
			return refer(rank, e.Pos())
		}
		syntax.Operands(e, func(operand *syntax.Expr) { *operand = withFocus(*operand, node, rank) })
	}
	return e
}

// staysApart reports whether some steps never give one node from two windows.
func staysApart(steps []syntax.Expr, nesting bool) bool {
	for i, e := range steps {
		if step, ok := e.(*syntax.Step); ok {
			down := step.Axis == syntax.Descendant || step.Axis == syntax.DescendantOrSelf
			if step.Axis != syntax.Child && step.Axis != syntax.Attribute && step.Axis != syntax.Self && (!down || nesting) {
				return false
			}
		} else if !(i == len(steps)-1 && makesValues(e) || choosesChildren(e)) {
			return false
		}
	}
	return true
}

// makesValues reports whether a step gives values or new nodes, which a path does not sort.
func makesValues(e syntax.Expr) bool {
	_, isStep := e.(*syntax.Step)
	_, constructs := e.(*syntax.Constructor)
	return !isStep && syntax.FocusOf(e)&^syntax.FocusItem == 0 && (constructs || syntax.ShapeOf(e).Has(syntax.OnlyAtomics))
}

// choosesChildren reports whether a step is a union or list of steps to children and attributes.
func choosesChildren(e syntax.Expr) (ok bool) {
	switch e := e.(type) {
	case *syntax.Path:
		_, isRelative := e.From.(*syntax.ContextItem)
		step, isStep := e.Steps[0].(*syntax.Step)
		return isRelative && isStep && len(e.Steps) == 1 && (step.Axis == syntax.Child || step.Axis == syntax.Attribute)
	case *syntax.SetOperation, *syntax.Sequence:
		ok = true
		syntax.Operands(e, func(operand *syntax.Expr) { ok = ok && choosesChildren(*operand) })
	}
	return ok
}

// keepsOrder reports whether some steps give results in document order when taken from each window in turn, even if windows nest.
func keepsOrder(steps []syntax.Expr) bool {
	return !slices.ContainsFunc(steps, func(e syntax.Expr) bool {
		step, ok := e.(*syntax.Step)
		return !makesValues(e) && !(ok && (step.Axis == syntax.Attribute || step.Axis == syntax.Self))
	})
}

// readsLast reports whether the first of some steps, or the one after "//", has a predicate that reads last().
func readsLast(steps []syntax.Expr) bool {
	if len(steps) > 1 && isDoubleSlash(steps[0]) {
		steps = steps[1:]
	}
	step, ok := steps[0].(*syntax.Step)
	return ok && slices.ContainsFunc(step.Predicates, func(e syntax.Expr) bool { return syntax.FocusOf(e)&syntax.FocusSize != 0 })
}
