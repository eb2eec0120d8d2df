package plan

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// The path of a stored node says how many of its ancestors have a name. Climbing to find
// that out would take quadratic time in a deeply nested document.

// loneStep returns the step of e if that is one step, without predicates, from one node at hand.
func loneStep(e syntax.Expr) (from syntax.Expr, step *syntax.Step) {
	path, ok := e.(*syntax.Path)
	if !ok || len(path.Steps) > 1 || !isAtHand(path.From) || !syntax.ShapeOf(path.From).Has(syntax.AtMostOne) {
		return nil, nil
	}
	if step, ok = path.Steps[0].(*syntax.Step); !ok || len(step.Predicates) > 0 || step.Test.Element != nil {
		return nil, nil
	}
	return path.From, step
}

func isAncestorStep(e syntax.Expr) bool {
	_, step := loneStep(e)
	return step != nil && (step.Axis == syntax.Ancestor || step.Axis == syntax.AncestorOrSelf)
}

// ancestorsAsCounts writes ancestor::a as count(ancestor::a) > 0 in those operands of e that are only tested.
func ancestorsAsCounts(e syntax.Expr) (changed syntax.Expr) {
	test := func(operand *syntax.Expr) {
		if at := (*operand).Pos(); isAncestorStep(*operand) {
			count := standardCall("count", at, syntax.Traits{Result: syntax.Single | syntax.OnlyAtomics}, *operand)
			*operand = &syntax.GeneralComparison{At: at, Op: ">", Left: count, Right: &syntax.Literal{At: at, Kind: syntax.IntegerLiteral, Text: "0"}}
			changed = e
		}
	}
	switch e := e.(type) {
	case *syntax.Step, *syntax.Logic:
		syntax.Operands(e, test)
	case *syntax.Call:
		if syntax.IsCall(e, "not") != nil {
			test(&e.Args[0])
		} else if syntax.IsCall(e, "exists") != nil && isAncestorStep(e.Args[0]) {
			test(&e.Args[0])
			return e.Args[0]
		} else if syntax.IsCall(e, "empty") != nil && isAncestorStep(e.Args[0]) {
			test(&e.Args[0])
			return negated(e.Args[0])
		}
	}
	return changed
}

// countAncestors compiles count(ancestor::a), or returns nil.
func (p *Planner) countAncestors(c eval.Compiler, e *syntax.Call) eval.Source {
	if !isAncestorStep(e.Args[0]) {
		return nil
	}
	from, step := loneStep(e.Args[0])
	test, start, written, slot := eval.CompileTest(&step.Test), c.Single(from), c.Walk(e), c.NewSlot()
	return func(sink eval.Sink) eval.Run {
		run := written(sink)
		return func(f *eval.Frame) bool {
			n := start(f).Node
			if !n.Valid() || !n.Document().Stored() {
				return run(f)
			}
			path := n.Path()
			if step.Axis == syntax.Ancestor {
				path = path.Parent
			}
			return sink(f, integer(stateOf[pathCounts](f, slot).upFrom(path, test)))
		}
	}
}

// pathCounts remembers, for the deeper paths, how many at or above each pass a test.
type pathCounts map[*tree.Path]int64

func (known *pathCounts) upFrom(path *tree.Path, test *eval.NodeTest) int64 {
	if path == nil {
		return 0
	}
	count, ok := (*known)[path]
	if ok {
		return count
	}
	if count = known.upFrom(path.Parent, test); test.MatchesPath(path) {
		count++
	}
	if path.Depth%shallow == shallow-1 {
		if *known == nil {
			*known = pathCounts{}
		}
		(*known)[path] = count
	}
	return count
}
