package eval

import (
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// generalComparison holds one operand, the one likely to be shorter, and streams the other until a pair compares true.
func (c Compiler) generalComparison(e *syntax.GeneralComparison) Test {
	op, streamed, held := Comparison(e.Op), e.Left, e.Right
	if isTextCall(e.Left) && syntax.ShapeOf(e.Right).Has(syntax.AtMostOne) {
		return c.textComparison(op, e.Left, e.Right, e.At)
	} else if isTextCall(e.Right) && syntax.ShapeOf(e.Left).Has(syntax.AtMostOne) {
		return c.textComparison(op.Flip(), e.Right, e.Left, e.At)
	}
	if holdingCost(streamed) < holdingCost(held) {
		op, streamed, held = op.Flip(), held, streamed
	}
	if value, ok := held.(*syntax.Literal); ok {
		return c.some(streamed, comparesWith(op, literal(value).Atom, e.At))
	}
	slot := c.NewSlot()
	if syntax.ShapeOf(held).Has(syntax.AtMostOne) {
		value := c.Single(held)
		found := c.some(streamed, func(f *Frame, item Item) bool { return ComparePair(op, item, f.Cells[slot].Item, e.At) })
		return func(f *Frame) bool {
			f.Cells[slot].Item = value(f)
			return !f.Cells[slot].Item.IsEmpty() && found(f)
		}
	}
	values := c.Hold(held)
	found := c.some(streamed, func(f *Frame, item Item) bool {
		others := f.Cells[slot].list()
		for i := range others.Len() {
			if f.Poll(); ComparePair(op, item, others.At(i), e.At) {
				return true
			}
		}
		return false
	})
	return func(f *Frame) bool {
		items, owner := values(f)
		f.Cells[slot].bindAll(items)
		holds := items.Len() > 0 && found(f)
		owner.Release()
		return holds
	}
}

func holdingCost(e syntax.Expr) int {
	switch e := e.(type) {
	case *syntax.Literal:
		return 0
	case *syntax.Range:
		return 4
	case *syntax.Path:
		if _, ok := e.From.(*syntax.Root); ok {
			return 3
		}
	}
	if syntax.ShapeOf(e).Has(syntax.AtMostOne) {
		return 1
	}
	return 2
}

// some reports whether any item of e satisfies holds.
func (c Compiler) some(e syntax.Expr, holds func(*Frame, Item) bool) Test {
	run := c.AnyOrder(e)(func(f *Frame, item Item) bool { return !holds(f, item) })
	return func(f *Frame) bool { return !run(f) }
}

// comparesWith prepares the comparison of items with a constant string or number.
func comparesWith(op xdm.Comparison, value xdm.Atomic, at syntax.Pos) func(*Frame, Item) bool {
	text, isText := value.(xdm.String)
	number := xdm.ToFloat64(value)
	return func(_ *Frame, item Item) bool {
		switch {
		case item.IsNode() && isText:
			return xdm.Holds(op, headOf(item.Node, len(text)+1), string(text))
		case item.IsUntypedNode():
			got, err := xdm.ParseDouble(item.Node.String())
			Check(err, at)
			return xdm.Holds(op, got, number)
		}
		return ComparePair(op, item, Item{Atom: value}, at)
	}
}

// ComparePair is the general comparison of two items.
func ComparePair(op xdm.Comparison, a, b Item, at syntax.Pos) (holds bool) {
	var err error
	switch {
	case a.IsNode() && b.IsNode():
		return xdm.Holds(op, a.Node.String(), b.Node.String())
	case a.IsNode() && b.Atom.Type().IsText():
		text := b.Atom.String()
		return xdm.Holds(op, headOf(a.Node, len(text)+1), text)
	case a.IsUntypedNode():
		holds, err = xdm.CompareUntyped(op, a.Node.String(), b.Atom)
	case b.IsUntypedNode():
		holds, err = xdm.CompareUntyped(op.Flip(), b.Node.String(), a.Atom)
	default:
		holds, err = xdm.CompareGeneral(op, a.Atomized(), b.Atomized())
	}
	Check(err, at)
	return holds
}
