package plan

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

// keyed holds the join keys of a table's items, and the indexes over them. Each
// index is built when a probe first needs it.
type keyed struct {
	keys  []key
	types uint32 // a bit for each xdm.Type among the keys
	many  bool   // some item has several keys

	keyless         []int32 // the items without one, if the pairing admits those
	broken          bool    // they could not all be computed
	probes, matches int     // so far

	hashed  map[string][]int32
	texts   ordered[string]
	numbers ordered[float64]
	others  ordered[xdm.Atomic]
	numeric int8 // 1 if every key can be read as a number, -1 if not, 0 if not yet known

	oneSuffices bool // an exact probe need not find more
	found       []int32
	few         [shortList]int32
	marks       []uint64
}

type key struct {
	value xdm.Atomic
	item  int32
}

// keyBytes is about what a key takes, with its place in an index.
const keyBytes = 64

// usual returns how many items a probe has matched on average.
func (k *keyed) usual() int { return k.matches / max(k.probes, 1) }

// add gives a key to the item at a place, and charges the table's items for it. Places ascend.
func (k *keyed) add(value xdm.Atomic, place int, items *eval.Buffer) {
	items.Charge(keyBytes + int64(xdm.Footprint(value)))
	k.many = k.many || len(k.keys) > 0 && k.keys[len(k.keys)-1].item == int32(place)
	k.keys, k.types = append(k.keys, key{eval.Detach(value), int32(place)}), k.types|1<<value.Type()
}

// comparand atomizes an item. In a value comparison untyped text is a string.
func comparand(item eval.Item, general bool) xdm.Atomic {
	value := item.Atomized()
	if text, ok := value.(xdm.Untyped); ok && !general {
		return xdm.String(text)
	}
	return value
}

const (
	untypedBit = 1 << xdm.UntypedType
	textBits   = untypedBit | 1<<xdm.StringType
	exactBits  = 1<<xdm.IntegerType | 1<<xdm.DecimalType
	numberBits = exactBits | 1<<xdm.DoubleType
)

// A match says how well the keys answered a probe.
type match uint8

const (
	exactly  match = iota
	atMost         // the comparison must confirm each item found
	unusable       // the types do not allow an index, or comparing them may fail
)

// probe adds to k.found the items with a key for which "key op value" holds. Op is not Ne.
func (k *keyed) probe(op xdm.Comparison, value xdm.Atomic) match {
	t := value.Type()
	switch bit := uint32(1) << t; {
	case len(k.keys) == 0:
		return exactly
	case k.areTextsLike(value):
		k.probeText(op, value.String())
		return exactly
	case bit&numberBits != 0 && k.types&^(numberBits|untypedBit) == 0:
		return k.probeNumber(op, xdm.ToFloat64(value), bit&exactBits != 0 && k.types&exactBits != 0)
	case bit == untypedBit && k.types&^numberBits == 0:
		if number, ok := tree.ParseNumber(value.String()); ok {
			return k.probeNumber(op, number, false)
		}
	case k.types == bit && (t.IsMoment() || t == xdm.DayTimeDurationType || t == xdm.YearMonthDurationType):
		k.others.build(k.keys, func(v xdm.Atomic) (xdm.Atomic, bool) { return v, true }, orderOf)
		k.note(k.others.where(op, value, orderOf))
		return exactly
	}
	return unusable
}

// note adds items that match exactly to those found.
func (k *keyed) note(items []int32) {
	if k.oneSuffices {
		items = items[:min(len(items), 1)]
	}
	k.found = append(k.found, items...)
}

func orderOf(a, b xdm.Atomic) int {
	order, _ := xdm.Order(a, b) // They have one type, which is ordered.
	return order
}

func (k *keyed) probeText(op xdm.Comparison, text string) {
	if op != xdm.Eq {
		k.texts.build(k.keys, func(v xdm.Atomic) (string, bool) { return v.String(), true }, cmp.Compare)
		k.note(k.texts.where(op, text, cmp.Compare))
		return
	}
	k.note(k.withText(text))
}

func (k *keyed) areTextsLike(value xdm.Atomic) bool { return (k.types|1<<value.Type())&^textBits == 0 }

// withText returns the distinct items, ascending, that have a key. The list is valid until the next call.
func (k *keyed) withText(text string) []int32 {
	add := func(items []int32, item int32) []int32 {
		if len(items) > 0 && items[len(items)-1] == item {
			return items
		}
		return append(items, item)
	}
	if len(k.keys) <= shortList {
		items := k.few[:0]
		for _, key := range k.keys {
			if key.value.String() == text {
				items = add(items, key.item)
			}
		}
		return items
	}
	if k.hashed == nil {
		k.hashed = make(map[string][]int32, len(k.keys)/2)
		for _, key := range k.keys {
			k.hashed[key.value.String()] = add(k.hashed[key.value.String()], key.item)
		}
	}
	return k.hashed[text]
}

// probeNumber compares as doubles. If both sides may be exact numbers, rounding may hide that they differ.
func (k *keyed) probeNumber(op xdm.Comparison, number float64, rounded bool) match {
	if k.numeric == 0 {
		k.numeric = 1
		k.numbers.build(k.keys, func(v xdm.Atomic) (float64, bool) {
			text, isText := v.(xdm.Untyped)
			if !isText {
				return xdm.ToFloat64(v), !xdm.IsNaN(v)
			}
			number, ok := tree.ParseNumber(string(text))
			if !ok {
				k.numeric = -1
			}
			return number, !xdm.IsNaN(xdm.Double(number))
		}, cmp.Compare)
	}
	switch {
	case k.numeric < 0:
		return unusable
	case xdm.IsNaN(xdm.Double(number)):
		return exactly
	case rounded:
		inclusive := [...]xdm.Comparison{xdm.Eq: xdm.Eq, xdm.Lt: xdm.Le, xdm.Le: xdm.Le, xdm.Gt: xdm.Ge, xdm.Ge: xdm.Ge}
		k.found = append(k.found, k.numbers.where(inclusive[op], number, cmp.Compare)...)
		return atMost
	}
	k.note(k.numbers.where(op, number, cmp.Compare))
	return exactly
}

// inOrder returns the distinct items found, ascending, out of that many.
func (k *keyed) inOrder(items int) []int32 {
	if len(k.found) < 16 || len(k.found) < items/512 || slices.IsSorted(k.found) {
		slices.Sort(k.found)
		return slices.Compact(k.found)
	}
	k.marks = append(k.marks[:0], make([]uint64, items/64+1)...)
	for _, item := range k.found {
		k.marks[item/64] |= 1 << (item % 64)
	}
	k.found = k.found[:0]
	for i, word := range k.marks {
		for ; word != 0; word &= word - 1 {
			k.found = append(k.found, int32(i*64+bits.TrailingZeros64(word)))
		}
	}
	return k.found
}

// ordered is keys in ascending order, with their items.
type ordered[T any] struct {
	keys  []T
	items []int32
}

// build sorts the keys that convert accepts, unless that has been done.
func (o *ordered[T]) build(keys []key, convert func(xdm.Atomic) (T, bool), compare func(a, b T) int) {
	if o.items != nil {
		return
	}
	type entry struct {
		key  T
		item int32
	}
	entries := make([]entry, 0, len(keys))
	for _, k := range keys {
		if converted, ok := convert(k.value); ok {
			entries = append(entries, entry{converted, k.item})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return compare(a.key, b.key) })
	o.keys, o.items = make([]T, len(entries)), make([]int32, len(entries))
	for i, e := range entries {
		o.keys[i], o.items[i] = e.key, e.item
	}
}

// where returns the items with a key for which "key op value" holds.
func (o *ordered[T]) where(op xdm.Comparison, value T, compare func(a, b T) int) []int32 {
	below := sort.Search(len(o.keys), func(i int) bool { return compare(o.keys[i], value) >= 0 })
	upTo := sort.Search(len(o.keys), func(i int) bool { return compare(o.keys[i], value) > 0 })
	all := len(o.keys)
	ends := [...][2]int{xdm.Eq: {below, upTo}, xdm.Lt: {0, below}, xdm.Le: {0, upTo}, xdm.Gt: {upTo, all}, xdm.Ge: {below, all}}[op]
	return o.items[ends[0]:ends[1]]
}
