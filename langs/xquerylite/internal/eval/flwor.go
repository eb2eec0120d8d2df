package eval

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// flwor compiles e, with result compiling its return clause.
func (c Compiler) flwor(e *syntax.FLWOR, result func(syntax.Expr) Source) Source {
	tuples, each := c.allClauses(e.Clauses), result(e.Return)
	return func(sink Sink) Run { return tuples(each(sink)) }
}

func (c Compiler) quantified(e *syntax.Quantified) Test {
	tuples, satisfies := c.allClauses(e.Clauses), c.Test(e.Satisfies)
	run := tuples(func(f *Frame) bool { return satisfies(f) == e.Every })
	return func(f *Frame) bool { return run(f) == e.Every }
}

// OneTuple is the input of a first clause.
func OneTuple(body Run) Run { return body }

// allClauses keeps the leading lets around all the rest, so that their values outlast any sorting or grouping.
func (c Compiler) allClauses(clauses []syntax.Clause) Tuples {
	n := slices.IndexFunc(clauses, func(clause syntax.Clause) bool { return !syntax.KeepsOneTuple(clause) })
	if n <= 0 {
		return c.Clauses(OneTuple, clauses)
	}
	outer := c.Clauses(OneTuple, clauses[:n])
	inner := c.Clauses(OneTuple, clauses[n:])
	return func(body Run) Run { return outer(inner(body)) }
}

// Clauses compiles the clauses that follow input.
func (c Compiler) Clauses(input Tuples, clauses []syntax.Clause) Tuples {
	for len(clauses) > 0 {
		if planner := c.program.planner; planner != nil {
			if output, n := planner.Clauses(c, input, clauses); n > 0 {
				input, clauses = output, clauses[n:]
				continue
			}
		}
		input, clauses = c.Clause(input, clauses[0]), clauses[1:]
	}
	return input
}

// Clause compiles one clause without asking the Planner about it.
func (c Compiler) Clause(input Tuples, clause syntax.Clause) Tuples {
	switch clause := clause.(type) {
	case *syntax.For:
		return c.For(input, clause, c.Source(clause.In))
	case *syntax.Let:
		return c.let(input, clause)
	case *syntax.Where:
		condition := c.Test(clause.Condition)
		return func(body Run) Run {
			return input(func(f *Frame) bool { return !condition(f) || body(f) })
		}
	case *syntax.Count:
		return c.countClause(input, clause)
	case *syntax.OrderBy:
		return c.OrderBy(input, clause, Needs{Whole: clause.Carried})
	}
	return c.Tuples(&groupOperator{GroupBy: clause.(*syntax.GroupBy)}, input)
}

// For compiles a for clause that ranges over items, in place of clause.In.
// The N of the position's Cell counts them; a source that leaves some out must add those.
func (c Compiler) For(input Tuples, clause *syntax.For, items Source) Tuples {
	slot := c.BindItem(clause.Var)
	if t := clause.Var.Type; t != nil {
		items = c.eachChecked(items, t)
	}
	if clause.Position == nil {
		return func(body Run) Run {
			return input(items(func(f *Frame, item Item) bool {
				f.Cells[slot].Bind(item)
				return body(f)
			}))
		}
	}
	position := c.BindItem(clause.Position)
	return func(body Run) Run {
		run := items(func(f *Frame, item Item) bool {
			f.Cells[slot].Bind(item)
			f.Cells[position].increment()
			return body(f)
		})
		return input(fromZero(position, run))
	}
}

func (c Compiler) countClause(input Tuples, clause *syntax.Count) Tuples {
	slot := c.BindItem(clause.Var)
	return func(body Run) Run {
		return fromZero(slot, input(func(f *Frame) bool {
			f.Cells[slot].increment()
			return body(f)
		}))
	}
}

func (c *Cell) increment() {
	c.N++
	c.Bind(integer(c.N))
}

// fromZero resets a counter before run.
func fromZero(slot Slot, run Run) Run {
	return func(f *Frame) bool {
		f.Cells[slot].N = 0
		return run(f)
	}
}
