package streaming

import (
	"math"
	"strconv"

	"xmledge/langs/xquerylite/internal/syntax"
)

// countResults turns a query that chooses among a stream's results by position, and so
// need not wait for the last, into one that counts them. It returns the clause
// that counts, or nil, and the last position that can be chosen.
func countResults(m *syntax.Module) (count *syntax.Count, last int64) {
	results, predicate := choiceOf(m.Body)
	if results == nil {
		return nil, 0
	}
	if loops := lift(results); loops == nil || freeClauses(loops.Clauses) < len(loops.Clauses) {
		return nil, 0
	}
	at, last := predicate.Pos(), lastPosition(predicate)
	item, position := newVariable("result", at, syntax.ShapeOf(results).Item()), newVariable("position", at, syntax.OnlyAtomics)
	count = &syntax.Count{At: at, Var: position}
	m.Body = &syntax.FLWOR{At: at, Return: refer(item, at), Clauses: []syntax.Clause{
		&syntax.For{At: at, Var: item, In: results}, count, &syntax.Where{At: at, Condition: rankCondition(predicate, item, position)},
	}}
	return count, last
}

// choiceOf returns the items that e chooses from and the predicate by which, or nils.
func choiceOf(e syntax.Expr) (items, predicate syntax.Expr) {
	at := e.Pos()
	integer := func(n int) syntax.Expr {
		return &syntax.Literal{At: at, Kind: syntax.IntegerLiteral, Text: strconv.Itoa(n)}
	}
	if filter, ok := e.(*syntax.Filter); ok && len(filter.Predicates) == 1 {
		if p := filter.Predicates[0]; syntax.Positional(p) && isRankable(p) {
			return filter.Base, p
		}
	}
	if call := syntax.IsCall(e, "head"); call != nil {
		return call.Args[0], integer(1)
	}
	if call := syntax.IsCall(e, "tail"); call != nil {
		return call.Args[0], &syntax.PositionRange{At: at, From: integer(2), To: integer(math.MaxInt)}
	}
	if call := syntax.IsCall(e, "subsequence"); call != nil {
		first, ok := syntax.IntegerValue(call.Args[1])
		length := math.MaxInt - first
		if ok && len(call.Args) == 3 {
			length, ok = syntax.IntegerValue(call.Args[2])
		}
		if ok && length <= math.MaxInt-first {
			return call.Args[0], &syntax.PositionRange{At: at, From: integer(first), To: integer(first + length - 1)}
		}
	}
	return nil, nil
}

// lastPosition returns a position after which a predicate holds for none.
func lastPosition(predicate syntax.Expr) int64 {
	switch e := predicate.(type) {
	case *syntax.Literal:
		return lastOfNumbers(e)
	case *syntax.PositionRange:
		return lastOfNumbers(e.To)
	case *syntax.GeneralComparison:
		return lastCompared(e.Left, e.Op, e.Right)
	case *syntax.ValueComparison:
		return lastCompared(e.Left, e.Op, e.Right)
	}
	return math.MaxInt64
}

func lastCompared(left syntax.Expr, op syntax.Op, right syntax.Expr) int64 {
	if last := lastOfNumbers(right); syntax.IsCall(left, "position") != nil && last < math.MaxInt64 {
		switch op {
		case "<", "lt":
			return last - 1
		case "<=", "le", "=", "eq":
			return last
		}
	}
	return math.MaxInt64
}

// lastOfNumbers returns the greatest of an integer or a range, as written.
func lastOfNumbers(e syntax.Expr) int64 {
	if r, ok := e.(*syntax.Range); ok {
		e = r.To
	}
	if n, ok := syntax.IntegerValue(e); ok {
		return int64(n)
	}
	return math.MaxInt64
}
