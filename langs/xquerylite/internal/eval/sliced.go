package eval

import "xmledge/langs/xquerylite/internal/syntax"

// This file finds the sorts of which only the first tuples are wanted. A wrong guess costs time, never an answer.

// unknownFew stands for the last position that is wanted, where only the running query knows it.
const unknownFew = 1000

// noteSliced says that no more than the first items of e are likely to be wanted.
func (c Compiler) noteSliced(e syntax.Expr, wanted int) {
	flwor, ok := e.(*syntax.FLWOR)
	if !ok || wanted <= 0 || wanted > 1<<20 {
		return
	}
	c.noteSliced(flwor.Return, wanted)
	for i := len(flwor.Clauses) - 1; i >= 0; i-- {
		switch clause := flwor.Clauses[i].(type) {
		case *syntax.Let, *syntax.Count:
			continue
		case *syntax.OrderBy:
			if RepeatableClauses(flwor.Clauses[:i+1]) {
				c.program.wanted[clause] = wanted
			}
		}
		return
	}
}

// lastSelected returns the last position that a predicate which SelectsPositions may select, or 0 if there is none.
func lastSelected(predicate syntax.Expr) int {
	switch e := predicate.(type) {
	case *syntax.PositionRange:
		return lastSelected(e.To)
	case *syntax.Range:
		return lastSelected(e.To)
	case *syntax.Logic:
		return max(lastSelected(e.Left), lastSelected(e.Right))
	case *syntax.GeneralComparison:
		if e.Op == ">" || e.Op == ">=" {
			return 0
		}
		return lastSelected(e.Right)
	}
	if n, ok := syntax.IntegerValue(predicate); ok {
		return n
	}
	return unknownFew
}

func lastOfSubsequence(e *syntax.Call) int { return lastSelected(e.Args[1]) + lastSelected(e.Args[2]) }
