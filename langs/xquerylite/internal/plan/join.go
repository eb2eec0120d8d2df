package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A join narrows the items of a loop by the comparisons that filter them, where
// the items stay the same from one evaluation to the next and what they are
// compared with does not. It hashes the items' keys for an equality, and sorts
// them for an inequality. Until its table is due, an index serves.
type join struct {
	items    syntax.Expr
	subject  subject   // how a key names an item
	pairings []pairing // the most promising first
	// skipTo, if set, is told how many items come before the next one that is passed on.
	skipTo func(f *eval.Frame, before int)
}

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

// joined compiles the items of a join, which the caller must still filter. It returns nil if it cannot.
func (p *Planner) joined(c eval.Compiler, j *join, hint hint) eval.Source {
	return c.Items(&joinOperator{p, j, hint})
}

type joinOperator struct {
	planner *Planner
	*join
	hint hint
}

func (o *joinOperator) Pos() syntax.Pos { return o.items.Pos() }

func (o *joinOperator) String() string {
	kind, filters := "sorted", ""
	if o.pairings[0].op == xdm.Eq {
		kind = "hash"
	}
	for _, pair := range o.pairings {
		filters += ", on " + syntax.Format(pair.filter)
	}
	return kind + " join of " + syntax.Format(o.items) + filters[1:]
}

func (o *joinOperator) Compile(c eval.Compiler) eval.Source {
	p, j, hint := o.planner, o.join, o.hint
	t := p.newTable(c, j.items.Pos(), j.inputs(j.pairings[0]))
	if t == nil || !every(j.pairings, func(pair pairing) bool { return p.mayCopy(pair.key) && p.mayCopy(pair.probe) }) {
		return nil
	}
	var items eval.Source
	items, t.scans = p.hinted(c, j.items, hint)
	probers := make([]prober, len(j.pairings))
	for i, pair := range j.pairings {
		probers[i] = prober{pair, i, j.compileKeys(c, t, i), tentative(c, pair.probe, maxProbes), c.NewSlot()}
	}
	for _, pr := range probers {
		if pr.exact {
			p.settled[pr.filter] = pr.settled
		}
	}
	t.addKeys = probers[0].addKeys
	return func(sink eval.Sink) eval.Run {
		ready, compute := t.connect(items, sink)
		return func(f *eval.Frame) bool {
			for i := range probers {
				f.Cells[probers[i].settled].N = int(unusable)
			}
			in := ready(f)
			if in == nil {
				return compute(f)
			}
			found, narrowed := narrow(f, in, probers)
			if !narrowed {
				return f.Push(in.items.Items, sink)
			}
			for _, i := range found {
				if f.Poll(); j.skipTo != nil {
					j.skipTo(f, int(i))
				}
				if !sink(f, in.items.Items[i]) {
					return false
				}
			}
			return true
		}
	}
}

// narrow returns the places of the items that the probers leave. It asks first the one
// that usually leaves fewest, and the others while that is cheaper than testing those.
func narrow(f *eval.Frame, in *contents, probers []prober) (found []int32, narrowed bool) {
	const placesPerTest, testsPerKey, few = 32, 4, 4
	all := len(in.items.Items)
	if in.passed <= testsPerKey*all {
		probers = probers[:1] // The further keys are not yet worth a pass over the items.
	}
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
			keys.broken = !f.Try(func(f *eval.Frame) bool { return pr.addAllKeys(f, in.items.Items) })
		}
		places, how := pr.lookUp(f, keys, all)
		f.Cells[pr.settled].N, keys.probes, keys.matches = int(how), keys.probes+1, keys.matches+len(places)
		switch {
		case how == unusable:
			keys.matches += all
		case narrowed:
			in.common = appendCommon(in.common[:0], found, places)
			found = in.common
		default:
			found, narrowed = places, true
		}
	}
	if in.passed += len(found); !narrowed {
		in.passed += all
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

func (pr *prober) addAllKeys(f *eval.Frame, items []eval.Item) bool {
	for i := 0; i < len(items) && !f.Crowded(); i++ {
		pr.addKeys(f, items[i], i)
	}
	return !f.Crowded()
}

func (j *join) compileKeys(c eval.Compiler, t *table, number int) func(*eval.Frame, eval.Item, int) {
	var item eval.Slot
	if v := j.subject.variable; v != nil {
		item = c.BindItem(v)
	} else {
		c, item = c.WithFocus()
	}
	pair := j.pairings[number]
	run := c.AnyOrder(pair.key)(func(f *eval.Frame, key eval.Item) bool {
		in := f.Cells[t.slot].State.(*contents)
		in.keys[number].add(comparand(key, pair.general), f.Cells[t.slot].N, in.items)
		return true
	})
	return func(f *eval.Frame, of eval.Item, place int) {
		keys := &f.Cells[t.slot].State.(*contents).keys[number]
		before := len(keys.keys)
		f.Cells[item].Bind(of)
		f.Cells[t.slot].N = place
		if run(f); pair.orNone && len(keys.keys) == before {
			keys.keyless = append(keys.keyless, int32(place))
		}
	}
}

// lookUp returns the places, ascending, of those of that many items that match the probe's values.
func (pr *prober) lookUp(f *eval.Frame, keys *keyed, items int) (found []int32, how match) {
	if items == 0 {
		return nil, exactly
	}
	values, known := pr.values(f)
	if !known || keys.broken || pr.exact && !pr.general && (len(values) > 1 || keys.many) || pr.orNone && len(values) == 0 {
		return nil, unusable
	}
	if len(values) == 1 && pr.op == xdm.Eq && keys.keyless == nil {
		// A consumer that stops at the first item then pays for no more.
		if value := comparand(values[0], pr.general); keys.areTextsLike(value) {
			return keys.withText(value.String()), exactly
		}
	}
	keys.found = append(keys.found[:0], keys.keyless...)
	for _, value := range values {
		if how = max(how, keys.probe(pr.op, comparand(value, pr.general))); how == unusable {
			return nil, unusable
		}
		if f.Poll(); len(keys.found) > 2*len(keys.keys) {
			keys.found = keys.inOrder(items)
		}
	}
	return keys.inOrder(items), how
}

// unlessSettled compiles a filter that a join's table, or an early test, has often answered already.
func unlessSettled(c eval.Compiler, e syntax.Expr, settled eval.Slot) eval.Source {
	holds := c.Test(e)
	return verdictOf(func(f *eval.Frame) bool { return match(f.Cells[settled].N) == exactly || holds(f) })
}

func verdictOf(test eval.Test) eval.Source {
	return eval.Single(func(f *eval.Frame) eval.Item { return eval.Item{Atom: xdm.Boolean(test(f))} }).Source()
}
