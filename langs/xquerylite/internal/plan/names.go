package plan

import (
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// testsOf compiles a step's node test, and returns the predicates that are left
// to check. A wildcard with a predicate such as local-name() = "a" becomes a test for that name.
func testsOf(step *syntax.Step) (tests []*eval.NodeTest, predicates []syntax.Expr) {
	named := step.Test.Kind == syntax.ElementNode || step.Test.Kind == syntax.AttributeNode
	for i, predicate := range step.Predicates {
		if !named || step.Test.Name.Local != "*" || syntax.Positional(predicate) {
			break
		}
		locals, enough := localsAllowedBy(predicate)
		for _, local := range locals {
			test := step.Test
			test.Name.Local = local
			tests = append(tests, eval.CompileTest(&test))
		}
		if enough {
			return tests, slices.Delete(slices.Clone(step.Predicates), i, i+1)
		} else if tests != nil {
			return tests, step.Predicates
		}
	}
	return []*eval.NodeTest{eval.CompileTest(&step.Test)}, step.Predicates
}

// localsAllowedBy returns the local names of the nodes that can pass a predicate,
// or nil if any may, and whether having such a name is enough.
func localsAllowedBy(predicate syntax.Expr) (locals []string, enough bool) {
	if e, ok := predicate.(*syntax.Logic); ok {
		left, leftEnough := localsAllowedBy(e.Left)
		right, rightEnough := localsAllowedBy(e.Right)
		switch {
		case e.Op == "and" && left != nil:
			return left, false
		case e.Op == "and":
			return right, false
		case left != nil && right != nil:
			return append(left, right...), leftEnough && rightEnough
		}
		return nil, false
	}
	op, left, right, general := comparisonOf(predicate)
	if _, isCall := left.(*syntax.Call); !isCall {
		left, right = right, left
	}
	call, isLocal := syntax.IsCall(left, "name"), false
	if call == nil {
		call, isLocal = syntax.IsCall(left, "local-name"), true
	}
	names, known := eval.Constant(right)
	if call == nil || !isFocus(call.Args[0]) || op != xdm.Eq || !known || len(names) == 0 || !general && len(names) > 1 {
		return nil, false
	}
	for _, name := range names {
		text, isText := name.Atom.(xdm.String)
		if !isText || strings.Contains(string(text), "*") {
			return nil, false
		}
		if _, local, prefixed := strings.Cut(string(text), ":"); prefixed && !isLocal {
			text = xdm.String(local)
		}
		locals = append(locals, string(text))
	}
	return locals, isLocal
}
