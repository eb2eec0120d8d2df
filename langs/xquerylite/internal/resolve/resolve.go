// Package resolve completes a parsed query in place. It binds every name,
// reports the static errors, records what analyses need, and applies the few
// rewrites that give each construct one form.
//
// Start with Module.
package resolve

import (
	"xmledge/langs/xquerylite/internal/syntax"
)

// Options are what a query's meaning depends on besides its text.
type Options struct {
	// Strict turns off the additions to XQuery.
	Strict bool
	// Streams allows stream("NAME"), which the caller must then replace.
	Streams bool
	// DocumentPrefix gives the URI of a prefix that the query uses without declaring it.
	// It may be several, from syntax.JoinSpaces.
	DocumentPrefix func(prefix string) (uri string, err error)
}

// Module resolves m. Its error is a *syntax.Error.
func Module(m *syntax.Module, options Options) (err error) {
	defer syntax.Catch(&err)
	r := &resolver{Options: options, module: m, globals: map[key]*syntax.Variable{}, functions: map[signature]*syntax.Function{}}
	r.results = map[*syntax.Function]syntax.Shape{}
	r.declareNamespaces()
	r.declareFunctions()
	r.declareGlobals()
	for _, g := range m.Globals {
		r.global(g)
	}
	for _, f := range m.Functions {
		r.function(f)
	}
	r.expr(&m.Body)
	return nil
}

// A key is an expanded name.
type key struct{ uri, local string }

func keyOf(name syntax.Name) key { return key{name.URI, name.Local} }

type signature struct {
	key
	arity int
}

// A resolver panics with a *syntax.Error.
type resolver struct {
	Options
	module    *syntax.Module
	globals   map[key]*syntax.Variable
	functions map[signature]*syntax.Function
	results   map[*syntax.Function]syntax.Shape // of the functions resolved so far that declare none
	defining  *syntax.Variable                  // the global whose value is being resolved
	lexical
}

// lexical is the state that ends with the expression that set it.
type lexical struct {
	scope  *syntax.Scope
	locals *local
	loops  int  // the enclosing constructs that evaluate this place repeatedly
	inner  bool // an enclosing expression sets the focus
}

func (r *resolver) restore(outer lexical) { r.lexical = outer }

func fail(at syntax.Pos, code, format string, args ...any) {
	panic(syntax.Errorf(at, code, format, args...))
}

func (r *resolver) expr(place *syntax.Expr) {
	defer r.restore(r.lexical)
	switch e := (*place).(type) {
	case *syntax.VarRef:
		r.reference(e)
	case *syntax.ContextItem:
		e.Inner = r.inner
	case *syntax.Root:
		e.Inner = r.inner
	case *syntax.Path:
		r.path(e)
	case *syntax.Step:
		r.step(e)
	case *syntax.Filter:
		r.expr(&e.Base)
		r.setFocus()
		r.predicates(e.Predicates)
	case *syntax.Map:
		r.expr(&e.Left)
		r.setFocus()
		r.expr(&e.Right)
	case *syntax.FLWOR:
		r.clauses(e.Clauses, &e.Return)
	case *syntax.Quantified:
		r.clauses(e.Clauses, &e.Satisfies)
	case *syntax.Typeswitch:
		r.typeswitch(e)
	case *syntax.InstanceOf:
		r.expr(&e.Operand)
		r.sequenceType(e.Type)
	case *syntax.Treat:
		r.expr(&e.Operand)
		r.sequenceType(e.Type)
	case *syntax.Cast:
		r.expr(&e.Operand)
		r.cast(e)
	case *syntax.Call:
		syntax.Operands(e, r.expr)
		*place = r.call(e)
	case *syntax.Constructor:
		r.constructor(e)
	default:
		syntax.Operands(e, r.expr)
	}
}

func (r *resolver) setFocus() { r.loops, r.inner = r.loops+1, true }

func (r *resolver) path(e *syntax.Path) {
	r.expr(&e.From)
	r.setFocus()
	steps := e.Steps[:0]
	for _, step := range e.Steps {
		r.expr(&step)
		if n := len(steps); n > 0 && fuse(steps[n-1], step) {
			continue
		}
		steps = append(steps, step)
	}
	e.Steps = steps
}

// fuse turns descendant-or-self::node()/child::x into descendant::x, in first, where that is the same.
func fuse(first, second syntax.Expr) bool {
	a, _ := first.(*syntax.Step)
	b, _ := second.(*syntax.Step)
	if a == nil || b == nil || a.Axis != syntax.DescendantOrSelf || a.Test.Kind != syntax.AnyNode || len(a.Predicates) > 0 {
		return false
	}
	if b.Axis != syntax.Child && b.Axis != syntax.Descendant || b.Positional() {
		return false
	}
	*a = *b
	a.Axis = syntax.Descendant
	return true
}

func (r *resolver) step(e *syntax.Step) {
	if e.Axis == syntax.Referent && r.Strict {
		fail(e.At, "XPST0003", `"=>" needs a function call after it; following references is an addition that --strict turns off`)
	}
	r.nodeTest(&e.Test)
	r.predicates(e.Predicates)
}

func (r *resolver) predicates(list []syntax.Expr) {
	for i := range list {
		r.expr(&list[i])
		if e, ok := list[i].(*syntax.Range); ok && !r.Strict {
			list[i] = &syntax.PositionRange{At: e.At, From: e.From, To: e.To}
		}
	}
}

func (r *resolver) typeswitch(e *syntax.Typeswitch) {
	r.expr(&e.Operand)
	outer := r.lexical
	for i := range e.Cases {
		c := &e.Cases[i]
		for _, t := range c.Types {
			r.sequenceType(t)
		}
		if c.Var != nil {
			r.bind(c.Var, syntax.ShapeOf(e.Operand))
		}
		r.expr(&c.Return)
		r.restore(outer)
	}
}
