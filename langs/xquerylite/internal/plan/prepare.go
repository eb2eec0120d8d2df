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
		// As a where clause, the test can drive an index or a join.
		test, verdict := e.Satisfies, "true"
		if e.Every {
			test, verdict = negated(test), "false"
		}
		e.Clauses, e.Satisfies = append(e.Clauses, &syntax.Where{At: test.Pos(), Condition: test}), booleanCall(verdict, e.At)
	case *syntax.VarRef:
		if usedInPlace(e.Var) {
			return simplify(e.Var.Value)
		}
	}
	syntax.Operands(e, func(operand *syntax.Expr) { *operand = simplify(*operand) })
	return restated(e)
}

func booleanCall(name string, at syntax.Pos, args ...syntax.Expr) *syntax.Call {
	return standardCall(name, at, syntax.Traits{Result: syntax.Boolean}, args...)
}

func standardCall(name string, at syntax.Pos, traits syntax.Traits, args ...syntax.Expr) *syntax.Call {
	return &syntax.Call{At: at, Name: syntax.Name{URI: syntax.FunctionNamespace, Local: name}, Args: args, Traits: traits}
}

// negated returns a test with the opposite effective boolean value.
func negated(e syntax.Expr) syntax.Expr {
	if call := syntax.IsCall(e, "not"); call != nil {
		return call.Args[0]
	}
	if call := syntax.IsCall(e, "empty"); call != nil {
		return booleanCall("exists", call.At, call.Args...)
	}
	return booleanCall("not", e.Pos(), e)
}

// absorbReturn turns the loops and conditions of a return clause into clauses, which the planner sees together.
func absorbReturn(e *syntax.FLWOR) {
	onlyBindOrFilter := func(clauses []syntax.Clause) bool { return leadOf(clauses).size() == len(clauses) }
	isEmpty := func(e syntax.Expr) bool {
		list, ok := e.(*syntax.Sequence)
		return ok && len(list.Items) == 0
	}
	for onlyBindOrFilter(e.Clauses) {
		if inner, ok := e.Return.(*syntax.FLWOR); ok && onlyBindOrFilter(inner.Clauses) {
			e.Clauses, e.Return = slices.Concat(e.Clauses, inner.Clauses), inner.Return
		} else if choice, ok := e.Return.(*syntax.If); ok && isEmpty(choice.Else) {
			e.Clauses, e.Return = append(e.Clauses, &syntax.Where{At: choice.At, Condition: choice.Condition}), choice.Then
		} else if ok && isEmpty(choice.Then) {
			e.Clauses, e.Return = append(e.Clauses, &syntax.Where{At: choice.At, Condition: negated(choice.Condition)}), choice.Else
		} else {
			return
		}
	}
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
	absorbReturn(e)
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
