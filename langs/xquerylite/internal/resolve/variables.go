package resolve

import (
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/syntax"
)

// A local is a link in the chain of variables in scope, innermost first.
type local struct {
	*syntax.Variable
	loops int // at the place that binds it
	outer *local
}

func (r *resolver) declare(v *syntax.Variable, shape syntax.Shape) {
	r.name(&v.Name, "")
	r.sequenceType(v.Type)
	v.Shape = shape | v.Type.Shape()
}

func (r *resolver) bind(v *syntax.Variable, shape syntax.Shape) {
	r.declare(v, shape)
	r.locals = &local{v, r.loops, r.locals}
}

func (r *resolver) declareGlobals() {
	for _, g := range r.module.Globals {
		r.declare(g.Var, 0)
		if r.globals[keyOf(g.Var.Name)] != nil {
			fail(g.Var.Name.At, "XQST0049", "%s is declared twice", g.Var)
		}
		r.globals[keyOf(g.Var.Name)] = g.Var
	}
}

func (r *resolver) global(g *syntax.Global) {
	if g.Value == nil {
		return
	}
	r.defining = g.Var
	r.expr(&g.Value)
	r.defining = nil
	if !g.External {
		g.Var.Value = g.Value
		g.Var.Shape |= syntax.ShapeOf(g.Value)
	}
}

func (r *resolver) reference(e *syntax.VarRef) {
	r.name(&e.Name, "")
	for l := r.locals; l != nil; l = l.outer {
		if keyOf(l.Name) == keyOf(e.Name) {
			e.Var = l.Variable
			l.Uses++
			l.Repeated = l.Repeated || r.loops > l.loops
			return
		}
	}
	e.Var = r.globals[keyOf(e.Name)]
	switch {
	case e.Var == nil:
		e.Var = r.undeclared(e)
	case e.Var == r.defining:
		fail(e.At, "XPST0008", "%s is used in its own declaration", e.Var)
	}
	e.Var.Uses++
	e.Var.Repeated = true
}

// undeclared makes an external variable for a name that nothing declares.
func (r *resolver) undeclared(e *syntax.VarRef) *syntax.Variable {
	var known []string
	for l := r.locals; l != nil; l = l.outer {
		known = append(known, l.String())
	}
	for _, g := range r.module.Globals {
		known = append(known, g.Var.String())
	}
	v := &syntax.Variable{Name: e.Name, Global: true}
	unbound := syntax.Errorf(e.At, "XPST0008", "the variable %s is not declared%s", v, r.suggestVariable(v.String(), known))
	if r.Strict || e.Name.URI != "" {
		panic(unbound)
	}
	r.globals[keyOf(e.Name)] = v
	r.module.Globals = append(r.module.Globals, &syntax.Global{Var: v, External: true, Undeclared: unbound})
	return v
}

func (r *resolver) suggestVariable(typed string, known []string) string {
	if before, _, found := strings.Cut(typed, "-"); found && slices.Contains(known, before) {
		return `; a name may hold "-", so put a space before a minus sign`
	}
	near := syntax.DidYouMean(typed, known)
	if near == "" && !r.Strict {
		return "; bind it with let, or with --var " + typed[1:] + "=VALUE"
	}
	return near
}

func (r *resolver) function(f *syntax.Function) {
	defer r.restore(r.lexical)
	for i, param := range f.Params {
		r.bind(param, 0)
		if slices.ContainsFunc(f.Params[:i], func(v *syntax.Variable) bool { return keyOf(v.Name) == keyOf(param.Name) }) {
			fail(param.Name.At, "XQST0039", "%s has two parameters named %s", f.Name, param)
		}
	}
	if r.expr(&f.Body); f.Result == nil {
		r.results[f] = syntax.ShapeOf(f.Body)
	}
}

// clauses resolves a FLWOR's or a quantifier's clauses, and the expression they lead to.
func (r *resolver) clauses(clauses []syntax.Clause, result *syntax.Expr) {
	outside := r.locals
	constant := outside // variables from here outward have one value for all tuples
	looping := false
	for _, clause := range clauses {
		looping = looping || !syntax.KeepsOneTuple(clause)
		switch c := clause.(type) {
		case *syntax.For:
			r.forClause(c)
		case *syntax.Let:
			r.expr(&c.Value)
			r.bind(c.Var, syntax.ShapeOf(c.Value))
			c.Var.Value = c.Value
		case *syntax.Where:
			r.expr(&c.Condition)
		case *syntax.Count:
			r.bind(c.Var, syntax.Single|syntax.OnlyAtomics)
		case *syntax.OrderBy:
			defer r.orderBy(c, constant)()
		case *syntax.GroupBy:
			defer r.groupBy(c, outside)()
		}
		if !looping {
			constant = r.locals
		}
	}
	r.expr(result)
}

func (r *resolver) forClause(c *syntax.For) {
	r.expr(&c.In)
	r.loops++
	r.bind(c.Var, syntax.ShapeOf(c.In).Item())
	if c.Position == nil {
		return
	}
	r.bind(c.Position, syntax.Single|syntax.OnlyAtomics)
	if keyOf(c.Position.Name) == keyOf(c.Var.Name) {
		fail(c.Position.Name.At, "XQST0089", "%s names both the item and its position", c.Var)
	}
}

// visible lists the variables bound since outside that no later one hides.
func (r *resolver) visible(outside *local) (list []*syntax.Variable) {
	seen := map[key]bool{}
	for l := r.locals; l != outside; l = l.outer {
		if !seen[keyOf(l.Name)] {
			seen[keyOf(l.Name)], list = true, append(list, l.Variable)
		}
	}
	return list
}

// orderBy resolves c. Calling finish at the FLWOR's end fills in c.Carried.
func (r *resolver) orderBy(c *syntax.OrderBy, constant *local) (finish func()) {
	syntax.ClauseOperands(c, r.expr)
	r.loops++
	variables := r.visible(constant)
	uses := make([]int, len(variables))
	for i, v := range variables {
		uses[i] = v.Uses
	}
	return func() {
		for i, v := range variables {
			if v.Uses > uses[i] {
				c.Carried = append(c.Carried, v)
			}
		}
	}
}

// groupBy resolves c. Calling finish at the FLWOR's end fills in c.Others.
func (r *resolver) groupBy(c *syntax.GroupBy, outside *local) (finish func()) {
	others := r.visible(outside)
	own := slices.Clone(others)
	r.loops++
	for i := range c.Keys {
		r.expr(&c.Keys[i].From)
		ref := c.Keys[i].From.(*syntax.VarRef)
		if !slices.Contains(own, ref.Var) {
			fail(ref.At, "XQST0094", "%s is not bound by this FLWOR expression, so it cannot be a grouping key", ref.Var)
		}
		others = slices.DeleteFunc(others, func(v *syntax.Variable) bool { return v == ref.Var })
	}
	grouped := make([]*syntax.Variable, len(others))
	for i, v := range others {
		grouped[i] = &syntax.Variable{Name: v.Name}
		r.bind(grouped[i], v.Shape.Many())
	}
	for _, k := range c.Keys {
		r.bind(k.To, syntax.Single|syntax.OnlyAtomics)
	}
	return func() {
		for i, v := range others {
			if grouped[i].Uses > 0 {
				v.Uses, v.Repeated = v.Uses+1, true
				c.Others = append(c.Others, syntax.Regrouped{From: &syntax.VarRef{At: c.At, Name: v.Name, Var: v}, To: grouped[i]})
			}
		}
	}
}
