package streaming

import (
	"slices"

	"xmledge/internal/model/window"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A core is the FLWOR expression that is answered window by window. Its clauses
// are the leading lets, the head, and then all the others.
type core struct {
	flwor *syntax.FLWOR
	sides []*side
	head  []syntax.Clause // what the join takes the place of
	// closing is what works on all the core's results, and so must wait for the last; nil if nothing does.
	closing *obstacle
	// ordered says that closing sees the order and the identity of windows, and retains that it holds them.
	ordered, retains bool
	counts           []*syntax.Count
}

// A side is a for clause over windows.
type side struct {
	// The window, its number for "at" (or nil), and its position among its siblings.
	node, position, rank *syntax.Variable

	text   string // of the path to its windows
	shape  window.Shape
	admits []*syntax.Where // what a window must pass before "at" counts it
}

// find makes a core of the first expression that can be one, among those that are evaluated at most once.
func (c *core) find(place *syntax.Expr, around syntax.Expr) bool {
	if lifted := lift(*place); lifted != nil {
		c.flwor, *place = lifted, lifted
		c.judge(around)
		c.arrange()
		return true
	}
	found := false
	for _, operand := range onceEvaluated(*place) {
		found = found || c.find(operand, *place)
	}
	return found
}

func onceEvaluated(e syntax.Expr) (places []*syntax.Expr) {
	add := func(place *syntax.Expr) { places = append(places, place) }
	switch e := e.(type) {
	case *syntax.Path:
		add(&e.From)
	case *syntax.Filter:
		add(&e.Base)
	case *syntax.Map:
		add(&e.Left)
	case *syntax.Quantified:
		syntax.ClauseOperands(e.Clauses[0], add)
	case *syntax.FLWOR:
		leading := leadingClauses(e.Clauses)
		for _, clause := range e.Clauses[:min(leading+1, freeClauses(e.Clauses))] {
			syntax.ClauseOperands(clause, add)
		}
		if leading == len(e.Clauses) {
			add(&e.Return)
		}
	default:
		syntax.Operands(e, add)
	}
	return places
}

// judge finds what must wait for the core's last result. Around is the expression that the core stands in, or nil.
func (c *core) judge(around syntax.Expr) {
	const perWindow = "ask for each window's result, and sum up or sort those"
	if around != nil {
		c.closing, c.ordered, c.retains = &obstacle{at: around.Pos(), what: "this expression", hint: perWindow}, true, true
	}
	switch e := around.(type) {
	case *syntax.Constructor:
		c.retains, c.closing.what, c.closing.hint = false, "one node around all the results", "leave it out; --format xml puts an element around the results as they come"
	case *syntax.Filter:
		c.retains = slices.ContainsFunc(e.Predicates, func(p syntax.Expr) bool { return syntax.FocusOf(p)&^syntax.FocusItem != 0 || !isRankable(p) })
		c.closing.what, c.closing.hint = "choosing by position among all the results", "--limit N stops after the first N results"
	case *syntax.Call:
		if c.closing.what = e.Name.String() + "()"; e.Name.URI != syntax.FunctionNamespace {
			break
		}
		switch e.Name.Local {
		case "count", "sum", "avg", "min", "max":
			c.ordered, c.retains = false, false
		case "exists", "empty":
			c.ordered, c.retains, c.closing.hint = false, false, "--limit 1 stops at the first result"
		case "distinct-values", "string-join":
			c.retains = false
		case "head", "subsequence":
			c.retains, c.closing.hint = false, "--limit N stops after the first N results"
		}
	}
	for _, clause := range c.flwor.Clauses {
		switch clause := clause.(type) {
		case *syntax.OrderBy:
			c.closing, c.ordered, c.retains = &obstacle{at: clause.At, what: "order by", hint: perWindow}, true, true
			return
		case *syntax.GroupBy:
			c.closing, c.ordered, c.retains = &obstacle{at: clause.At, what: "group by", hint: perWindow}, true, true
			return
		case *syntax.Count:
			c.counts = append(c.counts, clause)
		}
	}
}

// arrange moves the for clauses over streams to the front. That changes the
// order of tuples, so where the order shows only the first clause may be one.
func (c *core) arrange() {
	all := c.flwor.Clauses
	leading, free := leadingClauses(all), freeClauses(all)
	var others []syntax.Clause
	bound := map[*syntax.Variable]bool{}
	for i, clause := range all[leading:] {
		if i+leading >= free || !overStream(clause) {
			others = append(others, clause)
		} else {
			loop := clause.(*syntax.For)
			path, _ := chainOf(loop.In)
			if c.showsOrder() && i > 0 {
				what := "numbering the results of a join in order"
				if c.ordered {
					what = c.closing.what
				}
				panic(&obstacle{path.source, path.at, what + ", over a join,", "ask for each result of the join by itself"})
			}
			s, after := c.newSide(loop, path, bound)
			c.sides, others = append(c.sides, s), append(others, after...)
			bound[s.node], bound[s.rank] = true, true
		}
		for _, v := range clause.Binds() {
			bound[v] = true
		}
	}
	c.head = headOf(c.sides, all[leading].Pos())
	c.flwor.Clauses = slices.Concat(all[:leading], c.head, narrowTables(others, bound))
}

// headOf returns clauses that are never evaluated, and that show the planner
// one loop which binds all the sides' variables. What it ranges over is unstable, so the core is not moved.
func headOf(sides []*side, at syntax.Pos) []syntax.Clause {
	windows := &syntax.Call{At: at, Name: syntax.Name{Local: "windows"}, Traits: syntax.Traits{Unstable: true}}
	head := []syntax.Clause{&syntax.For{At: at, Var: newVariable("tuple", at, 0), In: windows}}
	for _, s := range sides {
		for _, v := range []*syntax.Variable{s.node, s.position, s.rank} {
			if v != nil {
				head = append(head, &syntax.Count{At: at, Var: v})
			}
		}
		for _, where := range s.admits {
			head = append(head, where)
		}
	}
	return head
}

func (c *core) showsOrder() bool { return c.ordered || len(c.counts) > 0 }

// newSide also returns the clauses that take the loop's place. Bound has the variables of the clauses before it.
func (c *core) newSide(loop *syntax.For, path chain, bound map[*syntax.Variable]bool) (s *side, after []syntax.Clause) {
	stages, rest := path.cut()
	ordered := c.showsOrder() || loop.Position != nil
	checkRest(path, stages, rest, ordered)
	node := loop.Var
	if len(rest) > 0 || node.Type != nil {
		node = newVariable("window", path.at, syntax.Nodes)
	}
	s = &side{
		node: node, position: loop.Position, rank: newVariable("position", path.at, syntax.OnlyAtomics),
		text:  describeStages(path.source, stages),
		shape: window.Shape{Source: path.source, Ordered: ordered},
	}
	for _, stage := range stages {
		s.shape.Steps = append(s.shape.Steps, stage.step())
	}
	if loop.Position != nil && (len(rest) > 0 || slices.ContainsFunc(syntax.FreeVariables(loop.In), func(v *syntax.Variable) bool { return bound[v] })) {
		panic(&obstacle{path.source, loop.Position.Name.At, "numbering these items", "number the elements of a path that reads no other clause's variable, and go on from each in another clause"})
	}
	for _, condition := range conditions(stages, node, s.rank) {
		if where := (&syntax.Where{At: condition.Pos(), Condition: condition}); loop.Position != nil {
			s.admits = append(s.admits, where)
		} else {
			after = append(after, where)
		}
	}
	if node != loop.Var {
		var in syntax.Expr = refer(node, path.at)
		if len(rest) > 0 {
			in = &syntax.Path{At: loop.In.Pos(), From: in, Steps: rest}
		}
		after = append(after, &syntax.For{At: loop.At, Var: loop.Var, In: in})
	}
	return s, after
}

// checkRest finds the obstacles to taking some steps from each window in turn.
func checkRest(path chain, stages []stage, rest []syntax.Expr, ordered bool) {
	if len(rest) == 0 {
		return
	}
	nesting := canNest(stages)
	const eachInTurn = "to take it from each element in turn, use a for clause: for $x in stream(...)//x return $x/..."
	switch at := rest[0].Pos(); {
	case len(stages) <= 1 && !nesting && readsLast(rest):
		panic(&obstacle{path.source, at, "last()", "in a series of documents, ask each in turn: for $d in stream(...) return $d//x[last()]"})
	case !staysApart(rest, nesting):
		panic(&obstacle{path.source, at, "dropping the duplicates from this path", eachInTurn})
	case ordered && nesting && !keepsOrder(rest):
		panic(&obstacle{path.source, at, "putting this path's nodes in order", eachInTurn})
	}
}
