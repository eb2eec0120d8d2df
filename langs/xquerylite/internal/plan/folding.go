package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
)

// foldWhileGrouping lets each group by compute, tuple by tuple, what later clauses ask of its groups.
func foldWhileGrouping(e *syntax.FLWOR) (changed syntax.Expr) {
	for i, clause := range e.Clauses {
		grouping, ok := clause.(*syntax.GroupBy)
		if !ok || grouping.Folds != nil {
			continue
		}
		f := folder{grouping: grouping, usage: newUsage(), repeatable: eval.RepeatableClauses(e.Clauses[:i])}
		f.usage.note(e, syntax.UseNodes)
		rest := &syntax.FLWOR{Clauses: e.Clauses[i+1:], Return: e.Return}
		syntax.Walk(rest, func(e syntax.Expr) bool {
			element, ok := e.(*syntax.Constructor)
			f.rebinds = f.rebinds || ok && element.Namespaces != nil
			return true
		})
		for f.of = range grouping.Others {
			syntax.Operands(rest, f.replace)
			grouping.Others[f.of].Folded = !slices.Contains(localsOf(rest), grouping.Others[f.of].To)
		}
		if e.Return = rest.Return; grouping.Folds != nil {
			f.mend(rest)
			changed = e
		}
	}
	return changed
}

// A folder finds the Folds of one regrouped variable after another.
type folder struct {
	grouping   *syntax.GroupBy
	of         int
	usage      usage
	repeatable bool // the tuples can be read again, should their nodes prove not to be in order
	rebinds    bool // a constructor declares a namespace, so that the same text may mean two things
}

// replace puts a variable in place of each largest expression that can be a Fold.
func (f *folder) replace(e *syntax.Expr) {
	fold, ok := f.foldOf(*e)
	if !ok {
		syntax.Operands(*e, f.replace)
		return
	}
	text := syntax.Format(fold.Whole)
	folds := &f.grouping.Folds
	i := slices.IndexFunc(*folds, func(other syntax.Fold) bool {
		return !f.rebinds && other.Of == f.of && other.Use == fold.Use && other.To.Name.Local == text
	})
	if i < 0 {
		fold.To = &syntax.Variable{Name: syntax.Name{At: (*e).Pos(), Local: text}, Shape: syntax.ShapeOf(fold.Whole), Repeated: true}
		i, *folds = len(*folds), append(*folds, fold)
	}
	v := (*folds)[i].To
	v.Uses++
	*e = &syntax.VarRef{At: (*e).Pos(), Name: v.Name, Var: v}
}

func (f *folder) foldOf(e syntax.Expr) (fold syntax.Fold, ok bool) {
	fold = syntax.Fold{Of: f.of, Whole: e, Use: f.usage.of[e]}
	items := e
	if call, isCall := e.(*syntax.Call); isCall && len(call.Args) == 1 && call.Name.URI == syntax.FunctionNamespace {
		if name := call.Name.Local; name == "count" || name == "head" || functions.NewFold(name) != nil {
			fold.Aggregate, items, fold.Use = name, call.Args[0], f.usage.of[call.Args[0]]
		}
	} else if filter, isFilter := e.(*syntax.Filter); isFilter && len(filter.Predicates) == 1 {
		if position, _ := syntax.IntegerValue(filter.Predicates[0]); position == 1 {
			fold.Aggregate, items = "head", filter.Base
		}
	}
	each, ok := f.perTuple(items)
	_, isBare := items.(*syntax.VarRef)
	if !ok || isBare && fold.Aggregate == "" && (fold.Use == syntax.UseNodes || syntax.ShapeOf(e).Has(syntax.OnlyAtomics)) {
		return fold, false
	}
	fold.Each, fold.InOrder = each.Expr, each.inOrder
	if fold.Aggregate == "" && fold.Use == syntax.UseValues && !syntax.ShapeOf(e).Has(syntax.OnlyAtomics) {
		fold.Whole, fold.Each = atomized(fold.Whole), atomized(fold.Each)
	}
	return fold, true
}

func atomized(e syntax.Expr) syntax.Expr {
	return standardCall("data", e.Pos(), syntax.Traits{Result: syntax.OnlyAtomics}, e)
}

// A contribution is what one tuple adds to an expression over the regrouped variable.
type contribution struct {
	syntax.Expr
	inOrder bool // as in syntax.Fold
	within  bool // its items lie within the variable's own
}

// perTuple returns e's contribution if e takes the regrouped variable's items one by one.
func (f *folder) perTuple(e syntax.Expr) (c contribution, ok bool) {
	other := f.grouping.Others[f.of]
	switch e := e.(type) {
	case *syntax.VarRef:
		from := *other.From.(*syntax.VarRef)
		return contribution{&from, false, true}, e.Var == other.To
	case *syntax.Filter:
		if c, ok = f.perTuple(e.Base); ok && every(e.Predicates, isPerItem) && !slices.ContainsFunc(e.Predicates, syntax.Positional) {
			return contribution{&syntax.Filter{At: e.At, Base: c.Expr, Predicates: e.Predicates}, c.inOrder, c.within}, true
		}
	case *syntax.Map:
		if c, ok = f.perTuple(e.Left); ok && isPerItem(e.Right) {
			return contribution{&syntax.Map{At: e.At, Left: c.Expr, Right: e.Right}, c.inOrder, false}, true
		}
	case *syntax.Path:
		if c, ok = f.perTuple(e.From); ok && every(e.Steps, isPerItem) {
			return f.along(c, e)
		}
	}
	return c, false
}

// along extends a contribution by a path's steps, which must lead down, except for a last that gives values.
func (f *folder) along(from contribution, e *syntax.Path) (c contribution, ok bool) {
	steps, givesValues := cutValueStep(e.Steps)
	c = contribution{&syntax.Path{At: e.At, From: from.Expr, Steps: e.Steps}, from.inOrder, !givesValues}
	if len(steps) == 0 {
		return c, true
	}
	c.inOrder = true
	return c, from.within && f.repeatable && syntax.ShapeOf(f.grouping.Others[f.of].From).Has(syntax.AtMostOne) && every(steps, stepsDown)
}

// cutValueStep takes off a path's last step if that gives atomic values, as in a/string().
func cutValueStep(steps []syntax.Expr) (before []syntax.Expr, found bool) {
	if last := len(steps) - 1; lastStepOf(steps) == nil && syntax.ShapeOf(steps[last]).Has(syntax.OnlyAtomics) {
		return steps[:last], true
	}
	return steps, false
}

// isPerItem reports whether a step, predicate or mapping needs nothing but the item at hand.
func isPerItem(e syntax.Expr) bool {
	return isSelfContained(e) && len(localsOf(e)) == 0 && syntax.FocusOf(e)&^syntax.FocusItem == 0
}

// mend brings up to date what the resolver has noted about the clauses after the grouping.
func (f *folder) mend(rest *syntax.FLWOR) {
	syntax.Walk(rest, func(e syntax.Expr) bool {
		if flwor, ok := e.(*syntax.FLWOR); ok {
			for _, clause := range flwor.Clauses {
				if let, ok := clause.(*syntax.Let); ok {
					let.Var.Value = let.Value
				}
			}
		}
		return true
	})
	for i, clause := range rest.Clauses {
		if sort, ok := clause.(*syntax.OrderBy); ok {
			for _, fold := range f.grouping.Folds {
				sort.Carried = append(sort.Carried, fold.To)
			}
			used := localsOf(&syntax.FLWOR{Clauses: rest.Clauses[i+1:], Return: rest.Return})
			sort.Carried = slices.DeleteFunc(sort.Carried, func(v *syntax.Variable) bool { return !slices.Contains(used, v) })
		}
	}
}
