package eval

import (
	"math"

	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A span gives the ends of a run of integers, which is empty if first is above
// last. It is counted and sliced without visiting its items.
type span func(*Frame) (first, last xdm.Integer)

// span compiles a range or a subsequence of one, and returns nil for anything else.
func (c Compiler) span(e syntax.Expr) span {
	if r, ok := e.(*syntax.Range); ok {
		return c.rangeEnds(r.From, r.To)
	}
	if call := syntax.IsCall(e, "subsequence"); call != nil {
		if whole := c.span(call.Args[0]); whole != nil {
			return whole.within(c.subsequenceRange(call))
		}
	}
	return nil
}

// rangeEnds compiles the ends of a range, which is empty if either is.
func (c Compiler) rangeEnds(from, to syntax.Expr) span {
	want := sequenceType{SequenceType: xdm.SequenceType{Item: xdm.IntegerType, Occurs: xdm.ZeroOrOne}}
	first, last := c.Single(from), c.Single(to)
	return func(f *Frame) (xdm.Integer, xdm.Integer) {
		a, b := want.coerce(first(f), from.Pos()), want.coerce(last(f), to.Pos())
		if a.IsEmpty() || b.IsEmpty() {
			return 1, 0
		}
		return a.Atom.(xdm.Integer), b.Atom.(xdm.Integer)
	}
}

func (c Compiler) subsequenceRange(e *syntax.Call) func(*Frame) interval {
	double := sequenceType{xdm.SequenceType{Item: xdm.DoubleType}}
	start, length := c.coerced(e.Args[1], double), constant(Item{})
	if len(e.Args) > 2 {
		length = c.coerced(e.Args[2], double)
	}
	return func(f *Frame) interval {
		first, end := functions.Span(start(f).Atom, length(f).Atom)
		if math.IsInf(end, 1) {
			return interval{clampPosition(first), math.MaxInt}
		}
		return interval{clampPosition(first), clampPosition(end - 1)}
	}
}

func (s span) within(bounds func(*Frame) interval) span {
	return func(f *Frame) (xdm.Integer, xdm.Integer) {
		first, last := s(f)
		if first > last {
			return 1, 0
		}
		w, farthest := bounds(f), uint64(last-first)
		if w.first = max(w.first, 1); w.first > w.last || uint64(w.first-1) > farthest {
			return 1, 0
		}
		if w.last < math.MaxInt && uint64(w.last-1) < farthest {
			last = first + xdm.Integer(w.last-1)
		}
		return first + xdm.Integer(w.first-1), last
	}
}

func (s span) count(at syntax.Pos) Single {
	return func(f *Frame) Item {
		first, last := s(f)
		if first > last {
			return integer(0)
		}
		gap := outcome(at)(xdm.Arithmetic(xdm.Subtract, last, first))
		return outcome(at)(xdm.Arithmetic(xdm.Add, gap.Atom, xdm.Integer(1)))
	}
}

func (s span) source(sink Sink) Run {
	return func(f *Frame) bool {
		for n, last := s(f); n <= last; n++ {
			if f.Poll(); !sink(f, Item{Atom: n}) {
				return false
			}
			if n == last {
				break // n++ might overflow
			}
		}
		return true
	}
}
