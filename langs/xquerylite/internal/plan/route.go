package plan

import (
	"slices"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A route is a series of steps without their predicates. That of a scan only leads downward.
type route = pathmatch.Route

// maxHops bounds the steps, predicates and clauses that one rule looks at.
const maxHops = 31

var hopAxes = map[syntax.Axis]pathmatch.Axis{
	syntax.Child: pathmatch.Child, syntax.Descendant: pathmatch.Descendant, syntax.DescendantOrSelf: pathmatch.DescendantOrSelf,
	syntax.Self: pathmatch.Self, syntax.Attribute: pathmatch.Attribute,
	syntax.Parent: pathmatch.Parent, syntax.Ancestor: pathmatch.Ancestor, syntax.AncestorOrSelf: pathmatch.AncestorOrSelf,
}

func goesUp(axis syntax.Axis) bool {
	return axis == syntax.Parent || axis == syntax.Ancestor || axis == syntax.AncestorOrSelf
}

func goesDeep(axis syntax.Axis) bool {
	return axis == syntax.Descendant || axis == syntax.DescendantOrSelf
}

// hopOf converts a downward step, or a union of child steps without predicates.
func hopOf(e syntax.Expr) (h pathmatch.Hop, predicates []syntax.Expr, ok bool) {
	switch e := e.(type) {
	case *syntax.Step:
		tests, predicates := testsOf(e)
		return pathmatch.Hop{Axis: hopAxes[e.Axis], Accepts: passingAny(tests)}, predicates, e.Axis <= syntax.Attribute && e.Test.Element == nil
	case *syntax.SetOperation:
		tests := childTests(e)
		return pathmatch.Hop{Axis: pathmatch.Child, Accepts: passingAny(tests)}, nil, tests != nil
	case *syntax.Filter:
		if union, isUnion := e.Base.(*syntax.SetOperation); isUnion && !slices.ContainsFunc(e.Predicates, syntax.Positional) {
			h, _, ok = hopOf(union)
			return h, e.Predicates, ok
		}
	}
	return h, nil, false
}

// hopsOf is hopOf for a condition. It also takes a step that climbs, or that goes to siblings by way of their parent.
func hopsOf(e syntax.Expr) (r route, predicates []syntax.Expr, ok bool) {
	h, predicates, ok := hopOf(e)
	step, isStep := e.(*syntax.Step)
	switch {
	case ok || !isStep || step.Test.Element != nil:
		return route{h}, predicates, ok
	case step.Axis == syntax.FollowingSibling || step.Axis == syntax.PrecedingSibling:
		return route{{Axis: pathmatch.Parent, Accepts: pathmatch.Any}, {Axis: pathmatch.Child, Accepts: h.Accepts}}, predicates, true
	}
	return route{h}, predicates, goesUp(step.Axis)
}

var anyNode = syntax.NodeTest{Kind: syntax.AnyNode, Name: syntax.Name{Local: "*"}, AnyNamespace: true}

// childTests returns the tests of a union such as (a | b | c), and nil for anything else.
func childTests(e syntax.Expr) []*eval.NodeTest {
	switch e := e.(type) {
	case *syntax.SetOperation:
		if left, right := childTests(e.Left), childTests(e.Right); e.Op == "union" && left != nil && right != nil {
			return append(left, right...)
		}
	case *syntax.Path:
		if step, ok := e.Steps[0].(*syntax.Step); ok && isFocus(e.From) && len(e.Steps) == 1 && step.Axis == syntax.Child && len(step.Predicates) == 0 && step.Test.Element == nil {
			return []*eval.NodeTest{eval.CompileTest(&step.Test)}
		}
	}
	return nil
}

func passingAny(tests []*eval.NodeTest) func(*tree.Path) bool {
	if len(tests) == 1 {
		return tests[0].MatchesPath
	}
	return func(p *tree.Path) bool {
		return slices.ContainsFunc(tests, func(test *eval.NodeTest) bool { return test.MatchesPath(p) })
	}
}
