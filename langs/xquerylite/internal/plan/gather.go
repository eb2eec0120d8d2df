package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A gather is a loop over a scan's results that does the same for each, whatever came before. The scan's
// workers therefore run the whole loop on their pieces, and the gather puts together what they give.
type gather struct {
	planner *Planner
	syntax.Expr
	driver syntax.Expr   // the path that the scan answers
	body   []syntax.Expr // all that is evaluated for its results
}

// A pipeline is the loop of a gather, as its scan sees it.
type pipeline struct {
	run          eval.Run  // the whole loop
	sink         eval.Sink // of its results
	givesAtomics bool
}

// gathered compiles "for $x in //a ... return b", "//a ! b", "//a/string(b)" or "data(//a)" as a gather, or returns nil.
func (s *site) gathered() eval.Source {
	g, path := s.loopIn(s.expr)
	if g == nil || s.gathers[s.expr] || s.filtered || s.invariant[g.driver] || focusOf(s.expr) != noFocus || !path.isOneScan() || len(localsOf(path.expr())) > 0 {
		return nil
	}
	if read, ok := readLocally(s.expr, g.driver, g.body); !ok || slices.ContainsFunc(read, func(v *syntax.Variable) bool { return !v.Global }) {
		return nil
	}
	if _, ok := readLocally(path.expr(), nil, path.steps); !ok {
		return nil
	}
	s.gathers[s.expr] = true
	defer delete(s.gathers, s.expr)
	return s.c.Items(g)
}

// loopIn reads e as a loop over a path. For anything else the gather is nil.
func (s *site) loopIn(e syntax.Expr) (g *gather, path chain) {
	g = &gather{planner: s.Planner, Expr: e}
	switch e := e.(type) {
	case *syntax.FLWOR:
		loop, ok := e.Clauses[0].(*syntax.For)
		if !ok || loop.Position != nil || leadOf(e.Clauses).size() < len(e.Clauses) {
			return nil, path
		}
		syntax.Operands(e, func(operand *syntax.Expr) { g.body = append(g.body, *operand) })
		g.driver, g.body, path = loop.In, g.body[1:], chainOf(s.c, loop.In)
	case *syntax.Map:
		g.driver, g.body, path = e.Left, []syntax.Expr{e.Right}, chainOf(s.c, e.Left)
	case *syntax.Path:
		path = chainOf(s.c, e)
		last := len(path.steps) - 1
		if _, isStep := path.steps[last].(*syntax.Step); isStep || !syntax.ShapeOf(path.steps[last]).Has(syntax.OnlyAtomics) {
			return nil, path
		}
		g.driver, g.body, path.steps = e, path.steps[last:], path.steps[:last]
	case *syntax.Call:
		if syntax.IsCall(e, "data") == nil {
			return nil, path
		}
		g.driver = e.Args[0]
		return g, chainOf(s.c, g.driver)
	default:
		return nil, path
	}
	if _, isFLWOR := e.(*syntax.FLWOR); !isFLWOR && syntax.FocusOf(g.body[0])&^syntax.FocusItem != 0 {
		return nil, path
	}
	return g, path
}

func (g *gather) String() string { return "gather from all cores: " + syntax.Format(g.Expr) }

func (g *gather) Compile(c eval.Compiler) eval.Source {
	p := g.planner
	p.drivers[g.driver] = nil
	tablesBefore := p.tables
	items := p.unhoisted(c, g.Expr)
	s := p.drivers[g.driver]
	if delete(p.drivers, g.driver); s == nil || s.capture == nil {
		return items
	}
	read, _ := readLocally(g.Expr, g.driver, g.body)
	s.capture, s.keepsValues = c.Capture(slices.Concat(s.variables, read)), p.tables > tablesBefore
	return func(sink eval.Sink) eval.Run {
		s.pipeline = &pipeline{sink: sink, givesAtomics: syntax.ShapeOf(g.Expr).Has(syntax.OnlyAtomics), run: items(func(f *eval.Frame, item eval.Item) bool {
			if helper := s.walker(f).worker; helper != nil {
				return helper.keep(f, item)
			}
			return sink(f, item)
		})}
		return s.pipeline.run
	}
}

// atomizeAggregated writes sum(//a) as sum(data(//a)), so that the scan's workers read the values.
func atomizeAggregated(e *syntax.Call) syntax.Expr {
	if e.Name.URI != syntax.FunctionNamespace || !slices.Contains([]string{"sum", "avg", "min", "max", "distinct-values", "string-join"}, e.Name.Local) {
		return nil
	}
	path, ok := e.Args[0].(*syntax.Path)
	if !ok || focusOf(path) != noFocus || len(localsOf(path)) > 0 || !(chain{path.From, path.Steps}).isOneScan() {
		return nil
	}
	e.Args[0] = standardCall("data", path.At, syntax.Traits{Result: syntax.OnlyAtomics}, path)
	return e
}

// noteDriver tells a gather that is being compiled which scan gives the nodes of e.
func (p *Planner) noteDriver(e syntax.Expr, scans []*scan) {
	if s, awaited := p.drivers[e]; awaited && s == nil && len(scans) == 1 {
		p.drivers[e] = scans[0]
	}
}

// readLocally reports whether a worker can evaluate some parts of an expression: they end, make no nodes, have no
// effect, and stay in the document of the node at hand. It also returns the variables from outside whole
// that they read. Those that only the driver reads, which may be nil, are left out.
func readLocally(whole, driver syntax.Expr, parts []syntax.Expr) (read []*syntax.Variable, ok bool) {
	if _, isPath := driver.(*syntax.Path); isPath && driver == whole {
		whole = parts[0]
	}
	outside, entered := syntax.FreeVariables(whole), map[*syntax.Function]bool{}
	ok = every(parts, isBounded)
	for pending := slices.Clone(parts); ok && len(pending) > 0; pending = pending[1:] {
		syntax.Walk(pending[0], func(e syntax.Expr) bool {
			switch e := e.(type) {
			case *syntax.VarRef:
				if (e.Var.Global || slices.Contains(outside, e.Var)) && !slices.Contains(read, e.Var) {
					read, ok = append(read, e.Var), ok && !e.Var.Shape.Has(syntax.OnlyNodes)
				}
			case *syntax.Call:
				if f := e.Declared; f != nil && !entered[f] {
					entered[f], pending = true, append(pending, f.Body)
				}
			}
			ok = ok && isLocal(e)
			return ok
		})
	}
	return read, ok
}

// isLocal is readLocally for one expression, apart from its operands.
func isLocal(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Root:
		return e.Inner
	case *syntax.ContextItem:
		return e.Inner
	case *syntax.Step:
		return e.Axis != syntax.Referent
	case *syntax.Range:
		// Workers run ahead of need, so their work must be bounded by the data.
		to, ok := syntax.IntegerValue(e.To)
		return ok && to <= 100
	case *syntax.Constructor:
		return false
	case *syntax.Call:
		if e.Declared != nil {
			return true
		}
		f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
		return f != nil && f.Traits&(functions.ReadsStore|functions.MakesNodes|functions.HasEffect) == 0
	}
	return true
}

// mayRevisit reports whether a query may come back to a block after its scan has gone on: to sort or join, or by a step.
func mayRevisit(m *syntax.Module) (may bool) {
	m.Walk(func(e syntax.Expr) bool {
		_, isFLWOR := e.(*syntax.FLWOR)
		step, isStep := e.(*syntax.Step)
		may = may || isFLWOR || isStep && step.Axis > syntax.Attribute
		return !may
	})
	return may
}
