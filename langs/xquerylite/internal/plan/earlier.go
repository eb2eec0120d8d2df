package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// asEarlierMatch rewrites the usual test for a repeated value, so that it can be a join:
//
//	k = preceding-sibling::a/k    some $n in ../a satisfies $n << . and $n/k = k
//
// and likewise for preceding. It takes only what cannot fail: nodes against nodes,
// without predicates. For any other comparison it returns nil.
func asEarlierMatch(e *syntax.GeneralComparison) syntax.Expr {
	for _, sides := range [...][2]syntax.Expr{{e.Left, e.Right}, {e.Right, e.Left}} {
		value := sides[0]
		path, ok := sides[1].(*syntax.Path)
		if !ok || e.Op != "=" || !isAtHand(path.From) || !syntax.ShapeOf(path.From).Has(syntax.AtMostOne) {
			continue
		}
		step, ok := path.Steps[0].(*syntax.Step)
		looksBack := ok && (step.Axis == syntax.Preceding || step.Axis == syntax.PrecedingSibling) && len(step.Predicates) == 0
		if looksBack && (chain{steps: path.Steps[1:]}).isUnfiltered() && isPlainFrom(path.From, value) {
			return earlierMatch(path.From, *step, path.Steps[1:], value)
		}
	}
	return nil
}

// isPlainFrom reports whether e is a node at hand, or leads down from it without predicates.
func isPlainFrom(node, e syntax.Expr) bool {
	if path, ok := e.(*syntax.Path); ok && (chain{steps: path.Steps}).isUnfiltered() {
		e = path.From
	}
	return isFocus(e) && isFocus(node) || isAtHand(e) && !isFocus(e) && slices.Equal(localsOf(e), localsOf(node))
}

func earlierMatch(node syntax.Expr, step syntax.Step, rest []syntax.Expr, value syntax.Expr) syntax.Expr {
	at := step.At
	each := &syntax.Variable{Name: syntax.Name{Local: "earlier"}, Shape: syntax.Nodes | syntax.Single}
	earlier := &syntax.VarRef{At: at, Name: each.Name, Var: each}
	up := &syntax.Step{At: at, Axis: syntax.Parent, Test: anyNode}
	clauses := []syntax.Clause{
		&syntax.For{At: at, Var: each, In: chain{node, []syntax.Expr{up, &step}}.expr()},
		&syntax.Where{At: at, Condition: &syntax.NodeComparison{At: at, Op: "<<", Left: earlier, Right: node}},
		&syntax.Where{At: at, Condition: &syntax.GeneralComparison{At: at, Op: "=", Left: chain{earlier, rest}.expr(), Right: value}},
	}
	if step.Axis == syntax.PrecedingSibling {
		step.Axis = syntax.Child
	} else {
		step.Axis = syntax.Descendant
		up.Axis, up.Predicates = syntax.Ancestor, []syntax.Expr{standardCall("last", at, syntax.Traits{Focus: syntax.FocusSize, Result: syntax.Single | syntax.OnlyAtomics})}
		ancestors := chain{node, []syntax.Expr{&syntax.Step{At: at, Axis: syntax.Ancestor, Test: anyNode}}}.expr()
		clauses = append(clauses, &syntax.Where{At: at, Condition: booleanCall("empty", at, &syntax.SetOperation{At: at, Op: "intersect", Left: ancestors, Right: earlier})})
	}
	return &syntax.Quantified{At: at, Clauses: clauses, Satisfies: booleanCall("true", at)}
}
