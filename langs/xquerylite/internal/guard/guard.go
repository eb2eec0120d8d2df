// Package guard lets a query go on past a bad record. A resolved module comes in, and
// Insert puts a guard around what it evaluates for each record on the way to its
// results: predicates, conditions, steps and return clauses. A guard that meets an
// error in the data reports it and gives no more items. Start at Insert.
//
// Nothing is guarded inside a sum, a group or a constructor, where a missing record
// would make a result wrong. The error there costs that whole result.
package guard

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// name is one that no query can call.
var name = syntax.Name{Local: "each record"}

// Insert changes a module in place. It must then be compiled with a Planner of this package.
func Insert(m *syntax.Module) {
	in := inserter{values: map[*syntax.Variable]*syntax.Expr{}}
	for _, g := range m.Globals {
		if g.Var.Value != nil {
			in.values[g.Var] = &g.Value
		}
	}
	in.results(m.Body, nil)
}

type inserter struct {
	values map[*syntax.Variable]*syntax.Expr // of the variables that lets and the prolog bind
}

// A record returns a new expression for the item at hand, whose line an error is given. It may be nil.
type record func() syntax.Expr

func focus() syntax.Expr { return &syntax.ContextItem{Inner: true} }

// results guards the parts of an expression whose items are results, or lead to some one by one.
func (in inserter) results(e syntax.Expr, at record) {
	switch e := e.(type) {
	case *syntax.Path:
		in.results(e.From, at)
		for i := range e.Steps {
			if step, ok := e.Steps[i].(*syntax.Step); ok {
				guardAll(step.Predicates)
			} else {
				in.guardResults(&e.Steps[i], focus)
			}
		}
	case *syntax.Filter:
		in.results(e.Base, at)
		guardAll(e.Predicates)
	case *syntax.Map:
		in.results(e.Left, at)
		in.guardResults(&e.Right, focus)
	case *syntax.Sequence:
		for i := range e.Items {
			if at == nil {
				in.guardResults(&e.Items[i], nil)
			} else { // One record's items fail together.
				in.results(e.Items[i], at)
			}
		}
	case *syntax.SetOperation:
		if in.results(e.Left, at); e.Op != "except" {
			in.results(e.Right, at)
		}
	case *syntax.If:
		in.results(e.Then, at)
		in.results(e.Else, at)
	case *syntax.FLWOR:
		in.flwor(e, at)
	case *syntax.VarRef:
		if value := in.values[e.Var]; value != nil && e.Var.Uses == 1 {
			in.results(*value, nil)
		}
	case *syntax.Call:
		if e.Name.URI == syntax.FunctionNamespace && slices.Contains([]string{"data", "distinct-values", "reverse", "unordered"}, e.Name.Local) {
			in.results(e.Args[0], at)
		}
	}
}

func (in inserter) guardResults(e *syntax.Expr, at record) {
	in.results(*e, at)
	guard(e, at)
}

// flwor leaves the lets, which are evaluated where they are used.
func (in inserter) flwor(e *syntax.FLWOR, at record) {
	grouped := 0
	for i, clause := range e.Clauses {
		if _, groups := clause.(*syntax.GroupBy); groups {
			grouped = i + 1
		}
	}
	inLoop := grouped > 0
	for _, clause := range e.Clauses[grouped:] {
		switch c := clause.(type) {
		case *syntax.For:
			if in.results(c.In, at); inLoop && canFail(c.In) {
				guard(&c.In, at)
			}
			inLoop, at = true, func() syntax.Expr {
				c.Var.Uses++
				return &syntax.VarRef{At: c.At, Name: c.Var.Name, Var: c.Var}
			}
		case *syntax.Let:
			in.values[c.Var] = &c.Value
		case *syntax.Where:
			guardConditions(&c.Condition, at)
		case *syntax.OrderBy:
			syntax.ClauseOperands(c, func(key *syntax.Expr) { guard(key, at) })
			at = func() syntax.Expr { return &syntax.Sequence{At: c.At} } // The sort may not carry the record.
		}
	}
	in.guardResults(&e.Return, at)
}

func guardAll(predicates []syntax.Expr) {
	for i := range predicates {
		if _, isRange := predicates[i].(*syntax.PositionRange); !isRange {
			guardConditions(&predicates[i], focus)
		}
	}
}

// guardConditions leaves open those that cannot fail, so that a planner can still make joins and look-ups of them.
func guardConditions(e *syntax.Expr, at record) {
	if both, ok := (*e).(*syntax.Logic); ok && both.Op == "and" {
		guardConditions(&both.Left, at)
		guardConditions(&both.Right, at)
	} else if canFail(*e) {
		guard(e, at)
	}
}

// canFail is false for plain paths, and for comparisons of their values with each other or with texts.
func canFail(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Kind != syntax.StringLiteral
	case *syntax.GeneralComparison:
		return canFail(e.Left) || canFail(e.Right) || isComparison(e.Left) || isComparison(e.Right)
	case *syntax.ContextItem, *syntax.Root:
		return !syntax.ShapeOf(e).Has(syntax.OnlyNodes)
	case *syntax.VarRef:
		return e.Var.Value != nil || !e.Var.Shape.Has(syntax.OnlyNodes)
	case *syntax.Path:
		_, fromFocus := e.From.(*syntax.ContextItem)
		return !fromFocus && syntax.IsCall(e.From, "doc") == nil && canFail(e.From) || slices.ContainsFunc(e.Steps, canFail)
	case *syntax.Step:
		return slices.ContainsFunc(e.Predicates, canFail)
	}
	return true
}

func isComparison(e syntax.Expr) bool {
	_, is := e.(*syntax.GeneralComparison)
	return is
}

// guard gives a part of what e does, so e's shape holds for it too.
func guard(e *syntax.Expr, at record) {
	if _, constant := (*e).(*syntax.Literal); constant {
		return
	}
	call := &syntax.Call{At: (*e).Pos(), Name: name, Args: []syntax.Expr{*e}, Traits: syntax.Traits{Result: syntax.ShapeOf(*e), Unstable: true}}
	if at != nil {
		call.Args = append(call.Args, at())
	}
	*e = call
}
