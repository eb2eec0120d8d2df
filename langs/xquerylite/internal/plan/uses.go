package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A usage says how much of each expression's items the query looks at. Of one that it does not know, anything.
type usage struct {
	of        map[syntax.Expr]syntax.Use
	variables map[*syntax.Variable]syntax.Use
	// returns has the expression that each FLWOR or quantifier clause leads to.
	returns map[syntax.Clause]syntax.Expr
}

func newUsage() usage {
	return usage{map[syntax.Expr]syntax.Use{}, map[*syntax.Variable]syntax.Use{}, map[syntax.Clause]syntax.Expr{}}
}

// meet adds a use to any that is known. Nothing short of the nodes serves two different ones.
func meet[K comparable](uses map[K]syntax.Use, of K, use syntax.Use) {
	if known, ok := uses[of]; ok && known != use {
		use = syntax.UseNodes
	}
	uses[of] = use
}

// note records the use of e, and works out those of all that is within it.
func (u usage) note(e syntax.Expr, use syntax.Use) {
	meet(u.of, e, use)
	switch e := e.(type) {
	case *syntax.VarRef:
		meet(u.variables, e.Var, use)
	case *syntax.FLWOR:
		u.note(e.Return, use)
		u.noteClauses(e.Clauses, e.Return)
	case *syntax.Quantified:
		u.noteTest(e.Satisfies)
		u.noteClauses(e.Clauses, e.Satisfies)
	case *syntax.If:
		u.noteTest(e.Condition)
		u.note(e.Then, use)
		u.note(e.Else, use)
	case *syntax.Logic:
		u.noteTest(e.Left)
		u.noteTest(e.Right)
	case *syntax.Map:
		u.note(e.Left, syntax.UseNodes)
		u.note(e.Right, use)
	case *syntax.Filter:
		if slices.ContainsFunc(e.Predicates, func(p syntax.Expr) bool { return syntax.FocusOf(p)&syntax.FocusItem != 0 }) {
			use = syntax.UseNodes
		}
		u.note(e.Base, use)
		u.notePredicates(e.Predicates)
	case *syntax.Step:
		u.notePredicates(e.Predicates)
	case *syntax.Call:
		for i, arg := range e.Args {
			u.note(arg, useOfArgument(e, i, use))
		}
	default:
		use = useOfOperands(e, use)
		syntax.Operands(e, func(operand *syntax.Expr) { u.note(*operand, use) })
	}
}

func (u usage) noteTest(e syntax.Expr) { u.note(e, useOfTest(e)) }

func (u usage) notePredicates(predicates []syntax.Expr) {
	for _, predicate := range predicates {
		u.noteTest(predicate)
	}
}

func useOfTest(e syntax.Expr) syntax.Use {
	if syntax.ShapeOf(e).Has(syntax.OnlyNodes) {
		return syntax.UsePresence
	}
	return syntax.UseNodes
}

// useOfOperands returns what e, which has the given use, makes of all its operands.
func useOfOperands(e syntax.Expr, use syntax.Use) syntax.Use {
	switch e := e.(type) {
	case *syntax.Sequence:
		return use
	case *syntax.GeneralComparison, *syntax.ValueComparison, *syntax.Arithmetic, *syntax.Unary, *syntax.Cast, *syntax.Range:
		return syntax.UseValues
	case *syntax.Constructor:
		if e.Kind != syntax.ElementNode && e.Kind != syntax.DocumentNode {
			return syntax.UseValues
		}
	}
	return syntax.UseNodes
}

func useOfArgument(e *syntax.Call, i int, use syntax.Use) syntax.Use {
	f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
	if f == nil || e.Declared != nil {
		return syntax.UseNodes
	}
	if _, atomizes := f.Param(i).Item.(xdm.Type); atomizes {
		return syntax.UseValues
	}
	switch f.Name {
	case "string", "data":
		return syntax.UseValues
	case "count", "exists", "empty":
		return syntax.UsePresence
	case "not", "boolean":
		return useOfTest(e.Args[i])
	case "head", "tail", "subsequence", "reverse", "zero-or-one", "exactly-one", "one-or-more":
		return use
	}
	return syntax.UseNodes
}

// noteClauses goes backward, since a value's use is that of its variable.
func (u usage) noteClauses(clauses []syntax.Clause, result syntax.Expr) {
	for _, clause := range slices.Backward(clauses) {
		u.returns[clause] = result
		switch c := clause.(type) {
		case *syntax.For:
			u.note(c.In, u.ofVariable(c.Var))
		case *syntax.Let:
			u.note(c.Value, u.ofVariable(c.Var))
		case *syntax.Where:
			u.noteTest(c.Condition)
		case *syntax.OrderBy:
			syntax.ClauseOperands(c, func(key *syntax.Expr) { u.note(*key, syntax.UseValues) })
		case *syntax.GroupBy:
			u.noteGrouping(c)
		}
	}
}

func (u usage) ofVariable(v *syntax.Variable) syntax.Use {
	use, isUsed := u.variables[v]
	switch {
	case v.Type != nil:
		return syntax.UseNodes
	case !isUsed:
		return syntax.UsePresence
	}
	return use
}

func (u usage) noteGrouping(c *syntax.GroupBy) {
	for _, key := range c.Keys {
		u.note(key.From, syntax.UseValues)
	}
	for _, fold := range c.Folds {
		u.note(fold.Each, fold.Use)
	}
	for i, other := range c.Others {
		if other.Folded && !slices.ContainsFunc(c.Folds, func(fold syntax.Fold) bool { return fold.Of == i && fold.InOrder }) {
			u.of[other.From] = syntax.UsePresence // It is never evaluated.
		} else {
			u.note(other.From, syntax.UseNodes)
		}
	}
}
