package plan

import (
	"math"
	"slices"
	"strconv"

	"xmledge/langs/xquerylite/internal/syntax"
)

// splicePaths writes (a/b)/c as a/b/c.
func splicePaths(e *syntax.Path) syntax.Expr {
	start, ok := e.From.(*syntax.Path)
	if !ok || len(start.Steps) >= maxHops {
		return nil
	}
	e.From, e.Steps = start.From, slices.Concat(start.Steps, e.Steps)
	return e
}

// asPositionRange writes position() le 3 as a general comparison, since only that ends a search early.
func asPositionRange(e *syntax.ValueComparison) syntax.Expr {
	if _, ok := syntax.IntegerValue(e.Right); !ok || syntax.IsCall(e.Left, "position") == nil {
		return nil
	}
	op := map[syntax.Op]syntax.Op{"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}[e.Op]
	return &syntax.GeneralComparison{At: e.At, Op: op, Left: e.Left, Right: e.Right}
}

// asExists writes not(empty(a)) as exists(a).
func asExists(e *syntax.Call) syntax.Expr {
	if syntax.IsCall(e, "not") == nil || syntax.IsCall(e.Args[0], "empty") == nil {
		return nil
	}
	return negated(e.Args[0])
}

// asPositions writes a subsequence with fixed bounds as a predicate, which can count past blocks.
func asPositions(call *syntax.Call) syntax.Expr {
	if syntax.IsCall(call, "subsequence") == nil || len(call.Args) != 3 {
		return nil
	}
	from, fixedStart := syntax.IntegerValue(call.Args[1])
	length, fixedLength := syntax.IntegerValue(call.Args[2])
	if !fixedStart || !fixedLength || max(from, length) > math.MaxInt32/2 {
		return nil
	}
	to := &syntax.Literal{At: call.At, Kind: syntax.IntegerLiteral, Text: strconv.Itoa(max(from+length-1, 0))}
	return &syntax.Filter{At: call.At, Base: call.Args[0], Predicates: []syntax.Expr{&syntax.PositionRange{At: call.At, From: call.Args[1], To: to}}}
}

// asOnePath writes //a | //b as //(a | b), which one scan answers without holding either side.
func asOnePath(e *syntax.SetOperation) syntax.Expr {
	root, left := childrenAnywhere(e.Left)
	other, right := childrenAnywhere(e.Right)
	if e.Op != "union" || left == nil || right == nil || root.Inner != other.Inner {
		return nil
	}
	anywhere := &syntax.Step{At: e.At, Axis: syntax.DescendantOrSelf, Test: anyNode}
	return chain{root, []syntax.Expr{anywhere, &syntax.SetOperation{At: e.At, Op: e.Op, Left: left, Right: right}}}.expr()
}

// childrenAnywhere reads //a and //(a | b), and returns what follows the slashes. For anything else that is nil.
func childrenAnywhere(e syntax.Expr) (root *syntax.Root, children syntax.Expr) {
	path, ok := e.(*syntax.Path)
	if !ok {
		return nil, nil
	}
	root, _ = path.From.(*syntax.Root)
	step, ok := path.Steps[0].(*syntax.Step)
	switch {
	case root == nil || !ok || len(step.Predicates) > 0 || step.Test.Element != nil:
	case len(path.Steps) == 1 && step.Axis == syntax.Descendant:
		child := &syntax.Step{At: step.At, Axis: syntax.Child, Test: step.Test}
		return root, chain{&syntax.ContextItem{At: step.At, Implicit: true, Inner: true}, []syntax.Expr{child}}.expr()
	case len(path.Steps) == 2 && step.Axis == syntax.DescendantOrSelf && step.Test.Kind == syntax.AnyNode:
		if _, isUnion := path.Steps[1].(*syntax.SetOperation); isUnion {
			if n := len(childTests(path.Steps[1])); n > 0 && n < maxHops {
				return root, path.Steps[1]
			}
		}
	}
	return nil, nil
}
