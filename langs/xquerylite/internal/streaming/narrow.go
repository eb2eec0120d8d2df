package streaming

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// narrowTables moves the conditions on a stored table alone into the clause that
// ranges over it. They are then tested once for each row, and not again for each
// window that the row is proposed for. Varying has the variables of the core's tuples.
func narrowTables(clauses []syntax.Clause, varying map[*syntax.Variable]bool) []syntax.Clause {
	for i, clause := range clauses[:freeClauses(clauses)] {
		loop, ok := clause.(*syntax.For)
		if !ok || loop.Position != nil || loop.Var.Type != nil || len(varyingIn(loop.In, varying)) > 0 {
			continue
		}
		if conditions := takeConditions(clauses[i+1:], loop.Var, varying); len(conditions) > 0 {
			clauses[i] = &syntax.For{At: loop.At, Var: loop.Var, In: filtered(loop, conditions)}
		}
	}
	return slices.DeleteFunc(clauses, func(clause syntax.Clause) bool {
		where, ok := clause.(*syntax.Where)
		return ok && where.Condition == nil
	})
}

func varyingIn(e syntax.Expr, varying map[*syntax.Variable]bool) []*syntax.Variable {
	return slices.DeleteFunc(syntax.FreeVariables(e), func(v *syntax.Variable) bool { return !varying[v] })
}

// takeConditions takes those on a row alone out of some where clauses. One that
// could fail stays behind any that joins the row, which may be what guards it.
func takeConditions(clauses []syntax.Clause, row *syntax.Variable, varying map[*syntax.Variable]bool) (taken []syntax.Expr) {
	guarded := false
	for _, clause := range clauses[:freeClauses(clauses)] {
		where, ok := clause.(*syntax.Where)
		if guarded = guarded || !ok; !ok || where.Condition == nil {
			continue
		}
		all := conjuncts(where.Condition)
		where.Condition = nil
		for _, e := range all {
			reads := varyingIn(e, varying)
			if len(reads) == 1 && reads[0] == row && !syntax.Constructs(e) && (!guarded || cannotFail(e, row)) {
				taken = append(taken, e)
				continue
			}
			if guarded = guarded || slices.Contains(reads, row); where.Condition != nil {
				e = &syntax.Logic{At: e.Pos(), Op: "and", Left: where.Condition, Right: e}
			}
			where.Condition = e
		}
	}
	return taken
}

// cannotFail reports whether e compares a path from a node with a text.
func cannotFail(e syntax.Expr, row *syntax.Variable) bool {
	comparison, ok := e.(*syntax.GeneralComparison)
	if !ok {
		return false
	}
	path, isPath := comparison.Left.(*syntax.Path)
	text, isLiteral := comparison.Right.(*syntax.Literal)
	if !isPath || !isLiteral {
		return false
	}
	_, fromRow := path.From.(*syntax.VarRef)
	return fromRow && row.Shape.Has(syntax.OnlyNodes) && text.Kind == syntax.StringLiteral && arePlain(path.Steps)
}

// filtered returns the items of a loop that meet some conditions on its variable.
func filtered(loop *syntax.For, conditions []syntax.Expr) syntax.Expr {
	row := newVariable(loop.Var.Name.Local, loop.At, loop.Var.Shape)
	rows := &syntax.FLWOR{At: loop.At, Clauses: []syntax.Clause{&syntax.For{At: loop.At, Var: row, In: loop.In}}, Return: refer(row, loop.At)}
	for _, e := range conditions {
		rows.Clauses = append(rows.Clauses, &syntax.Where{At: e.Pos(), Condition: syntax.Rewrite(e, func(e syntax.Expr) syntax.Expr {
			if ref, ok := e.(*syntax.VarRef); ok && ref.Var == loop.Var {
				return refer(row, ref.At)
			}
			return e
		})})
	}
	return rows
}
