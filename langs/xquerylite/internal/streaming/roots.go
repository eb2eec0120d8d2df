package streaming

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// openRoots keeps a document or its root, which may never end, from being a window
// where the query only goes through it to its records. It turns
//
//	for $f in stream("s")/feed, $r in $f/record return ($f/@site, $r)
//
// into
//
//	for $r in stream("s")/feed/record let $f := $r/parent::feed return ($f/@site, $r)
//
// and reports whether it changed anything.
func openRoots(m *syntax.Module) (changed bool) {
	rewriteModule(m, func(e syntax.Expr) syntax.Expr {
		flwor, ok := e.(*syntax.FLWOR)
		if !ok {
			return e
		}
		for i := 0; i < freeClauses(flwor.Clauses); i++ {
			root, ok := flwor.Clauses[i].(*syntax.For)
			if !ok || root.Position != nil || root.Var.Type != nil || !isTop(root.In) {
				continue
			}
			if opened := openRoot(withInnerLoop(flwor, i), i); opened != nil {
				flwor, changed, i = opened, true, i-1
			}
		}
		return flwor
	})
	return changed
}

// isTop reports whether e is the documents of a stream, or their roots.
func isTop(e syntax.Expr) bool {
	c, ok := chainOf(e)
	if !ok || len(c.steps) == 0 {
		return ok
	}
	step, ok := c.steps[0].(*syntax.Step)
	return ok && len(c.steps) == 1 && step.Axis == syntax.Child && step.Test.Kind == syntax.ElementNode
}

// withInnerLoop moves into e's clauses the loop that it returns, if the clause at i is its last. It does not change e.
func withInnerLoop(e *syntax.FLWOR, i int) *syntax.FLWOR {
	if after := e.Clauses[i+1:]; leadingClauses(after) < len(after) {
		return e
	}
	switch inner := e.Return.(type) {
	case *syntax.FLWOR:
		if freeClauses(inner.Clauses) == len(inner.Clauses) {
			return &syntax.FLWOR{At: e.At, Clauses: slices.Concat(e.Clauses, inner.Clauses), Return: inner.Return}
		}
	case *syntax.Path:
		v := newVariable("record", inner.At, syntax.ShapeOf(inner).Item())
		loop := &syntax.For{At: inner.At, Var: v, In: inner}
		return &syntax.FLWOR{At: e.At, Clauses: append(slices.Clip(e.Clauses), loop), Return: refer(v, inner.At)}
	}
	return e
}

// openRoot merges the loop at i with the next one, or returns nil. It does not change e.
func openRoot(e *syntax.FLWOR, i int) *syntax.FLWOR {
	root, after := e.Clauses[i].(*syntax.For), e.Clauses[i+1:]
	between := after[:leadingClauses(after)]
	if len(between) == len(after) {
		return nil
	}
	loop, ok := after[len(between)].(*syntax.For)
	if !ok || loop.Position != nil {
		return nil
	}
	way := pathFrom(loop.In, root.Var)
	if way == nil || !canGoFirst(way, root.Var, between) {
		return nil
	}
	merged := []syntax.Clause{&syntax.For{At: loop.At, Var: loop.Var, In: &syntax.Path{At: way.At, From: root.In, Steps: way.Steps}}}
	if root.Var.Uses > 1 {
		back := stepsToRoot(root, way.Steps)
		if back == nil || !readsOnlyHeader(e, root.Var, way) {
			return nil
		}
		merged = append(merged, &syntax.Let{At: root.At, Var: root.Var, Value: &syntax.Path{At: root.At, From: refer(loop.Var, root.At), Steps: back}})
	}
	return &syntax.FLWOR{At: e.At, Clauses: slices.Concat(e.Clauses[:i], merged, between, after[len(between)+1:]), Return: e.Return}
}

// pathFrom returns e if it is a path from a variable, and otherwise nil.
func pathFrom(e syntax.Expr, v *syntax.Variable) *syntax.Path {
	if path, ok := e.(*syntax.Path); ok {
		if from, ok := path.From.(*syntax.VarRef); ok && from.Var == v {
			return path
		}
	}
	return nil
}

// canGoFirst reports whether a path's steps can be taken before the root and some clauses
// are bound. A where clause may be what guards a predicate from failing.
func canGoFirst(way *syntax.Path, root *syntax.Variable, clauses []syntax.Clause) bool {
	bound, guarded := []*syntax.Variable{root}, false
	for _, clause := range clauses {
		_, guards := clause.(*syntax.Where)
		bound, guarded = append(bound, clause.Binds()...), guarded || guards
	}
	return !slices.ContainsFunc(way.Steps, func(e syntax.Expr) bool {
		step, isStep := e.(*syntax.Step)
		return guarded && (!isStep || len(step.Predicates) > 0) ||
			slices.ContainsFunc(syntax.FreeVariables(e), func(v *syntax.Variable) bool { return slices.Contains(bound, v) })
	})
}

// stepsToRoot returns the way back along steps that go down from a root element, or nil.
func stepsToRoot(root *syntax.For, steps []syntax.Expr) (back []syntax.Expr) {
	top, _ := chainOf(root.In)
	if len(top.steps) == 0 {
		return nil
	}
	test, deep := top.steps[0].(*syntax.Step).Test, false
	for _, e := range steps {
		step, ok := e.(*syntax.Step)
		switch {
		case !ok:
			return nil
		case step.Axis == syntax.Descendant || isDoubleSlash(step):
			deep = true
		case step.Axis != syntax.Child && step.Axis != syntax.Attribute:
			return nil
		}
		back = append(back, &syntax.Step{At: root.At, Axis: syntax.Parent, Test: anyOf(syntax.ElementNode)})
	}
	if !deep {
		back[len(back)-1].(*syntax.Step).Test = test
		return back
	}
	document := &syntax.Path{At: root.At, From: &syntax.ContextItem{At: root.At, Inner: true}, Steps: []syntax.Expr{
		&syntax.Step{At: root.At, Axis: syntax.Parent, Test: anyOf(syntax.DocumentNode)},
	}}
	return []syntax.Expr{&syntax.Step{At: root.At, Axis: syntax.AncestorOrSelf, Test: test, Predicates: []syntax.Expr{document}}}
}

// readsOnlyHeader reports whether, but for the way to its records, e reads of a root
// only attributes and children of other names. Each window has its own copy of those.
func readsOnlyHeader(e syntax.Expr, root *syntax.Variable, way *syntax.Path) bool {
	records, uses := way.Steps[0].(*syntax.Step).Test.Name.Local, 1
	syntax.Walk(e, func(e syntax.Expr) bool {
		if path := pathFrom(e, root); path != nil && path != way {
			step, ok := path.Steps[0].(*syntax.Step)
			if ok && (step.Axis == syntax.Attribute || step.Axis == syntax.Child && step.Test.Name.Local != "*" && step.Test.Name.Local != records) {
				uses++
			}
		}
		return true
	})
	return uses == root.Uses
}
