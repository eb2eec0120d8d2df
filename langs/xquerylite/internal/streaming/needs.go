package streaming

import (
	"slices"

	"xmledge/internal/model/window"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A tracer finds what a query reads of its windows. It follows the query as the
// evaluator would, with places in the shapes of windows in place of nodes.
// Whatever it does not know to need less, needs its operands whole.
type tracer struct {
	*core
	module    *syntax.Module
	variables map[*syntax.Variable]nodes
	places    map[*window.Need]*place
}

// nodes are the places that an expression's nodes may come from.
type nodes struct {
	places []*place
	plural bool // they may come from several windows of one side
}

func (n nodes) and(other nodes) nodes {
	n.plural = n.plural || other.plural
	return n.with(other.places...)
}

func (n nodes) with(places ...*place) nodes {
	n.places = slices.Clip(n.places)
	for _, p := range places {
		if !slices.Contains(n.places, p) {
			n.places = append(n.places, p)
		}
	}
	return n
}

func (n nodes) needWhole() nodes {
	for _, p := range n.places {
		p.need.Whole = true
	}
	return n
}

func findNeeds(m *syntax.Module, c *core) {
	t := &tracer{core: c, module: m, variables: map[*syntax.Variable]nodes{}, places: map[*window.Need]*place{}}
	for _, s := range c.sides {
		t.variables[s.node] = nodes{places: []*place{t.windowOf(s)}}
	}
	t.trace(m.Body, nodes{}).needWhole()
}

// trace notes what evaluating e reads, and returns where its own nodes come from.
func (t *tracer) trace(e syntax.Expr, focus nodes) nodes {
	switch e := e.(type) {
	case *syntax.VarRef:
		return t.variables[e.Var]
	case *syntax.ContextItem:
		return focus
	case *syntax.Root:
		return t.from(focus, e.At, t.document)
	case *syntax.Path:
		found := t.trace(e.From, focus)
		for _, step := range e.Steps {
			found = t.identified(t.trace(step, t.identified(found, step.Pos())), step.Pos())
		}
		return found
	case *syntax.Step:
		return t.filter(t.from(focus, e.At, func(p *place) []*place { return t.step(p, e) }), e.Predicates)
	case *syntax.Filter:
		return t.filter(t.trace(e.Base, focus), e.Predicates)
	case *syntax.Map:
		return t.trace(e.Right, t.trace(e.Left, focus))
	case *syntax.Sequence:
		return t.operands(e, focus)
	case *syntax.SetOperation:
		return t.identified(t.operands(e, focus), e.At)
	case *syntax.NodeComparison:
		t.identified(t.operands(e, focus), e.At)
	case *syntax.Logic:
		t.operands(e, focus)
	case *syntax.Call:
		return t.call(e, focus)
	default:
		return t.flow(e, focus)
	}
	return nodes{}
}

func (t *tracer) flow(e syntax.Expr, focus nodes) (found nodes) {
	switch e := e.(type) {
	case *syntax.FLWOR:
		t.clauses(e.Clauses, focus)
		found = t.trace(e.Return, focus)
		found.plural = found.plural || e == t.flwor
	case *syntax.Quantified:
		t.clauses(e.Clauses, focus)
		t.trace(e.Satisfies, focus)
	case *syntax.If:
		t.trace(e.Condition, focus)
		return t.trace(e.Then, focus).and(t.trace(e.Else, focus))
	case *syntax.Typeswitch:
		operand := t.trace(e.Operand, focus)
		for _, c := range e.Cases {
			t.variables[c.Var] = tested(operand, c.Types...)
			found = found.and(t.trace(c.Return, focus))
		}
	case *syntax.InstanceOf:
		tested(t.trace(e.Operand, focus), e.Type)
	case *syntax.Treat:
		return tested(t.trace(e.Operand, focus), e.Type)
	case *syntax.Switch:
		return t.operands(e, focus).needWhole()
	default:
		t.operands(e, focus).needWhole()
	}
	return found
}

// tested notes that a test for a document with a certain element looks inside it.
func tested(n nodes, types ...*syntax.SequenceType) nodes {
	if slices.ContainsFunc(types, func(t *syntax.SequenceType) bool { return t != nil && t.Node != nil && t.Node.Element != nil }) {
		n.needWhole()
	}
	return n
}

func (t *tracer) operands(e syntax.Expr, focus nodes) (all nodes) {
	syntax.Operands(e, func(operand *syntax.Expr) { all = all.and(t.trace(*operand, focus)) })
	return all
}

func (t *tracer) filter(found nodes, predicates []syntax.Expr) nodes {
	for _, predicate := range predicates {
		t.trace(predicate, found)
	}
	return found
}

func (t *tracer) clauses(clauses []syntax.Clause, focus nodes) {
	for _, clause := range clauses {
		switch c := clause.(type) {
		case *syntax.For:
			t.variables[c.Var] = tested(t.trace(c.In, focus), c.Var.Type)
		case *syntax.Let:
			t.variables[c.Var] = tested(t.trace(c.Value, focus), c.Var.Type)
		case *syntax.Where:
			t.trace(c.Condition, focus)
		case *syntax.OrderBy:
			syntax.ClauseOperands(c, func(key *syntax.Expr) { t.trace(*key, focus).needWhole() })
		case *syntax.GroupBy:
			for _, key := range c.Keys {
				t.trace(key.From, focus).needWhole()
			}
			for _, other := range c.Others {
				group := t.trace(other.From, focus)
				group.plural = group.plural || t.flwor != nil && slices.Contains(t.flwor.Clauses, clause)
				t.variables[other.To] = group
			}
		}
	}
}

func (t *tracer) call(e *syntax.Call, focus nodes) nodes {
	name := e.Name.Local
	if e.Name.URI != syntax.FunctionNamespace {
		name = ""
	}
	switch name {
	case "head", "tail", "reverse", "unordered", "zero-or-one", "one-or-more", "exactly-one", "subsequence", "remove":
		for _, arg := range e.Args[1:] {
			t.trace(arg, focus).needWhole()
		}
		return t.trace(e.Args[0], focus)
	case "lang":
		t.trace(e.Args[0], focus).needWhole()
		t.from(t.trace(e.Args[1], focus), e.At, t.inheritedAttributes)
		return nodes{}
	}
	args := t.operands(e, focus)
	switch name {
	case "count", "exists", "empty", "not", "boolean", "name", "local-name", "namespace-uri", "node-name":
		return nodes{}
	case "root":
		return t.from(args, e.At, t.document)
	case "innermost", "outermost":
		return t.identified(args, e.At)
	case "base-uri":
		t.from(args, e.At, t.inheritedAttributes)
		return nodes{}
	case "path", "generate-id", "id", "idref", "element-with-id":
		return t.from(args, e.At, func(p *place) []*place { return t.everything(p, e.At, name+"()") })
	}
	if e.Declared != nil {
		if t.identified(args, e.At); t.functionsLookAround() {
			args = t.from(args, e.At, func(p *place) []*place {
				return t.everything(p, e.At, "a function that may look outside its arguments")
			})
		}
	}
	if args.needWhole(); syntax.ShapeOf(e).Has(syntax.OnlyAtomics) {
		return nodes{}
	}
	return t.from(args, e.At, t.within)
}

// functionsLookAround reports whether any declared function may go from a node to one that is not within it.
func (t *tracer) functionsLookAround() (found bool) {
	outward := []string{"root", "lang", "base-uri", "path", "generate-id", "id", "idref", "element-with-id"}
	for _, f := range t.module.Functions {
		syntax.Walk(f.Body, func(e syntax.Expr) bool {
			switch e := e.(type) {
			case *syntax.Step:
				found = found || e.Axis > syntax.Attribute
			case *syntax.Root:
				found = found || e.Inner
			case *syntax.Call:
				found = found || e.Name.URI == syntax.FunctionNamespace && slices.Contains(outward, e.Name.Local)
			}
			return !found
		})
	}
	return found
}

// identified checks nodes whose identity or order the query sees. Each window
// has its own copy of what encloses it, and each side its own copy of a window.
func (t *tracer) identified(n nodes, at syntax.Pos) nodes {
	for _, p := range n.places {
		twin := func(other *place) bool { return other.side != p.side && other.side.shape.Source == p.side.shape.Source }
		if n.plural && p.enclosing || slices.ContainsFunc(n.places, twin) {
			panic(&obstacle{p.side.shape.Source, at, "telling apart the nodes of different windows",
				"compare values, or number the windows with: for $x at $i in ..."})
		}
	}
	return n
}
