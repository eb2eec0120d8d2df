package eval

import (
	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// This file holds the standard functions that must see a whole sequence, however long that is.

func (c Compiler) reverse(e syntax.Expr) Source {
	hold := c.Hold(e)
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			items, owner := hold(f)
			defer owner.Release()
			more := true
			for i := items.Len() - 1; more && i >= 0; i-- {
				f.Poll()
				more = sink(f, items.At(i))
			}
			return more
		}
	}
}

// collation compiles the check of a call's second argument, if it has one.
func (c Compiler) collation(e *syntax.Call) func(*Frame) {
	if len(e.Args) < 2 {
		return func(*Frame) {}
	}
	uri := c.coerced(e.Args[1], sequenceType{standard(e).Param(1)})
	return func(f *Frame) { Check(functions.CheckCollation(uri(f)), e.At) }
}

// An itemSort is a call of sort().
type itemSort struct{ *syntax.Call }

func (s itemSort) String() string { return "sort the items of " + syntax.Format(s.Args[0]) }

func (s itemSort) Compile(c Compiler) Source {
	items, checkCollation, slot := c.Source(s.Args[0]), c.collation(s.Call), c.NewSlot()
	specs := []syntax.OrderKey{{Value: s.Call}}
	return func(sink Sink) Run {
		read := items(func(f *Frame, item Item) bool {
			o := f.Cells[slot].State.(*ordering)
			o.values[0] = item.Atomized()
			if first := &o.columns[0]; first.first != nil && !first.first.Type().IsOrdered() {
				// Values that have no order can be sorted as long as they are all the same.
				if first.checked = 0; xdm.Same(first.first, o.values[0]) {
					first.checked = o.values[0].Type()
				}
			}
			o.admit()
			item, cut := o.prepared(item, syntax.UseNodes)
			o.row = o.appendItem(o.row, item, cut)
			o.finishRow()
			return true
		})
		return func(f *Frame) bool {
			checkCollation(f)
			o := stateIn(f, slot, func() *ordering { return f.run.newOrdering(specs) })
			defer o.reset()
			read(f)
			for row := range o.rows() {
				if !sink(f, o.readItem(&row)) {
					return false
				}
			}
			return true
		}
	}
}

// stateIn returns what a cell keeps from one evaluation to the next.
func stateIn[T any](f *Frame, slot Slot, create func() *T) *T {
	state, ok := f.Cells[slot].State.(*T)
	if !ok {
		state = create()
		f.Cells[slot].State = state
	}
	return state
}

// distinctValues is a call of distinct-values(). Each value is passed on when it
// first comes, and those that the table had no room for follow in the same order.
type distinctValues struct{ *syntax.Call }

func (d distinctValues) String() string {
	return "hash the distinct values of " + syntax.Format(d.Args[0])
}

func (d distinctValues) Compile(c Compiler) Source {
	items, checkCollation, slot := c.Source(d.Args[0]), c.collation(d.Call), c.NewSlot()
	return func(sink Sink) Run {
		read := items(func(f *Frame, item Item) bool {
			g := f.Cells[slot].State.(*grouper)
			g.values[0] = item.Atomized()
			group, isNew := g.place()
			if group == noGroup {
				var row [64]byte
				g.postpone(g.appendTuple(row[:0]))
			}
			return !isNew || sink(f, Item{Atom: g.keysOf(group)[0]})
		})
		return func(f *Frame) bool {
			checkCollation(f)
			g := stateIn(f, slot, func() *grouper { return f.run.newGrouper(1, 0) })
			defer g.reset()
			return read(f) && (g.postponed == nil || f.pushPostponed(g, sink))
		}
	}
}

func (f *Frame) pushPostponed(g *grouper, sink Sink) bool {
	firsts := f.run.space.NewSorter()
	defer firsts.Reset()
	var key, row []byte
	g.resume(func() {}, func(_ int, isNew bool, _ packed.Reader) {
		if isNew {
			key, row = appendNumberKey(key[:0], g.number), xdm.AppendAtom(row[:0], g.values[0])
			firsts.Add(key, row)
		}
	})
	g.reset()
	for _, data := range firsts.Rows() {
		row := packed.Reader(data)
		if f.Poll(); !sink(f, Item{Atom: xdm.ReadAtom(&row)}) {
			return false
		}
	}
	return true
}
