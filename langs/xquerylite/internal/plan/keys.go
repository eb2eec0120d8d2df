package plan

import (
	"math/bits"
	"slices"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

// keyed holds the values by which a table's items are joined, each with its item's place.
// Equal texts are found among the values themselves. Any other comparison has an index
// of their join keys in its domain, which is built when a probe first needs it.
type keyed struct {
	space    *spill.Space
	values   *spill.Index // as appendValue writes them
	byDomain map[xdm.Type]*spill.Index
	mix      xdm.Mix
	nonText  bool  // some value is neither a string nor untyped
	many     bool  // some item has several values
	last     int32 // the place of the last value

	keyless         []int32 // the items without one, if the pairing admits those
	broken          bool    // they could not all be computed
	probes, matches int     // so far

	key   []byte // that the latest probe looks for
	found []int32
	marks []uint64
}

func (k *keyed) len() int {
	if k.values == nil {
		return 0
	}
	return k.values.Len()
}

// usual returns how many items a probe has matched on average.
func (k *keyed) usual() int { return k.matches / max(k.probes, 1) }

func (k *keyed) reset() {
	for _, index := range k.byDomain {
		if index != nil {
			index.Reset()
		}
	}
	if k.values != nil {
		k.values.Reset()
	}
	*k = keyed{space: k.space, values: k.values, key: k.key}
}

// add gives a value to the item at a place. Places ascend.
func (k *keyed) add(f *eval.Frame, value xdm.Atomic, place int) {
	if k.values == nil {
		k.space, k.values = f.Space(), f.Space().NewIndex()
	}
	k.many, k.last = k.many || k.len() > 0 && k.last == int32(place), int32(place)
	k.mix.Add(value)
	k.nonText, k.key = k.nonText || !isString(value), appendValue(k.key[:0], value)
	k.values.Add(k.key, int32(place))
}

func isString(value xdm.Atomic) bool { return value.Type().Domain() == xdm.StringType }

// appendValue writes a string as untyped text, so that equal texts have equal bytes.
func appendValue(row []byte, value xdm.Atomic) []byte {
	start := len(row)
	if row = xdm.AppendAtom(row, value); isString(value) {
		row[start] = byte(xdm.UntypedType)
	}
	return row
}

// comparand atomizes an item. In a value comparison untyped text is a string.
func comparand(item eval.Item, general bool) xdm.Atomic {
	value := item.Atomized()
	if text, ok := value.(xdm.Untyped); ok && !general {
		return xdm.String(text)
	}
	return value
}

// A match says how well the keys answered a probe.
type match uint8

const (
	exactly  match = iota
	atMost         // the comparison must confirm each item found
	unusable       // the types do not allow an index, or comparing them may fail
)

func (k *keyed) areTextsLike(value xdm.Atomic) bool { return !k.nonText && isString(value) }

// A search is a look-up that has yet to be made. It is valid until the next.
type search struct {
	index *spill.Index // nil if nothing can match
	op    xdm.Comparison
	key   []byte
}

// search prepares to find the items with a value v for which "v op value" holds. Op is not Ne.
func (k *keyed) search(op xdm.Comparison, value xdm.Atomic) (s search, how match) {
	if k.len() == 0 {
		return s, exactly
	}
	if op == xdm.Eq && k.areTextsLike(value) {
		k.key = appendValue(k.key[:0], value)
		return search{k.values, op, k.key}, exactly
	}
	var space [4]xdm.Type
	domains := k.mix.Domains(space[:0], value)
	if len(domains) > 1 || op != xdm.Eq && !domains[0].IsOrdered() {
		return s, unusable
	}
	index, ok := k.indexIn(domains[0]), false
	switch k.key, ok = xdm.AppendJoinKey(k.key[:0], value, domains[0]); {
	case !ok || index == nil:
		return s, unusable
	case len(k.key) == 0:
		return s, exactly
	case k.mix.JoinKeysRound(value):
		inclusive := [...]xdm.Comparison{xdm.Eq: xdm.Eq, xdm.Lt: xdm.Le, xdm.Le: xdm.Le, xdm.Gt: xdm.Ge, xdm.Ge: xdm.Ge}
		return search{index, inclusive[op], k.key}, atMost
	}
	return search{index, op, k.key}, exactly
}

// indexIn returns the index of a domain, or nil if some value has no key in it.
func (k *keyed) indexIn(domain xdm.Type) *spill.Index {
	index, built := k.byDomain[domain]
	if built || domain != xdm.StringType && k.mix.Has(xdm.StringType) {
		return index
	}
	index = k.space.NewIndex()
	for data, place := range k.values.All() {
		row, ok := packed.Reader(data), false
		if k.key, ok = xdm.AppendJoinKey(k.key[:0], xdm.ReadAtom(&row), domain); !ok {
			index.Reset()
			index = nil
			break
		}
		if len(k.key) > 0 {
			index.Add(k.key, place)
		}
	}
	if k.byDomain == nil {
		k.byDomain = map[xdm.Type]*spill.Index{}
	}
	k.byDomain[domain] = index
	return index
}

// each passes the places found to yield, and reports whether that took them all.
// Those of an equality are distinct and ascending.
func (s search) each(yield func(place int32) bool) (more bool) {
	last := int32(-1)
	more = true
	take := func(place int32) bool {
		if place != last {
			last, more = place, yield(place)
		}
		return more
	}
	switch open := (spill.Bound{}); {
	case s.index == nil:
	case s.op == xdm.Eq:
		s.index.Equal(s.key, take)
	case s.op == xdm.Lt:
		s.index.Between(open, spill.Excluding(s.key), take)
	case s.op == xdm.Le:
		s.index.Between(open, spill.Including(s.key), take)
	case s.op == xdm.Gt:
		s.index.Between(spill.Excluding(s.key), open, take)
	default:
		s.index.Between(spill.Including(s.key), open, take)
	}
	return more
}

// collect adds the places of a search to those found.
func (k *keyed) collect(s search) {
	s.each(func(place int32) bool {
		k.found = append(k.found, place)
		return true
	})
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
