package eval

import (
	"strings"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A function is a declared function. Its arguments are evaluated before the call.
type function struct {
	*routine
	params []*binding
}

func (p *Program) declareFunction(declared *syntax.Function) {
	c := p.newRoutine(declared.Body)
	c.isFunction = true
	compiled := &function{routine: c.routine}
	for _, param := range declared.Params {
		b := &binding{slot: c.NewSlot(), single: param.Shape.Has(syntax.AtMostOne)}
		c.bindings[param], compiled.params = b, append(compiled.params, b)
	}
	p.functions[declared] = compiled
}

func (p *Program) defineFunction(declared *syntax.Function) {
	c := Compiler{routine: p.functions[declared].routine}
	c.body = c.checked(c.Source(declared.Body), declared.Result, passedAs)(toCaller)
}

func (c Compiler) callDeclared(e *syntax.Call) Source {
	callee := c.program.functions[e.Declared]
	args := make([]func(*Frame, *Cell), len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.argument(arg, e.Declared.Params[i].Type, callee.params[i])
	}
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			inner := f.run.frame(callee.routine)
			for i, arg := range args {
				arg(f, &inner.Cells[callee.params[i].slot])
			}
			more := f.invoke(callee.routine, inner, sink, e.At)
			for _, param := range callee.params {
				inner.Cells[param.slot].take().Release()
			}
			return more
		}
	}
}

// argument compiles the passing of e into a parameter's cell. A sequence that is held, and needs no conversion, is shared.
func (c Compiler) argument(e syntax.Expr, declared *syntax.SequenceType, param *binding) func(*Frame, *Cell) {
	t := sequenceType{xdm.SequenceType{Item: xdm.AnyItem{}, Occurs: xdm.ZeroOrMore}}
	if declared != nil {
		t = compileType(declared)
	}
	if param.single {
		value := c.coerced(e, t)
		if sharesText(e) {
			return func(f *Frame, cell *Cell) { cell.Bind(value(f)) }
		}
		return func(f *Frame, cell *Cell) {
			cell.Bind(value(f))
			if text, ok := cell.Item.Atom.(xdm.String); ok && len(text) > shortText {
				cell.Buffer = f.NewBuffer(e.Pos())
				cell.Buffer.Add(cell.Item)
			}
		}
	}
	add := (*Buffer).Keep
	if c.isFunction {
		add = (*Buffer).Add // A recursion that runs away must not fill the disk.
	}
	if syntax.ShapeOf(e).Has(syntax.AtMostOne) && sharesText(e) {
		add = func(b *Buffer, item Item) { b.Items = append(b.Items, item) }
	}
	held, gather := c.Held(e), c.gatherWith(c.heldTo(c.Source(e), t, passedAs, e.Pos()), e.Pos(), add)
	return func(f *Frame, cell *Cell) {
		items, ok := held(f)
		if !ok || declared != nil && !t.matchesAll(items) {
			cell.Buffer = gather(f)
			items = cell.Buffer.List()
		}
		cell.bindAll(items)
	}
}

// shortText is the length up to which a string argument is not counted against the budget.
const shortText = 1 << 10

// sharesText reports whether a string from e is part of one that is already held.
func sharesText(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.VarRef:
		return e.Var.Global || e.Var.Value == nil || sharesText(e.Var.Value)
	case *syntax.Call:
		return strings.HasPrefix(standardName(e), "substring") && sharesText(e.Args[0])
	}
	return false
}

// coerced compiles an argument whose type allows at most one item.
func (c Compiler) coerced(e syntax.Expr, t sequenceType) Single {
	if written, ok := e.(*syntax.Literal); ok {
		if converted, err := t.Coerce(literal(written)); err == nil {
			return constant(converted)
		}
	}
	value, at := c.Single(e), e.Pos()
	return func(f *Frame) Item { return t.coerce(value(f), at) }
}

// declareGlobal gives a global variable its cell among the run's.
func (p *Program) declareGlobal(g *syntax.Global) {
	p.globals[g.Var] = &binding{slot: Slot(len(p.globals)), global: true, single: g.Var.Shape.Has(syntax.AtMostOne)}
}

// defineGlobal compiles a global's value, which is computed when first needed, in a frame of its own.
func (p *Program) defineGlobal(g *syntax.Global) {
	b, at := p.globals[g.Var], g.Var.Name.At
	c := p.newRoutine(g.Value)
	if g.External {
		c.body = c.external(g)(toCaller)
	} else {
		c.body = c.checked(c.Source(g.Value), g.Var.Type, declaredAs)(toCaller)
	}
	b.replay = func(f *Frame, sink Sink) bool { return f.invoke(c.routine, f.run.frame(c.routine), sink, at) }
	canReplay := !b.single && !g.External && isGenerated(g.Value)
	b.compute = func(f *Frame, cell *Cell) {
		if cell.N == computing {
			fail(at, "XQDY0054", "the value of %s depends on itself", g.Var)
		}
		defer func() {
			if cell.N == computing { // It failed, perhaps under Try.
				cell.N = pending
			}
		}()
		b.fill(f, cell, g.Var, func(f *Frame) bool {
			return b.replay(f, func(_ *Frame, item Item) bool { return keep(cell, item, canReplay) })
		})
	}
}

// external compiles the value that the caller gives a variable, or else its default.
func (c Compiler) external(g *syntax.Global) Source {
	given := c.checked(func(sink Sink) Run {
		return func(f *Frame) bool {
			items, _ := f.run.Variable(g.Var.Name)
			return f.Push(items, sink)
		}
	}, g.Var.Type, passedAs)
	fallback := Single(func(*Frame) Item {
		fail(g.Var.Name.At, "XPDY0002", "the external variable %s has no value; give it with --var %s=VALUE", g.Var, g.Var.Name)
		return Item{}
	}).Source()
	if g.Value != nil {
		fallback = c.checked(c.Source(g.Value), g.Var.Type, declaredAs)
	}
	return func(sink Sink) Run {
		bound, unbound := given(sink), fallback(sink)
		return func(f *Frame) bool {
			if _, ok := f.run.Variable(g.Var.Name); ok {
				return bound(f)
			}
			return unbound(f)
		}
	}
}
