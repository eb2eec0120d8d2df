package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A join narrows the items of a loop by one of the comparisons that filter
// them, where the items stay the same from one evaluation to the next and what
// they are compared with does not. It hashes the items' keys for an equality,
// and sorts them for an inequality. Until its table is due, an index serves.
type join struct {
	items      syntax.Expr
	comparison syntax.Expr
	general    bool
	key, probe syntax.Expr // "key op probe"
	op         xdm.Comparison
	subject    subject // how the key names an item
}

// maxAlternatives is the longest run of "or" that is read as one comparison.
const maxAlternatives = 8

// maxProbes is the most values that one evaluation looks up in a table.
const maxProbes = 1 << 16

// findJoin chooses among the conjuncts of some filters on items, equalities first. It may return nil.
func findJoin(items syntax.Expr, s subject, filters []syntax.Expr) (best *join) {
	for _, e := range conjuncts(filters) {
		op, left, right, general := comparisonOf(e)
		if left == nil {
			left, right = alternatives(e, maxAlternatives)
			op, general = xdm.Eq, true
		}
		if left == nil || op == xdm.Ne {
			continue
		}
		for _, j := range [...]join{{items, e, general, left, right, op, s}, {items, e, general, right, left, op.Flip(), s}} {
			if (best == nil || best.op != xdm.Eq && op == xdm.Eq) && j.pays() {
				best = &j
			}
		}
	}
	return best
}

func conjuncts(filters []syntax.Expr) (all []syntax.Expr) {
	for _, e := range filters {
		if both, ok := e.(*syntax.Logic); ok && both.Op == "and" {
			all = append(all, conjuncts([]syntax.Expr{both.Left, both.Right})...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

func comparisonOf(e syntax.Expr) (op xdm.Comparison, left, right syntax.Expr, general bool) {
	switch e := e.(type) {
	case *syntax.GeneralComparison:
		return eval.Comparison(e.Op), e.Left, e.Right, true
	case *syntax.ValueComparison:
		return eval.Comparison(e.Op), e.Left, e.Right, false
	}
	return 0, nil, nil, false
}

// alternatives reads "a = x or b = x" as the sides of "(a, b) = x". For anything else they are nil.
func alternatives(e syntax.Expr, most int) (keys, shared syntax.Expr) {
	switch e := e.(type) {
	case *syntax.GeneralComparison:
		if e.Op == "=" {
			return e.Left, e.Right
		}
	case *syntax.Logic:
		if e.Op != "or" || most < 2 {
			break
		}
		a, x := alternatives(e.Left, most-1)
		b, y := alternatives(e.Right, most-1)
		if a == nil || b == nil {
			break
		}
		for _, sides := range [...][4]syntax.Expr{{a, x, b, y}, {a, x, y, b}, {x, a, b, y}, {x, a, y, b}} {
			if syntax.Format(sides[1]) == syntax.Format(sides[3]) && slices.Equal(syntax.FreeVariables(sides[1]), syntax.FreeVariables(sides[3])) {
				return &syntax.Sequence{At: e.At, Items: []syntax.Expr{sides[0], sides[2]}}, sides[1]
			}
		}
	}
	return nil, nil
}

// pays reports whether the key is one of an item alone, and the probe may change while the items and their keys do not.
func (j *join) pays() bool {
	s := j.subject
	if _, isConstant := eval.Constant(j.probe); isConstant || !s.isKnown(j.probe) {
		return false
	}
	if ref, ok := j.key.(*syntax.VarRef); ok && s.unbound[ref.Var] && ref.Var.Value != nil && ref.Var.Type == nil {
		j.key = ref.Var.Value
	}
	keyLocals := localsOf(j.key)
	if s.variable == nil && syntax.FocusOf(j.key) != syntax.FocusItem || s.variable != nil && (!slices.Contains(keyLocals, s.variable) || focusOf(j.key) != noFocus) {
		return false
	}
	if slices.ContainsFunc(keyLocals, func(v *syntax.Variable) bool { return s.unbound[v] && v != s.variable }) {
		return false
	}
	fixed := append(localsOf(j.items), keyLocals...)
	varies := focusOf(j.probe) == wholeFocus || !every(localsOf(j.probe), func(v *syntax.Variable) bool { return slices.Contains(fixed, v) })
	return varies && focusOf(j.items) != wholeFocus && isBounded(j.items) && isBounded(j.key) && !syntax.Constructs(j.items) && !syntax.Constructs(j.key)
}

// joined compiles the items of a join, which the caller must still filter. It returns nil if it cannot.
func (p *Planner) joined(c eval.Compiler, j *join, hint hint) eval.Source {
	reads := []syntax.Expr{j.items}
	for _, v := range localsOf(j.key) {
		if v != j.subject.variable {
			reads = append(reads, &syntax.VarRef{Var: v})
		}
	}
	t := newTable(c, reads...)
	if t == nil || !p.mayCopy(j.key) || !p.mayCopy(j.probe) {
		return nil
	}
	p.describeJoin(j)
	var items eval.Source
	items, t.scans = p.hinted(c, j.items, hint)
	t.addKeys = j.compileKeys(c, t)
	probe, settled := tentative(c, j.probe, maxProbes), c.NewSlot()
	p.settled[j.comparison] = settled
	return func(sink eval.Sink) eval.Run {
		ready, compute := t.connect(items, sink)
		return func(f *eval.Frame) bool {
			f.Cells[settled].N = int(unusable)
			in := ready(f)
			if in == nil {
				return compute(f)
			}
			how := j.lookUp(f, in, probe)
			if f.Cells[settled].N = int(how); how == unusable {
				return f.Push(in.items.Items, sink)
			}
			f.Poll()
			for _, i := range in.inOrder(len(in.items.Items)) {
				if !sink(f, in.items.Items[i]) {
					return false
				}
			}
			return true
		}
	}
}

func (j *join) compileKeys(c eval.Compiler, t *table) func(*eval.Frame, eval.Item) {
	var item eval.Slot
	if v := j.subject.variable; v != nil {
		item = c.BindItem(v)
	} else {
		c, item = c.WithFocus()
	}
	run := c.AnyOrder(j.key)(func(f *eval.Frame, key eval.Item) bool {
		f.Cells[t.slot].State.(*contents).addKey(key, j.general)
		return true
	})
	return func(f *eval.Frame, of eval.Item) {
		f.Cells[item].Bind(of)
		run(f)
	}
}

// lookUp leaves the items that match the probe's values in in.found.
func (j *join) lookUp(f *eval.Frame, in *contents, probe operand) (how match) {
	if in.found = in.found[:0]; len(in.items.Items) == 0 {
		return exactly
	}
	values, known := probe(f)
	if !known || !j.general && (len(values) > 1 || in.many) {
		return unusable
	}
	for _, value := range values {
		if how = max(how, in.probe(j.op, comparand(value, j.general))); how == unusable {
			break
		}
		if f.Poll(); len(in.found) > 2*len(in.keys) {
			in.found = in.inOrder(len(in.items.Items))
		}
	}
	return how
}

// unlessSettled compiles a join's comparison, which its table has often answered already.
func unlessSettled(c eval.Compiler, e syntax.Expr, settled eval.Slot) eval.Source {
	holds := c.Test(e)
	return verdictOf(func(f *eval.Frame) bool { return match(f.Cells[settled].N) == exactly || holds(f) })
}

func verdictOf(test eval.Test) eval.Source {
	return eval.Single(func(f *eval.Frame) eval.Item { return eval.Item{Atom: xdm.Boolean(test(f))} }).Source()
}
