package eval

import (
	"cmp"
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A tupleTable holds the tuples that an order by has read. A tuple is a run of
// the buffer: an item (or none) for each key, then the carried variables' values.
type tupleTable struct {
	*Buffer
	starts []int // where each tuple's keys begin; its values end where ends says
	ends   []int // for each tuple and carried variable
}

func (c Compiler) orderBy(input Tuples, clause *syntax.OrderBy) Tuples {
	slot := c.NewSlot()
	keys := make([]Single, len(clause.Keys))
	for i, key := range clause.Keys {
		keys[i] = c.Single(key.Value)
	}
	var saves []Run
	var restored []*binding
	for _, v := range clause.Carried {
		saves = append(saves, c.Walk(&syntax.VarRef{At: clause.At, Var: v})(func(f *Frame, item Item) bool {
			f.Cells[slot].Buffer.Add(item)
			return true
		}))
		restored = append(restored, c.bindings[v])
	}
	read := input(func(f *Frame) bool {
		table := f.Cells[slot].State.(*tupleTable)
		table.starts = append(table.starts, len(table.Items))
		for _, key := range keys {
			table.Add(Item{Atom: key(f).Atomized()})
		}
		for _, save := range saves {
			save(f)
			table.ends = append(table.ends, len(table.Items))
		}
		table.Charge(16 * int64(2+len(saves)))
		return true
	})
	return func(body Run) Run {
		return func(f *Frame) bool {
			table := &tupleTable{Buffer: f.NewBuffer(clause.At)}
			f.Cells[slot].State, f.Cells[slot].Buffer = table, table.Buffer
			read(f)
			more := table.emit(f, clause, restored, body)
			f.Cells[slot].State = nil
			f.Cells[slot].take().Release()
			return more
		}
	}
}

// emit sorts the tuples, and runs body with each one's variables restored.
func (t *tupleTable) emit(f *Frame, clause *syntax.OrderBy, variables []*binding, body Run) bool {
	order := make([]int, len(t.starts))
	for i := range order {
		order[i] = i
	}
	for k, key := range clause.Keys {
		t.unify(k, key.Value.Pos())
	}
	slices.SortFunc(order, func(a, b int) int {
		f.Poll()
		for k, key := range clause.Keys {
			if c := compareKeys(t.Items[t.starts[a]+k].Atom, t.Items[t.starts[b]+k].Atom, key); c != 0 {
				return c
			}
		}
		return a - b
	})
	for _, tuple := range order {
		f.Poll()
		start := t.starts[tuple] + len(clause.Keys)
		for i, b := range variables {
			end := t.ends[tuple*len(variables)+i]
			b.set(&f.Cells[b.slot], t.Items[start:end])
			f.Cells[b.slot].Stamp++
			start = end
		}
		if !body(f) {
			return false
		}
	}
	return true
}

// unify checks that the values of key k can be compared, and promotes numbers to their common type.
func (t *tupleTable) unify(k int, at syntax.Pos) {
	var first xdm.Atomic
	var widest xdm.Type
	for _, start := range t.starts {
		key := t.Items[start+k].Atom
		switch {
		case key == nil:
			continue
		case first == nil:
			first = key
		default:
			_, err := xdm.Order(first, key)
			Check(err, at)
		}
		widest = max(widest, key.Type())
	}
	if widest != xdm.FloatType && widest != xdm.DoubleType {
		return
	}
	for _, start := range t.starts {
		if key := &t.Items[start+k].Atom; *key != nil && (*key).Type() != widest {
			*key = outcome(at)(xdm.Cast(*key, widest)).Atom
		}
	}
}

func compareKeys(a, b xdm.Atomic, key syntax.OrderKey) (order int) {
	if x, y := absence(a), absence(b); x == 0 && y == 0 {
		order, _ = xdm.Order(a, b) // unify has checked the types
	} else if order = cmp.Compare(x, y); !key.EmptyGreatest {
		order = -order
	}
	if key.Descending {
		return -order
	}
	return order
}

// absence ranks the keys that sort apart from the rest: NaN next to them, and the empty sequence beyond.
func absence(key xdm.Atomic) int {
	switch {
	case key == nil:
		return 2
	case xdm.IsNaN(key):
		return 1
	}
	return 0
}
