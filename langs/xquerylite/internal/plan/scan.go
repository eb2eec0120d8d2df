package plan

import (
	"math"
	"slices"

	"xmledge/internal/xml/pathmatch"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A scan answers a run of downward steps in one pass over the blocks that may
// hold results. A node's path says whether the steps can lead to it, and the
// predicates then confirm it and its ancestors. So results come in document
// order, without duplicates, however the steps nest.
type scan struct {
	planner  *Planner
	path     chain         // up to the scan's last step
	from     origin        // what its first step starts from
	steps    []syntax.Expr // which hopOf accepts
	rest     []syntax.Expr // the steps after them
	wanted   hint          // of the nodes that those lead to; may be nil
	selector syntax.Expr   // a predicate that selects positions among the results; may be nil
	counts   bool          // it gives only the number of its results

	route  route
	next   *pathmatch.Hop // a child or attribute step that follows, or nil
	tables completeTables
	// anyDepth is set for a lone descendant step. One table serves it, whatever the depth of the start.
	anyDepth bool
	slot     eval.Slot // holds the walker

	focus      eval.Slot
	predicates []eval.Test  // of each hop, or nil
	valueTests []recordTest // that answer them for most nodes, or nil
	guarded    bool         // a hop before the last has predicates

	needs    []*condition // of each hop's nodes, or nil
	hint     *condition   // what the consumer wants of the results; it checks that itself
	excluded *condition   // what the nodes that fail the last hop's predicates meet, if no other hop has any
	operands map[*condition]operand
	varies   bool // some operand is not a constant

	// capture gives workers the values of the variables, unless it is nil: then they cannot evaluate the predicates.
	capture     func(*eval.Frame) *eval.Closure
	variables   []*syntax.Variable
	keepsValues bool      // that code has a table, which keeps values from one node to the next
	pipeline    *pipeline // that they run on the results, or nil

	positions func(*eval.Frame) (first, last int) // selects among the results from one start
	lastOnly  bool                                // or just the one that so many follow:
	following int
	overall   bool // or rather among those from all starts
}

// An operand evaluates what a tested node is compared with.
type operand func(*eval.Frame) (values []eval.Item, known bool)

func (s *scan) Pos() syntax.Pos { return s.steps[len(s.steps)-1].Pos() }

func (s *scan) String() string {
	switch path := syntax.Format(s.path.expr()); {
	case s.counts:
		return "count " + path
	case s.overall:
		return "count past blocks to reach (" + path + ")[" + syntax.Format(s.selector) + "]"
	default:
		return "scan " + path
	}
}

// place compiles the scan. The short ones of predicates and loops would only clutter the plan, and are left out of it.
func (s *scan) place(c eval.Compiler) eval.Source {
	isDeep := func(step syntax.Expr) bool {
		h, _, _ := hopOf(step)
		return h.IsDeep()
	}
	if !s.from.everywhere && (isFocus(s.path.from) || len(localsOf(s.path.from)) > 0) && !slices.ContainsFunc(s.steps, isDeep) {
		return s.Compile(c)
	}
	return c.Items(s)
}

// Compile implements eval.ItemOperator.
func (s *scan) Compile(c eval.Compiler) eval.Source {
	s.compileSteps(c)
	if s.selector != nil {
		s.selectBy(c, s.selector)
	}
	switch {
	case s.counts:
		return s.count(s.from)
	case s.overall:
		return s.selectedFromAll(s.from)
	}
	return func(sink eval.Sink) eval.Run { return s.each(s.from, sink) }
}

func (s *scan) compileSteps(c eval.Compiler) {
	p, steps := s.planner, s.steps
	s.slot, s.operands = c.NewSlot(), map[*condition]operand{}
	tablesBefore := p.tables
	inner, focus := c.WithFocus()
	s.focus = focus
	for i, step := range steps {
		h, predicates, _ := hopOf(step)
		s.route, s.needs = append(s.route, h), append(s.needs, subject{}.impliedByAll(predicates))
		s.predicates = append(s.predicates, conjunction(inner, predicates))
		s.valueTests = append(s.valueTests, recordTestOf(predicates))
		if i < len(steps)-1 {
			s.guarded = s.guarded || len(predicates) > 0
		} else if !s.guarded {
			s.excluded = excludedBy(predicates)
		}
	}
	s.anyDepth = len(s.route) == 1 && s.route[0].Axis == pathmatch.Descendant
	s.keepsValues = p.tables > tablesBefore
	var local bool
	if s.variables, local = readLocally(&syntax.Sequence{Items: steps}, nil, steps); local {
		s.capture = c.Capture(s.variables)
	}
	s.lookAhead(s.rest, s.wanted)
	for _, condition := range append(slices.Clone(s.needs), s.hint, s.excluded) {
		p.compileOperands(c, s, condition)
	}
}

// lookAhead rules out the results from which the remaining steps would find nothing.
func (s *scan) lookAhead(rest []syntax.Expr, hint hint) {
	passed, reached, whole := subject{}.along(rest)
	if up := slices.IndexFunc(reached, pathmatch.Hop.Climbs); up >= 0 {
		reached, whole = reached[:up], false
	}
	if len(reached) > 0 {
		last := len(s.needs) - 1
		s.needs[last] = allOf(s.needs[last], passed, &condition{route: reached})
		if !reached[0].Stays() && !reached[0].IsDeep() {
			s.next = &reached[0]
		}
	}
	if whole && hint != nil {
		s.hint = hint(reached)
	}
}

func conjunction(c eval.Compiler, predicates []syntax.Expr) eval.Test {
	if len(predicates) == 0 {
		return nil
	}
	first, rest := c.Test(predicates[0]), conjunction(c, predicates[1:])
	if rest == nil {
		return first
	}
	return func(f *eval.Frame) bool { return first(f) && rest(f) }
}

func (p *Planner) compileOperands(c eval.Compiler, s *scan, of *condition) {
	if of == nil {
		return
	}
	for _, part := range of.parts {
		p.compileOperands(c, s, part)
	}
	if of.operand == nil {
		return
	}
	if values, ok := eval.Constant(of.operand); ok {
		s.operands[of] = func(*eval.Frame) ([]eval.Item, bool) { return values, len(values) <= maxValues }
	} else if p.mayCopy(of.operand) {
		s.operands[of] = tentative(c, of.operand, maxValues)
		s.varies = s.varies || focusOf(of.operand) != noFocus || len(localsOf(of.operand)) > 0
	}
}

// tentative compiles e to be evaluated before it is known to be needed. Its
// values are not known if it fails or has more than limit. They are valid until the next evaluation.
func tentative(c eval.Compiler, e syntax.Expr, limit int) operand {
	slot := c.NewSlot()
	run := c.AnyOrder(e)(func(f *eval.Frame, item eval.Item) bool {
		values := f.Cells[slot].State.(*[]eval.Item)
		*values = append(*values, item)
		return len(*values) <= limit
	})
	return func(f *eval.Frame) ([]eval.Item, bool) {
		values := stateOf[[]eval.Item](f, slot)
		if *values = (*values)[:0]; !f.Try(run) {
			return nil, false
		}
		return *values, true
	}
}

// stateOf returns what a cell keeps from one evaluation to the next.
func stateOf[T any](f *eval.Frame, slot eval.Slot) *T {
	state, ok := f.Cells[slot].State.(*T)
	if !ok {
		state = new(T)
		f.Cells[slot].State = state
	}
	return state
}

// isPlain reports whether every node on the target paths is a result.
func (s *scan) isPlain() bool { return !s.guarded && s.predicates[len(s.route)-1] == nil }

// isCountable reports whether the path index can tell how many results some blocks have.
func (s *scan) isCountable() bool { return s.isPlain() || s.excluded != nil }

// count returns the number of the scan's results.
func (s *scan) count(from origin) eval.Source {
	return func(sink eval.Sink) eval.Run {
		run := s.each(from, nil)
		return func(f *eval.Frame) bool {
			w := s.walker(f)
			w.skip, w.counting = math.MaxInt64, true
			run(f)
			return sink(f, integer(math.MaxInt64-w.skip))
		}
	}
}
