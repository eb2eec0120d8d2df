package eval

import (
	"math"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// An interval is the positions from first to last, counted from 1.
type interval struct{ first, last int }

func (w interval) of(items List) List { return items.slice(max(w.first, 1)-1, w.last) }

func (c Compiler) filter(e *syntax.Filter) Source {
	if bounds := c.selector(e.Predicates[0]); bounds != nil {
		c.noteSliced(e.Base, lastSelected(e.Predicates[0]))
		return c.Filter(c.slice(e.Base, bounds), e.Predicates[1:])
	}
	if syntax.IsCall(e.Predicates[0], "last") != nil {
		held, last := c.Held(e.Base), c.last(c.Source(e.Base))
		return c.Filter(Single(func(f *Frame) Item {
			if items, ok := held(f); ok && items.Len() > 0 {
				return items.At(items.Len() - 1)
			}
			return last(f)
		}).Source(), e.Predicates[1:])
	}
	return c.Filter(c.Source(e.Base), e.Predicates)
}

// slice selects an interval of e: at once if e is in memory.
func (c Compiler) slice(e syntax.Expr, bounds func(*Frame) interval) Source {
	if s := c.span(e); s != nil {
		return s.within(bounds).source
	}
	held, streamed := c.Held(e), c.within(c.Source(e), bounds)
	return func(sink Sink) Run {
		stream := streamed(sink)
		return func(f *Frame) bool {
			if items, ok := held(f); ok {
				return items.Len() == 0 || f.PushList(bounds(f).of(items), sink)
			}
			return stream(f)
		}
	}
}

// Filter applies predicates to items, whose order gives the positions.
func (c Compiler) Filter(items Source, predicates []syntax.Expr) Source {
	for _, predicate := range predicates {
		if bounds := c.selector(predicate); bounds != nil {
			items = c.within(items, bounds)
		} else if syntax.IsCall(predicate, "last") != nil {
			items = c.last(items).Source()
		} else {
			items = c.satisfying(items, predicate)
		}
	}
	return items
}

func (c Compiler) last(items Source) Single {
	return c.lastOf(items, func(_ *Frame, held *Cell, item Item) bool {
		held.Item = item
		return true
	})
}

func (c Compiler) satisfying(items Source, predicate syntax.Expr) Source {
	inner, focus := c.WithFocus()
	if !syntax.Positional(predicate) {
		holds := inner.Test(predicate)
		return func(sink Sink) Run {
			return items(func(f *Frame, item Item) bool {
				f.Cells[focus].Item = item
				return !holds(f) || sink(f, item)
			})
		}
	}
	holds := inner.positionalTest(predicate)
	return func(sink Sink) Run {
		return fromZero(focus, c.focusOn(items, focus, predicate, func(f *Frame) bool {
			return !holds(f) || sink(f, f.Cells[focus].Item)
		}))
	}
}

// positionalTest compiles a predicate that may be a number, which then names a position.
func (c Compiler) positionalTest(predicate syntax.Expr) Test {
	if syntax.ShapeOf(predicate).Has(syntax.NoNumbers) {
		return c.Test(predicate)
	}
	bounds := c.positions(predicate)
	return func(f *Frame) bool {
		w, position := bounds(f), f.Cells[c.focus].N
		return w.first <= position && position <= w.last
	}
}

// selector compiles a predicate that selects the same positions whatever the
// focus, so that it is evaluated once and ends the search. It returns nil for any other.
func (c Compiler) selector(predicate syntax.Expr) func(*Frame) interval {
	if syntax.FocusOf(predicate) == 0 && syntax.Positional(predicate) {
		return c.positions(predicate)
	}
	if !comparesPosition(predicate) {
		return nil
	}
	if both, ok := predicate.(*syntax.Logic); ok {
		left, right := c.selector(both.Left), c.selector(both.Right)
		return func(f *Frame) interval {
			a, b := left(f), right(f)
			return interval{max(a.first, b.first), min(a.last, b.last)}
		}
	}
	e := predicate.(*syntax.GeneralComparison)
	if r, ok := e.Right.(*syntax.Range); ok {
		return c.integerRange(r.From, r.To)
	}
	op, bound := Comparison(e.Op), c.Single(e.Right)
	return func(f *Frame) interval {
		value := bound(f).Atomized()
		if value == nil {
			return interval{}
		}
		_, err := xdm.CompareGeneral(op, xdm.Integer(1), value)
		Check(err, e.At)
		return positionsWhere(op, outcome(e.At)(xdm.UntypedToDouble(value)).Atom)
	}
}

// comparesPosition recognises position() <= $n, position() = 2 to 5, and conjunctions of such.
func comparesPosition(predicate syntax.Expr) bool {
	switch e := predicate.(type) {
	case *syntax.Logic:
		return e.Op == "and" && comparesPosition(e.Left) && comparesPosition(e.Right)
	case *syntax.GeneralComparison:
		_, isRange := e.Right.(*syntax.Range)
		return syntax.IsCall(e.Left, "position") != nil && syntax.FocusOf(e.Right) == 0 &&
			(isRange && e.Op == "=" || syntax.ShapeOf(e.Right).Has(syntax.AtMostOne) && e.Op != "!=")
	}
	return false
}

// positions compiles a predicate as the positions that it selects: one for a number, else all or none.
func (c Compiler) positions(predicate syntax.Expr) func(*Frame) interval {
	if r, ok := predicate.(*syntax.PositionRange); ok {
		return c.integerRange(r.From, r.To)
	}
	if n, ok := syntax.IntegerValue(predicate); ok {
		return func(*Frame) interval { return interval{n, n} }
	}
	at := predicate.Pos()
	value := c.deciding(c.Source(predicate), at)
	return func(f *Frame) interval {
		switch item := value(f); {
		case item.Atom != nil && item.Atom.Type().IsNumeric():
			return positionsWhere(xdm.Eq, item.Atom)
		case truth(item, at):
			return interval{1, math.MaxInt}
		}
		return interval{}
	}
}

func (c Compiler) integerRange(from, to syntax.Expr) func(*Frame) interval {
	ends := c.rangeEnds(from, to)
	return func(f *Frame) interval {
		first, last := ends(f)
		return interval{clampPosition(float64(first)), clampPosition(float64(last))}
	}
}

// positionsWhere returns the positions p for which "p op number" holds. Op is not Ne.
func positionsWhere(op xdm.Comparison, number xdm.Atomic) interval {
	if xdm.IsNaN(number) {
		return interval{}
	}
	near := clampPosition(math.Round(xdm.ToFloat64(number)))
	w := interval{near, near}
	holds, _ := xdm.CompareValues(op, xdm.Integer(near), number)
	if !holds {
		w = interval{near + 1, near - 1}
	}
	switch op {
	case xdm.Lt, xdm.Le:
		w.first = 1
	case xdm.Gt, xdm.Ge:
		w.last = math.MaxInt
	}
	return w
}

func clampPosition(x float64) int { return int(min(max(x, 0), math.MaxInt>>1)) }

// within passes on the items in an interval, and reads none after it. With no item, bounds is not evaluated.
func (c Compiler) within(items Source, bounds func(*Frame) interval) Source {
	slot, limits := c.NewSlot(), c.NewSlot()
	return func(sink Sink) Run {
		run := items(func(f *Frame, item Item) bool {
			cell, limit := &f.Cells[slot], &f.Cells[limits]
			if cell.N++; cell.N == 1 {
				w := bounds(f)
				limit.N, limit.Size = w.first, w.last
			}
			if limit.N <= cell.N && cell.N <= limit.Size {
				cell.Declined = !sink(f, item)
			}
			return !cell.Declined && max(cell.N+1, limit.N) <= limit.Size
		})
		return func(f *Frame) bool {
			f.Cells[slot].N, f.Cells[slot].Declined = 0, false
			run(f)
			return !f.Cells[slot].Declined
		}
	}
}
