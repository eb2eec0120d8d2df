package streaming

import (
	"fmt"
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// sourceOf returns NAME if e is stream("NAME").
func sourceOf(e syntax.Expr) (name string, ok bool) {
	if call := syntax.IsCall(e, "stream"); call != nil {
		return call.Args[0].(*syntax.Literal).Text, true
	}
	return "", false
}

// wholeVariable names the external variable that holds a whole source. No query can write the name.
func wholeVariable(source string) string { return fmt.Sprintf("stream(%q)", source) }

func rewriteModule(m *syntax.Module, change func(syntax.Expr) syntax.Expr) {
	for _, g := range m.Globals {
		if g.Value != nil {
			g.Value = syntax.Rewrite(g.Value, change)
		}
	}
	for _, f := range m.Functions {
		f.Body = syntax.Rewrite(f.Body, change)
	}
	m.Body = syntax.Rewrite(m.Body, change)
	refreshValues(m)
}

// refreshValues points each variable at its value again, after that may have been replaced.
func refreshValues(m *syntax.Module) {
	for _, g := range m.Globals {
		if !g.External {
			g.Var.Value = g.Value
		}
	}
	eachClause(m, func(clause syntax.Clause) {
		if let, ok := clause.(*syntax.Let); ok {
			let.Var.Value = let.Value
		}
	})
}

func eachClause(m *syntax.Module, visit func(syntax.Clause)) {
	m.Walk(func(e syntax.Expr) bool {
		if flwor, ok := e.(*syntax.FLWOR); ok {
			for _, clause := range flwor.Clauses {
				visit(clause)
			}
		}
		return true
	})
}

// bindWhole replaces each whole source by an external variable.
func bindWhole(m *syntax.Module, whole map[string]*obstacle) {
	for source, o := range whole {
		v := &syntax.Variable{
			Name: syntax.Name{At: o.at, Local: wholeVariable(source)}, Global: true, Repeated: true,
			Shape: syntax.Nodes | syntax.Ordered | syntax.Disjoint,
		}
		m.Globals = append(m.Globals, &syntax.Global{Var: v, External: true})
		rewriteModule(m, func(e syntax.Expr) syntax.Expr {
			if name, ok := sourceOf(e); ok && name == source {
				return refer(v, e.Pos())
			}
			return e
		})
	}
}

// inlineStreams puts streams, and paths in them that are used once, in place of the variables that name them.
func inlineStreams(m *syntax.Module) {
	for v := inlinable(m); v != nil; v = inlinable(m) {
		m.Globals = slices.DeleteFunc(m.Globals, func(g *syntax.Global) bool { return g.Var == v })
		rewriteModule(m, func(e syntax.Expr) syntax.Expr {
			switch e := e.(type) {
			case *syntax.VarRef:
				if e.Var == v {
					return v.Value
				}
			case *syntax.FLWOR:
				e.Clauses = slices.DeleteFunc(e.Clauses, func(c syntax.Clause) bool { return slices.Contains(c.Binds(), v) })
				if len(e.Clauses) == 0 {
					return e.Return
				}
			}
			return e
		})
	}
}

func inlinable(m *syntax.Module) *syntax.Variable {
	var variables []*syntax.Variable
	regroups := false
	for _, g := range m.Globals {
		variables = append(variables, g.Var)
	}
	eachClause(m, func(clause syntax.Clause) {
		variables = append(variables, clause.Binds()...)
		if _, ok := clause.(*syntax.GroupBy); ok {
			regroups = true
		}
	})
	for _, v := range variables {
		if v.Value == nil || v.Type != nil || regroups && isRegrouped(m, v) || isCarried(m, v) {
			continue
		}
		path, ok := chainOf(v.Value)
		local := func(v *syntax.Variable) bool { return !v.Global }
		if ok && (len(path.steps) == 0 || v.Uses <= 1 && !slices.ContainsFunc(syntax.FreeVariables(v.Value), local) && !syntax.Constructs(v.Value)) {
			return v
		}
	}
	return nil
}

func isRegrouped(m *syntax.Module, v *syntax.Variable) (found bool) {
	eachClause(m, func(clause syntax.Clause) {
		if group, ok := clause.(*syntax.GroupBy); ok {
			syntax.ClauseOperands(group, func(from *syntax.Expr) { found = found || (*from).(*syntax.VarRef).Var == v })
		}
	})
	return found
}

func isCarried(m *syntax.Module, v *syntax.Variable) (found bool) {
	eachClause(m, func(clause syntax.Clause) {
		order, ok := clause.(*syntax.OrderBy)
		found = found || ok && slices.Contains(order.Carried, v)
	})
	return found
}

// lift returns e as one FLWOR expression with a for clause over a stream, or nil. It does not change e.
func lift(e syntax.Expr) *syntax.FLWOR {
	if _, ok := chainOf(e); ok {
		v := newVariable("window", e.Pos(), syntax.ShapeOf(e).Item())
		return &syntax.FLWOR{At: e.Pos(), Clauses: []syntax.Clause{&syntax.For{At: e.Pos(), Var: v, In: e}}, Return: refer(v, e.Pos())}
	}
	switch e := e.(type) {
	case *syntax.Map:
		if left := lift(e.Left); left != nil && syntax.FocusOf(e.Right)&^syntax.FocusItem == 0 {
			left.Return = &syntax.Map{At: e.At, Left: left.Return, Right: e.Right}
			return left
		}
	case *syntax.Call:
		if syntax.IsCall(e, "data") != nil {
			if items := lift(e.Args[0]); items != nil {
				atomized := *e
				atomized.Args = []syntax.Expr{items.Return}
				items.Return = &atomized
				return items
			}
		}
	case *syntax.FLWOR:
		return liftClauses(e)
	}
	return nil
}

// liftClauses merges the FLWOR expressions that e ranges over, or returns, into it.
func liftClauses(e *syntax.FLWOR) *syntax.FLWOR {
	lifted, free := &syntax.FLWOR{At: e.At, Return: e.Return}, freeClauses(e.Clauses)
	for _, clause := range e.Clauses[:free] {
		if loop, ok := clause.(*syntax.For); ok && loop.Position == nil {
			lifted.Clauses = appendLoop(lifted.Clauses, *loop)
		} else {
			lifted.Clauses = append(lifted.Clauses, clause)
		}
	}
	lifted.Clauses = append(lifted.Clauses, e.Clauses[free:]...)
	if free == len(e.Clauses) {
		inner := lift(e.Return)
		if inner != nil && (freeClauses(inner.Clauses) == len(inner.Clauses) || leadingClauses(e.Clauses) == len(e.Clauses)) {
			lifted.Clauses, lifted.Return = append(lifted.Clauses, inner.Clauses...), inner.Return
		}
	}
	if slices.ContainsFunc(lifted.Clauses[:freeClauses(lifted.Clauses)], overStream) {
		return lifted
	}
	return nil
}

func appendLoop(clauses []syntax.Clause, loop syntax.For) []syntax.Clause {
	if !overStream(&loop) {
		if inner := lift(loop.In); inner != nil && freeClauses(inner.Clauses) == len(inner.Clauses) {
			loop.In, clauses = inner.Return, append(clauses, inner.Clauses...)
		}
	}
	return append(clauses, &loop)
}

func overStream(clause syntax.Clause) bool {
	loop, ok := clause.(*syntax.For)
	if ok {
		_, ok = chainOf(loop.In)
	}
	return ok
}

// leadingClauses counts those before the first that loops.
func leadingClauses(clauses []syntax.Clause) int { return countWhile(clauses, syntax.KeepsOneTuple) }

// freeClauses counts those before the first that depends on the order or the number of tuples.
func freeClauses(clauses []syntax.Clause) int {
	return countWhile(clauses, func(c syntax.Clause) bool {
		_, loops := c.(*syntax.For)
		return loops || syntax.KeepsOneTuple(c)
	})
}

func countWhile(clauses []syntax.Clause, holds func(syntax.Clause) bool) (n int) {
	for n < len(clauses) && holds(clauses[n]) {
		n++
	}
	return n
}

func newVariable(name string, at syntax.Pos, shape syntax.Shape) *syntax.Variable {
	return &syntax.Variable{Name: syntax.Name{At: at, Local: name}, Shape: shape | syntax.Single, Repeated: true}
}

func refer(v *syntax.Variable, at syntax.Pos) *syntax.VarRef {
	v.Uses++
	return &syntax.VarRef{At: at, Name: v.Name, Var: v}
}
