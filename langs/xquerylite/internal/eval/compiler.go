package eval

import (
	"fmt"

	"xmledge/langs/xquerylite/internal/syntax"
)

type (
	// A Sink receives an item. It returns false if it wants no more.
	Sink func(f *Frame, item Item) bool
	// A Run evaluates something. It returns false if, and only if, its Sink (or next Run) did.
	Run func(f *Frame) bool
	// A Source is a compiled sequence that has yet to be given its Sink. Call it exactly once.
	Source func(sink Sink) Run
	// A Single evaluates to at most one item.
	Single func(f *Frame) Item
	// A Test evaluates to an effective boolean value.
	Test func(f *Frame) bool
	// Tuples are compiled FLWOR clauses. The Run they give binds their variables
	// and calls body, once for each tuple. Call them exactly once.
	Tuples func(body Run) Run
)

// A Planner offers faster operators with the plain walk's answers. It is asked
// about each expression, outermost first, and at each FLWOR or quantifier clause.
type Planner interface {
	// Expr returns an operator for e, or nil. For a fallback it may use c.Walk(e).
	Expr(c Compiler, e syntax.Expr) Source
	// Clauses returns an operator for input followed by the first n clauses, or n = 0.
	Clauses(c Compiler, input Tuples, clauses []syntax.Clause) (output Tuples, n int)
}

// A Compiler compiles expressions under one focus. It is a small value: changing the focus makes a new one.
type Compiler struct {
	*routine
	focus Slot // its Item, N and Size are the context item, position and size
}

// A routine is the code that runs in one Frame: the main expression, a function's body or a global's value.
type routine struct {
	program    *Program
	number     int
	cells      int
	weight     int
	isFunction bool
	body       Run // pushes to the frame's out
	bindings   map[*syntax.Variable]*binding
	carried    map[syntax.Expr]*column // by the latest Cargo that has each
}

// A Slot is the index of a Cell in a Frame.
type Slot int

// NewSlot reserves a Cell in the frames of the code being compiled.
func (c Compiler) NewSlot() Slot {
	c.cells++
	return Slot(c.cells - 1)
}

// WithFocus returns a Compiler for a step or predicate. Before running its code, set the slot's Cell.
func (c Compiler) WithFocus() (Compiler, Slot) {
	c.focus = c.NewSlot()
	return c, c.focus
}

func (c Compiler) planned(e syntax.Expr) Source {
	if c.program.planner == nil {
		return nil
	}
	if col := c.columnFor(e); col != nil {
		return col.source(c)
	}
	return c.program.planner.Expr(c, e)
}

// Source compiles e as a sequence.
func (c Compiler) Source(e syntax.Expr) Source {
	if source := c.planned(e); source != nil {
		return source
	}
	return c.Walk(e)
}

// Walk is Source without asking the Planner about e itself.
func (c Compiler) Walk(e syntax.Expr) Source {
	if single := c.nativeSingle(e); single != nil {
		return single.Source()
	}
	switch e := e.(type) {
	case *syntax.VarRef:
		return c.variable(e)
	case *syntax.Root:
		return c.everyDocument(e.At)
	case *syntax.Sequence:
		return concatenation(e.Items, c.Source)
	case *syntax.Range:
		return c.span(e).source
	case *syntax.SetOperation:
		return c.setOperation(e)
	case *syntax.Path:
		return c.path(e, inOrder)
	case *syntax.Filter:
		return c.filter(e)
	case *syntax.Map:
		return c.forEach(c.Source(e.Left), e.Right, Compiler.Source)
	case *syntax.FLWOR:
		return c.flwor(e, c.Source)
	case *syntax.If:
		return c.conditional(e, c.Source)
	case *syntax.Switch:
		return c.switchOnValue(e)
	case *syntax.Typeswitch:
		return c.switchOnType(e)
	case *syntax.Treat:
		return c.checked(c.Source(e.Operand), e.Type, treatAs)
	case *syntax.Call:
		return c.call(e)
	}
	panic(fmt.Sprintf("eval: cannot compile %T", e))
}

// nativeSingle compiles the expressions that are computed as one item, and returns nil for the others.
func (c Compiler) nativeSingle(e syntax.Expr) Single {
	if test := c.nativeTest(e); test != nil {
		return func(f *Frame) Item { return boolean(test(f)) }
	}
	switch e := e.(type) {
	case *syntax.Literal:
		return constant(literal(e))
	case *syntax.VarRef:
		return c.singleVariable(e)
	case *syntax.ContextItem:
		return c.contextItem(e)
	case *syntax.Root:
		if e.Inner {
			return c.root(e)
		}
	case *syntax.Arithmetic:
		return c.arithmetic(e)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.ValueComparison:
		return c.valueComparison(e)
	case *syntax.NodeComparison:
		return c.nodeComparison(e)
	case *syntax.Cast:
		return c.cast(e)
	case *syntax.Constructor:
		return c.constructor(e)
	case *syntax.Call:
		return c.singleCall(e)
	}
	return nil
}

// nativeTest compiles the expressions that are computed as a bool, and returns nil for the others.
func (c Compiler) nativeTest(e syntax.Expr) Test {
	switch e := e.(type) {
	case *syntax.Logic:
		left, right := c.Test(e.Left), c.Test(e.Right)
		if e.Op == "and" {
			return func(f *Frame) bool { return left(f) && right(f) }
		}
		return func(f *Frame) bool { return left(f) || right(f) }
	case *syntax.GeneralComparison:
		return c.generalComparison(e)
	case *syntax.Quantified:
		return c.quantified(e)
	case *syntax.InstanceOf:
		return c.instanceOf(e)
	case *syntax.Cast:
		if e.Castable {
			return c.castable(e)
		}
	case *syntax.Call:
		return c.testCall(e)
	}
	return nil
}

// Single compiles e where more than one item is a type error.
func (c Compiler) Single(e syntax.Expr) Single { return c.singleOf(c.planned(e), e) }

// singleOf is Single, given what the Planner has made of e.
func (c Compiler) singleOf(source Source, e syntax.Expr) Single {
	if source == nil {
		if single := c.nativeSingle(e); single != nil {
			return single
		}
		source = c.Walk(e)
	}
	return c.lastOf(source, func(f *Frame, held *Cell, item Item) bool {
		if !held.Item.IsEmpty() {
			fail(e.Pos(), "XPTY0004", "got more than one item, want at most one; pick one with (...)[1], or take each in turn with for")
		}
		held.Item = item
		return true
	})
}

// lastOf returns the Item that keep leaves in its cell, which starts empty.
func (c Compiler) lastOf(source Source, keep func(f *Frame, held *Cell, item Item) bool) Single {
	slot := c.NewSlot()
	run := source(func(f *Frame, item Item) bool { return keep(f, &f.Cells[slot], item) })
	return func(f *Frame) Item {
		f.Cells[slot].Item = Item{}
		run(f)
		return f.Cells[slot].Item
	}
}

// Test compiles e for its effective boolean value.
func (c Compiler) Test(e syntax.Expr) Test {
	source := c.planned(e)
	if source == nil {
		if test := c.nativeTest(e); test != nil {
			return test
		}
		if syntax.ShapeOf(e).Has(syntax.OnlyNodes) {
			return nonEmpty(c.walkInAnyOrder(e))
		}
		if text := c.nativeText(e); text != nil {
			return func(f *Frame) bool { return text(f) != "" }
		}
		if single := c.nativeSingle(e); single != nil {
			return single.truth(e.Pos())
		}
		source = c.Walk(e)
	}
	return c.deciding(source, e.Pos()).truth(e.Pos())
}

// deciding returns the item that decides a sequence's effective boolean value.
func (c Compiler) deciding(source Source, at syntax.Pos) Single {
	return c.lastOf(source, func(_ *Frame, held *Cell, item Item) bool {
		if !held.Item.IsEmpty() {
			fail(at, "FORG0006", "a sequence of several items that starts with %s is neither true nor false", held.Item.TypeName())
		}
		held.Item = item
		return !item.IsNode()
	})
}

// AnyOrder compiles e for a consumer that minds neither order nor duplicates.
func (c Compiler) AnyOrder(e syntax.Expr) Source {
	if source := c.planned(e); source != nil {
		return source
	}
	return c.walkInAnyOrder(e)
}

func (c Compiler) walkInAnyOrder(e syntax.Expr) Source {
	switch e := e.(type) {
	case *syntax.Path:
		return c.path(e, anyOrder)
	case *syntax.SetOperation:
		if e.Op == "union" {
			return concatenation([]syntax.Expr{e.Left, e.Right}, func(side syntax.Expr) Source { return onlyNodes(c.AnyOrder(side), e) })
		}
	}
	return c.Walk(e)
}

func nonEmpty(source Source) Test {
	run := source(func(*Frame, Item) bool { return false })
	return func(f *Frame) bool { return !run(f) }
}

// Source returns the sequence of the one item, or the empty one.
func (s Single) Source() Source {
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			item := s(f)
			return item.IsEmpty() || sink(f, item)
		}
	}
}

func (s Single) truth(at syntax.Pos) Test {
	return func(f *Frame) bool { return truth(s(f), at) }
}

func constant(item Item) Single { return func(*Frame) Item { return item } }

// A Collect evaluates a whole sequence. The items are valid until the caller
// releases owner, which is nil if they are a variable's own.
type Collect func(f *Frame) (items []Item, owner *Buffer)

// Collect compiles e as a sequence in memory.
func (c Compiler) Collect(e syntax.Expr) Collect {
	held, gather := c.Held(e), c.Gather(c.Source(e), e.Pos())
	return func(f *Frame) ([]Item, *Buffer) {
		if items, ok := held(f); ok && items.rest == nil {
			return items.Items, nil
		}
		buffer := gather(f)
		return buffer.Items, buffer
	}
}

// Hold is Collect for a sequence that need not fit in memory.
func (c Compiler) Hold(e syntax.Expr) func(*Frame) (items List, owner *Buffer) {
	held, gather := c.Held(e), c.gatherWith(c.Source(e), e.Pos(), (*Buffer).Keep)
	return func(f *Frame) (List, *Buffer) {
		if items, ok := held(f); ok {
			return items, nil
		}
		buffer := gather(f)
		return buffer.List(), buffer
	}
}

// Gather compiles the reading of source into a new Buffer.
func (c Compiler) Gather(source Source, at syntax.Pos) func(*Frame) *Buffer {
	return c.gatherWith(source, at, (*Buffer).Add)
}

func (c Compiler) gatherWith(source Source, at syntax.Pos, add func(*Buffer, Item)) func(*Frame) *Buffer {
	slot := c.NewSlot()
	run := source(func(f *Frame, item Item) bool {
		add(f.Cells[slot].Buffer, item)
		return true
	})
	return func(f *Frame) *Buffer {
		f.Cells[slot].Buffer = f.NewBuffer(at)
		run(f)
		return f.Cells[slot].take()
	}
}
