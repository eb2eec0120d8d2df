package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// A rewrite gives the planner fewer forms to know. It returns the expression,
// which it may have changed in place, or nil if it does not apply.
type rewrite struct {
	name  Rule
	early bool // it comes before the operands are simplified
	apply func(syntax.Expr) syntax.Expr
}

var rewrites = []rewrite{
	{"inline-let", true, rewriting(dropInlinedLets)},
	{"quantifier-as-where", true, rewriting(satisfiesAsWhere)},
	{"return-as-clauses", false, rewriting(absorbReturn)},
	{"fold-while-grouping", false, rewriting(foldWhileGrouping)},
	{"splice-paths", false, rewriting(splicePaths)},
	{"union-as-path", false, rewriting(asOnePath)},
	{"earlier-match-as-join", false, rewriting(asEarlierMatch)},
	{"position-as-range", false, rewriting(asPositionRange)},
	{"not-empty-as-exists", false, rewriting(asExists)},
	{"ancestor-test-as-count", false, ancestorsAsCounts},
	{"atomize-in-scan", false, rewriting(atomizeAggregated)},
	{"subsequence-as-positions", false, rewriting(asPositions)},
}

// rewriting makes a rewrite for one type of expression.
func rewriting[E syntax.Expr](apply func(E) syntax.Expr) func(syntax.Expr) syntax.Expr {
	return func(e syntax.Expr) syntax.Expr {
		if e, ok := e.(E); ok {
			return apply(e)
		}
		return nil
	}
}

// simplify applies the rewrites to e and all within it. It changes e in place.
func (p *Planner) simplify(e syntax.Expr) syntax.Expr {
	if ref, ok := e.(*syntax.VarRef); ok && usedInPlace(ref.Var) {
		return p.simplify(ref.Var.Value)
	}
	e = p.rewritten(e, true)
	flwor, isFLWOR := e.(*syntax.FLWOR)
	if !isFLWOR {
		syntax.Operands(e, func(operand *syntax.Expr) { *operand = p.simplify(*operand) })
		return p.rewritten(e, false)
	}
	for _, clause := range flwor.Clauses {
		syntax.ClauseOperands(clause, func(operand *syntax.Expr) { *operand = p.simplify(*operand) })
		if let, ok := clause.(*syntax.Let); ok {
			let.Var.Value = let.Value
		}
	}
	if flwor.Return = p.simplify(flwor.Return); len(flwor.Clauses) == 0 {
		return flwor.Return
	}
	return p.rewritten(e, false)
}

func (p *Planner) rewritten(e syntax.Expr, early bool) syntax.Expr {
	for _, r := range rewrites {
		if r.early != early {
			continue
		}
		if changed := r.apply(e); changed != nil {
			e, p.applied[r.name] = changed, true
		}
	}
	return e
}

// satisfiesAsWhere makes a quantifier's test a where clause, which can drive an index or a join.
func satisfiesAsWhere(e *syntax.Quantified) syntax.Expr {
	test, verdict := e.Satisfies, "true"
	if e.Every {
		test, verdict = negated(test), "false"
	}
	e.Clauses, e.Satisfies = append(e.Clauses, &syntax.Where{At: test.Pos(), Condition: test}), booleanCall(verdict, e.At)
	return e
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
func absorbReturn(e *syntax.FLWOR) (changed syntax.Expr) {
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
			break
		}
		changed = e
	}
	return changed
}

// dropInlinedLets drops each let whose value takes the place of its only use.
func dropInlinedLets(e *syntax.FLWOR) (changed syntax.Expr) {
	e.Clauses = slices.DeleteFunc(e.Clauses, func(clause syntax.Clause) bool {
		let, ok := clause.(*syntax.Let)
		if ok = ok && usedInPlace(let.Var); ok {
			changed = e
		}
		return ok
	})
	return changed
}

// usedInPlace reports whether a variable is computed at its only use. A lone
// "." is left alone, since at the start of a path it may mean every document.
func usedInPlace(v *syntax.Variable) bool {
	_, isContext := v.Value.(*syntax.ContextItem)
	return v.Value != nil && !v.Global && v.Type == nil && v.Uses == 1 && !v.Repeated && !isContext
}
