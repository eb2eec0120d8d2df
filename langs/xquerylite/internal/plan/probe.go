package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// maxProbes is the most values that one evaluation looks up in a table.
const maxProbes = 1 << 16

// A prober is a compiled pairing.
type prober struct {
	pairing
	number  int
	addKeys func(f *eval.Frame, item eval.Item, place int)
	values  operand
	settled eval.Slot // holds the match
}

// narrow passes to yield, ascending, the places of the items that the probers leave.
func narrow(f *eval.Frame, in *contents, probers []prober, yield func(place int32) bool) bool {
	const testsPerKey = 4
	all := in.items.Len()
	if all == 0 {
		return true
	}
	var found []int32
	var narrowed bool
	if len(probers) > 1 && in.passed > testsPerKey*all {
		found, narrowed = agreed(f, in, probers)
	} else { // Any further keys are not yet worth a pass over the items.
		pr, keys := &probers[0], &in.keys[0]
		values, usable := pr.sought(f, keys)
		if usable && len(values) == 1 && pr.op == xdm.Eq && keys.keyless == nil {
			// A consumer that stops at the first item then pays for no more.
			if s, how := keys.search(xdm.Eq, comparand(values[0], pr.general)); how != unusable {
				before := in.passed
				f.Cells[pr.settled].N = int(how)
				more := s.each(yield)
				keys.probes, keys.matches = keys.probes+1, keys.matches+in.passed-before
				return more
			}
		}
		found, narrowed = pr.lookUp(f, keys, values, usable, all)
	}
	if narrowed {
		return every(found, yield)
	}
	for place := range int32(all) {
		if !yield(place) {
			return false
		}
	}
	return true
}

// agreed returns the places that several probers agree on. It asks first the one
// that usually leaves fewest, and the others while that is cheaper than testing those.
func agreed(f *eval.Frame, in *contents, probers []prober) (found []int32, narrowed bool) {
	const placesPerTest, few = 32, 4
	var space [maxPairings]*prober
	order := space[:len(probers)]
	for i := range probers {
		order[i] = &probers[i]
	}
	slices.SortStableFunc(order, func(a, b *prober) int { return in.keys[a.number].usual() - in.keys[b.number].usual() })
	for _, pr := range order {
		keys := &in.keys[pr.number]
		if narrowed && (len(found) <= few || keys.usual() > placesPerTest*len(found)) {
			break
		}
		if pr.number > 0 && keys.probes == 0 {
			keys.broken = !f.Try(func(f *eval.Frame) bool { return pr.addAllKeys(f, in.items.List()) })
		}
		values, usable := pr.sought(f, keys)
		switch places, usable := pr.lookUp(f, keys, values, usable, in.items.Len()); {
		case !usable:
		case narrowed:
			in.common = appendCommon(in.common[:0], found, places)
			found = in.common
		default:
			found, narrowed = places, true
		}
	}
	return found, narrowed
}

// appendCommon appends the places that two ascending lists share. It may overwrite a.
func appendCommon(common, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			common, a, b = append(common, a[0]), a[1:], b[1:]
		}
	}
	return common
}

func (pr *prober) addAllKeys(f *eval.Frame, items eval.List) bool {
	for place := range items.Len() {
		f.Poll()
		pr.addKeys(f, items.At(place), place)
	}
	return true
}

// sought returns the probe's values, and whether the keys can stand in for comparing with them.
func (pr *prober) sought(f *eval.Frame, keys *keyed) (values []eval.Item, usable bool) {
	values, known := pr.values(f)
	mayFail := pr.exact && !pr.general && (len(values) > 1 || keys.many)
	return values, known && !keys.broken && !mayFail && !(pr.orNone && len(values) == 0)
}

// lookUp returns the places, ascending, of those of that many items that match any of the values.
func (pr *prober) lookUp(f *eval.Frame, keys *keyed, values []eval.Item, usable bool, items int) (found []int32, _ bool) {
	how := exactly
	keys.probes, keys.found = keys.probes+1, append(keys.found[:0], keys.keyless...)
	for i := 0; usable && i < len(values); i++ {
		s, next := keys.search(pr.op, comparand(values[i], pr.general))
		how, usable = max(how, next), next != unusable
		if keys.collect(s); len(keys.found) > 2*keys.len() {
			keys.found = keys.inOrder(items)
		}
		f.Poll()
	}
	if !usable {
		keys.matches += items
		return nil, false
	}
	found = keys.inOrder(items)
	f.Cells[pr.settled].N, keys.matches = int(how), keys.matches+len(found)
	return found, true
}

// unlessSettled compiles a filter that a join's table, or an early test, has often answered already.
func unlessSettled(c eval.Compiler, e syntax.Expr, settled eval.Slot) eval.Source {
	holds := c.Test(e)
	return verdictOf(func(f *eval.Frame) bool { return match(f.Cells[settled].N) == exactly || holds(f) })
}

func verdictOf(test eval.Test) eval.Source {
	return eval.Single(func(f *eval.Frame) eval.Item { return eval.Item{Atom: xdm.Boolean(test(f))} }).Source()
}
