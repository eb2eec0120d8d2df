package plan

import "xmledge/langs/xquerylite/internal/syntax"

// A hoister finds the costly expressions that a loop would evaluate again with the same outcome.
type hoister struct {
	invariant map[syntax.Expr]bool
	levels    map[*syntax.Variable]int // how many loops are around each variable's binding
}

// visit looks at e, which stands inside that many loops.
func (h *hoister) visit(e syntax.Expr, loops int) {
	if loops > 0 && isCostly(e) {
		in, level := inputsOf(e), 0
		for _, v := range in.locals {
			level = max(level, h.levels[v])
		}
		if level < loops && in.focus != wholeFocus && !syntax.Constructs(e) && (syntax.ShapeOf(e).Has(syntax.AtMostOne) || isBounded(e)) {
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
func isBounded(e syntax.Expr) bool { return boundedFunctions{}.hold(e) }

// boundedFunctions has the verdicts on the functions met so far. One that calls itself is not bounded.
type boundedFunctions map[*syntax.Function]bool

func (known boundedFunctions) hold(e syntax.Expr) bool {
	const mostFunctions = 64
	bounded := true
	syntax.Walk(e, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Range:
			bounded = bounded && isShort(e)
		case *syntax.Call:
			if f := e.Declared; bounded && f != nil && !e.Traits.Result.Has(syntax.AtMostOne) {
				if _, met := known[f]; !met && len(known) < mostFunctions {
					known[f] = false
					known[f] = known.hold(f.Body)
				}
				bounded = known[f]
			}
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
