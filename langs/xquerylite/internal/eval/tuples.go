package eval

import (
	"cmp"
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A tupleTable holds the tuples that an order by has read in one pass. A tuple is a run
// of the buffer: an item (or none) for each key, then the carried variables' values.
type tupleTable struct {
	*Buffer
	clause *syntax.OrderBy
	tuples []tuple
	ends   []int // of each tuple's values, for each carried variable

	next           rank  // of the tuple being read
	floor, ceiling *rank // the pass keeps the tuples from one up to the other; nil is no bound
	passes         int

	first  []xdm.Atomic // of each key, the first value
	widest []xdm.Type
	halved []xdm.Type // what widest was when tuples were first dropped
}

type tuple struct{ start, number int }

// A rank is a place in the order. Equal keys go by their number in the input.
type rank struct {
	keys   []Item
	number int
}

func newTupleTable(buffer *Buffer, clause *syntax.OrderBy) *tupleTable {
	n := len(clause.Keys)
	return &tupleTable{Buffer: buffer, clause: clause, next: rank{keys: make([]Item, n)}, first: make([]xdm.Atomic, n), widest: make([]xdm.Type, n)}
}

// admit begins a tuple with the keys of t.next, unless it is for another pass.
func (t *tupleTable) admit() bool {
	t.next.number++
	for k, key := range t.next.keys {
		if key.Atom == nil {
			continue
		}
		if t.first[k] == nil {
			t.first[k] = key.Atom
		} else {
			_, err := xdm.Order(t.first[k], key.Atom)
			Check(err, t.clause.Keys[k].Value.Pos())
		}
		t.widest[k] = max(t.widest[k], key.Atom.Type())
	}
	if t.halved != nil {
		if t.promote(t.next.keys); t.floor != nil && t.compare(t.next, *t.floor) < 0 || t.ceiling != nil && t.compare(t.next, *t.ceiling) >= 0 {
			return false
		}
	}
	t.begin(t.next)
	return true
}

func (t *tupleTable) begin(r rank) {
	t.tuples = append(t.tuples, tuple{len(t.Items), r.number})
	t.Charge(16 * int64(2+len(t.clause.Carried)))
	for _, key := range r.keys {
		t.Add(key)
	}
}

func isFloating(t xdm.Type) bool { return t == xdm.FloatType || t == xdm.DoubleType }

// promote gives numbers their key's common type.
func (t *tupleTable) promote(keys []Item) {
	for k, widest := range t.widest {
		if key := &keys[k].Atom; isFloating(widest) && *key != nil && (*key).Type() != widest {
			*key = outcome(t.clause.At)(xdm.Cast(*key, widest)).Atom
		}
	}
}

func (t *tupleTable) rankOf(i int) rank {
	return rank{t.Items[t.tuples[i].start:][:len(t.widest)], t.tuples[i].number}
}

func (t *tupleTable) compare(a, b rank) int {
	for k := range a.keys {
		if order := compareKeys(a.keys[k].Atom, b.keys[k].Atom, &t.clause.Keys[k]); order != 0 {
			return order
		}
	}
	return a.number - b.number
}

// sorted returns the tuples' indexes in order.
func (t *tupleTable) sorted() []int {
	order := make([]int, len(t.tuples))
	for i := range order {
		order[i] = i
		t.promote(t.rankOf(i).keys)
	}
	slices.SortFunc(order, func(a, b int) int {
		t.run.poll()
		return t.compare(t.rankOf(a), t.rankOf(b))
	})
	return order
}

func (t *tupleTable) isCrowded() bool {
	return t.run.held > t.run.budget/2 && t.bytes > t.run.budget/8 && len(t.tuples) > 1
}

// halve leaves the later half of the tuples for another pass.
func (t *tupleTable) halve() {
	if t.halved == nil {
		t.halved = slices.Clone(t.widest)
	}
	order := t.sorted()
	kept, ceiling := order[:len(order)/2], t.rankOf(order[len(order)/2])
	t.ceiling = &rank{slices.Clone(ceiling.keys), ceiling.number}
	slices.Sort(kept) // Then each tuple moves only toward the front.
	items, tuples, ends, carried := t.Items, t.tuples, t.ends, len(t.clause.Carried)
	t.empty()
	for _, i := range kept {
		old := tuples[i]
		t.begin(rank{items[old.start:][:len(t.widest)], old.number})
		start := old.start + len(t.widest)
		for _, end := range ends[i*carried:][:carried] {
			for _, item := range items[start:end] {
				t.Add(item)
			}
			t.ends, start = append(t.ends, len(t.Items)), end
		}
	}
	clear(items[len(t.Items):])
}

func (t *tupleTable) empty() {
	t.Charge(-t.bytes)
	t.Items, t.tuples, t.ends = t.Items[:0], t.tuples[:0], t.ends[:0]
}

// isStale reports whether tuples were dropped before a key's common type was known, and so perhaps the wrong ones.
func (t *tupleTable) isStale() bool {
	return t.halved != nil && !slices.EqualFunc(t.halved, t.widest, func(then, now xdm.Type) bool { return then == now || !isFloating(now) })
}

// nextPass prepares for the tuples that are left, and reports whether there are any.
func (t *tupleTable) nextPass() bool {
	switch {
	case t.ceiling == nil:
		return false
	case t.isStale():
		t.halved = t.widest
	case t.passes > 0 && t.next.number/len(t.tuples) > maxPasses:
		Check(t.run.overBudget(), t.clause.At)
	default:
		t.floor = t.ceiling
		t.passes++
	}
	t.ceiling, t.next.number, t.Items = nil, 0, nil
	t.empty()
	return true
}

func compareKeys(a, b xdm.Atomic, key *syntax.OrderKey) (order int) {
	if x, y := absence(a), absence(b); x == 0 && y == 0 {
		order, _ = xdm.Order(a, b) // admit has checked the types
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
