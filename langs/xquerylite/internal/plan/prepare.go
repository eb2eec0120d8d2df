package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// simplify gives the planner fewer forms to know. It changes e in place.
func simplify(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.FLWOR:
		countWhileGrouping(e)
		return simplifyClauses(e, e.Clauses, &e.Return)
	case *syntax.Quantified:
		if !e.Every {
			// As a where clause, the test can drive an index or a join.
			always := &syntax.Call{At: e.At, Name: syntax.Name{URI: syntax.FunctionNamespace, Local: "true"}, Traits: syntax.Traits{Result: syntax.Boolean}}
			e.Clauses, e.Satisfies = append(e.Clauses, &syntax.Where{At: e.Satisfies.Pos(), Condition: e.Satisfies}), always
		}
	case *syntax.VarRef:
		if usedInPlace(e.Var) {
			return simplify(e.Var.Value)
		}
	}
	syntax.Operands(e, func(operand *syntax.Expr) { *operand = simplify(*operand) })
	return e
}

// simplifyClauses drops each let whose value takes the place of its only use.
func simplifyClauses(e *syntax.FLWOR, clauses []syntax.Clause, result *syntax.Expr) syntax.Expr {
	e.Clauses = slices.DeleteFunc(clauses, func(clause syntax.Clause) bool {
		let, ok := clause.(*syntax.Let)
		return ok && usedInPlace(let.Var)
	})
	for _, clause := range e.Clauses {
		syntax.ClauseOperands(clause, func(operand *syntax.Expr) { *operand = simplify(*operand) })
		if let, ok := clause.(*syntax.Let); ok {
			let.Var.Value = let.Value
		}
	}
	if *result = simplify(*result); len(e.Clauses) == 0 {
		return *result
	}
	return e
}

// countWhileGrouping lets a group by keep only the size of each variable that is merely counted.
func countWhileGrouping(e *syntax.FLWOR) {
	for _, clause := range e.Clauses {
		grouping, ok := clause.(*syntax.GroupBy)
		for i := 0; ok && i < len(grouping.Others); i++ {
			grouping.Others[i].Counted = isOnlyCounted(grouping.Others[i].To, e)
		}
	}
}

// isOnlyCounted reports whether every reference to v in e is count($v).
func isOnlyCounted(v *syntax.Variable, e syntax.Expr) bool {
	isUse := func(e syntax.Expr) bool {
		ref, ok := e.(*syntax.VarRef)
		return ok && ref.Var == v
	}
	only := true
	syntax.Walk(e, func(e syntax.Expr) bool {
		call := syntax.IsCall(e, "count")
		only = only && !isUse(e)
		return only && (call == nil || !isUse(call.Args[0]))
	})
	return only
}

// usedInPlace reports whether a variable is computed at its only use. A lone
// "." is left alone, since at the start of a path it may mean every document.
func usedInPlace(v *syntax.Variable) bool {
	_, isContext := v.Value.(*syntax.ContextItem)
	return v.Value != nil && !v.Global && v.Type == nil && v.Uses == 1 && !v.Repeated && !isContext
}

// A focusUse says how much of the focus around it an expression reads.
type focusUse uint8

const (
	noFocus      focusUse = iota // the context that the query starts with does not count
	documentOnly                 // through "/"
	wholeFocus
)

func focusOf(e syntax.Expr) (use focusUse) {
	switch e := e.(type) {
	case *syntax.ContextItem:
		if e.Inner {
			return wholeFocus
		}
	case *syntax.Root:
		if e.Inner {
			return documentOnly
		}
	case *syntax.Step:
		return wholeFocus
	case *syntax.Path:
		return focusOf(e.From)
	case *syntax.Filter:
		return focusOf(e.Base)
	case *syntax.Map:
		return focusOf(e.Left)
	case *syntax.Call:
		if e.Traits.Focus != 0 {
			return wholeFocus
		}
	}
	syntax.Operands(e, func(operand *syntax.Expr) {
		if use != wholeFocus {
			use = max(use, focusOf(*operand))
		}
	})
	return use
}

func localsOf(e syntax.Expr) []*syntax.Variable {
	return slices.DeleteFunc(syntax.FreeVariables(e), func(v *syntax.Variable) bool { return v.Global })
}

// A hoister finds the costly expressions that a loop would evaluate again with the same outcome.
type hoister struct {
	invariant map[syntax.Expr]bool
	levels    map[*syntax.Variable]int // how many loops are around each variable's binding
}

// visit looks at e, which stands inside that many loops.
func (h *hoister) visit(e syntax.Expr, loops int) {
	if loops > 0 && isCostly(e) && focusOf(e) != wholeFocus {
		level := 0
		for _, v := range localsOf(e) {
			level = max(level, h.levels[v])
		}
		if level < loops && !syntax.Constructs(e) && (syntax.ShapeOf(e).Has(syntax.AtMostOne) || isBounded(e)) {
			h.invariant[e], loops = true, level
		}
	}
	switch e := e.(type) {
	case *syntax.FLWOR:
		h.visit(e.Return, h.visitClauses(e.Clauses, loops))
	case *syntax.Quantified:
		h.visit(e.Satisfies, h.visitClauses(e.Clauses, loops))
	case *syntax.Path, *syntax.Filter, *syntax.Map:
		inner := loops
		syntax.Operands(e, func(operand *syntax.Expr) { h.visit(*operand, inner); inner = loops + 1 })
	default:
		if choice, ok := e.(*syntax.Typeswitch); ok {
			for _, c := range choice.Cases {
				h.levels[c.Var] = loops
			}
		}
		syntax.Operands(e, func(operand *syntax.Expr) { h.visit(*operand, loops) })
	}
}

func (h *hoister) visitClauses(clauses []syntax.Clause, loops int) int {
	for _, clause := range clauses {
		syntax.ClauseOperands(clause, func(operand *syntax.Expr) { h.visit(*operand, loops) })
		if _, isFor := clause.(*syntax.For); isFor {
			loops++
		}
		for _, v := range clause.Binds() {
			h.levels[v] = loops
		}
	}
	return loops
}

// isCostly reports whether e does more than hand on what is already in memory.
func isCostly(e syntax.Expr) (costly bool) {
	if _, isVariable := e.(*syntax.VarRef); isVariable {
		return false
	}
	syntax.Walk(e, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Path:
			costly = true
		case *syntax.VarRef:
			costly = costly || !e.Var.Shape.Has(syntax.AtMostOne)
		case *syntax.Call:
			costly = costly || e.Declared != nil || syntax.IsCall(e, "search") != nil
		}
		return !costly
	})
	return costly
}

// isBounded reports whether e has no more items than the data allows, so that
// reading all of it ends even where the plain walk would stop early.
func isBounded(e syntax.Expr) bool {
	bounded := true
	syntax.Walk(e, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Range:
			bounded = bounded && isShort(e)
		case *syntax.Call:
			bounded = bounded && (e.Declared == nil || e.Traits.Result.Has(syntax.AtMostOne))
		}
		return bounded
	})
	return bounded
}

func isShort(e *syntax.Range) bool {
	_, fromLiteral := syntax.IntegerValue(e.From)
	to, toLiteral := syntax.IntegerValue(e.To)
	return fromLiteral && toLiteral && to <= 1_000_000
}
