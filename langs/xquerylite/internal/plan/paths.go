package plan

import (
	"slices"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A hint gives a condition that the consumer of a path will check, for the
// nodes from which a route leads to the path's results.
type hint func(route) *condition

// scannable returns how many of the first steps one scan can take from nodes of a shape.
func scannable(shape syntax.Shape, steps []syntax.Expr) (n int) {
	descends := false
	for n < min(len(steps), maxHops) {
		h, predicates, ok := hopOf(steps[n])
		if !ok || slices.ContainsFunc(predicates, syntax.Positional) {
			break
		}
		if n == 0 && !shape.Has(syntax.Ordered|syntax.Disjoint) && !(shape.Has(syntax.Ordered) && h.Axis == pathmatch.Descendant) {
			break
		}
		descends, n = descends || h.Axis < pathmatch.Self || staysOnDocuments(steps[n]), n+1
	}
	if !descends {
		return 0
	}
	return n
}

// selecting returns a step that picks children or descendants by one position or range, or nil.
// Only children may be picked from nodes that nest.
func selecting(shape syntax.Shape, e syntax.Expr) *syntax.Step {
	step, ok := e.(*syntax.Step)
	if !ok || step.Axis > syntax.Descendant || step.Test.Element != nil || !shape.Has(syntax.Ordered) || !shape.Has(syntax.Disjoint) && step.Axis != syntax.Child {
		return nil
	}
	if i := slices.IndexFunc(step.Predicates, syntax.Positional); i < 0 || !isSelector(step.Predicates[i]) || slices.ContainsFunc(step.Predicates[i+1:], syntax.Positional) {
		return nil
	}
	return step
}

func isSelector(predicate syntax.Expr) bool {
	_, ok := fromLast(predicate)
	return ok || eval.SelectsPositions(predicate)
}

// fromLast reads last() and last() - N, and returns how many items follow the one selected.
func fromLast(predicate syntax.Expr) (following int, ok bool) {
	if e, isSum := predicate.(*syntax.Arithmetic); isSum && e.Op == "-" && syntax.IsCall(e.Left, "last") != nil {
		return syntax.IntegerValue(e.Right)
	}
	return 0, syntax.IsCall(predicate, "last") != nil
}

// isWorthPlanning reports whether a scan would take any of the steps.
func (p chain) isWorthPlanning() bool {
	shape := p.startShape()
	for i, step := range p.steps {
		if scannable(shape, p.steps[i:min(i+2, len(p.steps))]) > 0 || selecting(shape, step) != nil {
			return true
		}
		shape = shape.After(step)
	}
	return false
}

func (p *Planner) origin(c eval.Compiler, path chain) origin {
	from := origin{everywhere: c.StartsEverywhere(path.from), focus: c.Focus(), at: path.steps[0].Pos(), code: "XPTY0019"}
	if call := syntax.IsCall(path.from, "collection"); call != nil && p.mayCopy(call) && !syntax.Constructs(call) {
		if from.everywhere = true; len(call.Args) > 0 {
			from.glob = tentative(c, call.Args[0], 1)
		}
	}
	if !isFocus(path.from) {
		from.nodes = c.Start(path.from)
	} else if path.from.(*syntax.ContextItem).Implicit {
		from.code = "XPTY0020"
	}
	return from
}

// source returns the origin's items, checked to be nodes.
func (o origin) source() eval.Source {
	if o.nodes != nil {
		return o.nodes
	}
	return eval.Single(func(f *eval.Frame) eval.Item {
		return eval.Item{Node: eval.ContextNode(f.Cells[o.focus].Item, o.at, o.code)}
	}).Source()
}

// joinedSteps compiles a path with a join in a predicate, or returns nil.
func (s *site) joinedSteps(path chain) eval.Source {
	if j := joinIn(path); j != nil {
		return s.joinedPath(s.c, j, path, s.usage.of[s.expr])
	}
	return nil
}

// scannedSteps compiles a path, or returns nil if the plain walk is as good.
func (s *site) scannedSteps(path chain) (source eval.Source) {
	if path.isWorthPlanning() || slices.ContainsFunc(path.steps, isReference) && !isFocus(path.from) {
		source, s.scans = s.steps(s.c, s.origin(s.c, path), path, s.hint)
	}
	return source
}

func isReference(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && step.Axis == syntax.Referent
}

// A dereference is a step that follows references.
type dereference struct {
	*syntax.Step
	nodes eval.Source
	shape syntax.Shape // of the nodes
}

func (d *dereference) String() string {
	return "follow " + syntax.Format(d.Step) + " by the reference index, or by a declared key's value index"
}

func (d *dereference) Compile(c eval.Compiler) eval.Source {
	if len(d.Predicates) == 0 && !d.shape.Has(syntax.AtMostOne) {
		return c.Referents(d.nodes, d.Step)
	}
	return c.Steps(d.nodes, d.shape, []syntax.Expr{d.Step})
}

func (p *Planner) steps(c eval.Compiler, from origin, path chain, hint hint) (_ eval.Source, scans []*scan) {
	shape := path.startShape()
	for done := 0; done < len(path.steps); {
		var nodes eval.Source
		rest := path.steps[done:]
		n := scannable(shape, rest)
		if n > 0 {
			if !shape.Has(syntax.Disjoint) {
				from.nodes = c.Skipping(from.nodes, tree.Node.Contains)
			}
			s := &scan{planner: p, path: chain{path.from, path.steps[:done+n]}, from: from, steps: rest[:n], rest: rest[n:], wanted: hint}
			nodes, scans = s.place(c), append(scans, s)
		} else if n = 1; isReference(rest[0]) {
			nodes = c.Items(&dereference{rest[0].(*syntax.Step), from.source(), shape})
		} else if selecting(shape, rest[0]) == nil {
			nodes = c.Steps(from.source(), shape, rest[:1])
		} else if step := rest[0].(*syntax.Step); shape.Has(syntax.Disjoint) {
			nodes = p.selectingStep(c, from, step)
		} else {
			nodes = c.ChosenChildren(from.source(), lastStepOf(path.steps[:done]), step.At, func(parent eval.Slot) eval.Source {
				return p.selectingStep(c, origin{focus: parent}, step)
			})
		}
		for _, step := range rest[:n] {
			shape = shape.After(step)
		}
		if done += n; done < len(path.steps) {
			from = origin{at: path.steps[done].Pos(), code: "XPTY0019"}
		}
		from.nodes = nodes
	}
	return from.nodes, scans
}

func (p *Planner) selectingStep(c eval.Compiler, from origin, step *syntax.Step) eval.Source {
	bare, selector := *step, slices.IndexFunc(step.Predicates, syntax.Positional)
	bare.Predicates = step.Predicates[:selector]
	s := &scan{planner: p, from: from, steps: []syntax.Expr{&bare}, selector: step.Predicates[selector]}
	return c.Filter(s.Compile(c), step.Predicates[selector+1:])
}

func lastStepOf(steps []syntax.Expr) (last *syntax.Step) {
	if len(steps) > 0 {
		last, _ = steps[len(steps)-1].(*syntax.Step)
	}
	return last
}

// isOneScan reports whether one scan gives all the chain's nodes.
func (p chain) isOneScan() bool {
	shape := p.startShape()
	return len(p.steps) > 0 && shape.Has(syntax.Disjoint) && scannable(shape, p.steps) == len(p.steps) && joinIn(p) == nil
}

// selectingFilter compiles (//a)[N] so that it counts past whole blocks, or returns nil.
func (p *Planner) selectingFilter(c eval.Compiler, e *syntax.Filter) eval.Source {
	path := chainOf(c, e.Base)
	fromDocuments := c.StartsEverywhere(path.from) || syntax.IsCall(path.from, "doc") != nil || syntax.IsCall(path.from, "collection") != nil
	if !fromDocuments || !isSelector(e.Predicates[0]) || p.invariant[e.Base] || !path.isOneScan() || !path.isUnfiltered() || syntax.Constructs(path.from) {
		return nil
	}
	s := &scan{planner: p, path: path, from: p.origin(c, path), steps: path.steps, selector: e.Predicates[0], overall: true}
	selected := c.Filter(c.Items(s), e.Predicates[1:])
	if ref, ok := e.Base.(*syntax.VarRef); ok && ref.Var.Repeated && p.mayCopy(e) {
		return fromMemoryIfOften(c, e, selected)
	}
	return selected
}

// count compiles count(e) if one scan gives e's nodes, and returns nil otherwise.
func (p *Planner) count(c eval.Compiler, e *syntax.Call) eval.Source {
	path := chainOf(c, e.Args[0]).withStep(c)
	if !path.isOneScan() {
		return nil
	}
	return (&scan{planner: p, path: path, from: p.origin(c, path), steps: path.steps, counts: true}).place(c)
}
