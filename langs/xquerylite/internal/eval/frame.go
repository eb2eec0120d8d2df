package eval

import "xmledge/langs/xquerylite/internal/syntax"

// Limits that keep recursion within the Go stack.
const (
	// MaxCallDepth is how deep declared functions may call each other.
	MaxCallDepth = 20_000
	// maxWeight bounds the sum of the weights of the routines on the stack.
	maxWeight = 300_000
)

// A Frame holds the state of one evaluation of a routine.
type Frame struct {
	Cells  []Cell
	run    *run
	out    Sink   // where the routine's result goes,
	caller *Frame // and in which frame
}

// A Cell is one operator's or variable's state. Each uses the fields that it needs.
type Cell struct {
	Item     Item
	Items    []Item
	rest     *rowRange // of a variable: the items after Items
	failure  *Failure  // of a variable: what reading it raises, if N says so
	Buffer   *Buffer   // owned by the cell; nil while its operator is not active
	N, Size  int
	Stamp    uint64 // of a variable: changes whenever it is bound
	Declined bool   // the operator's sink returned false
	State    any
}

// Bind gives the variable that BindItem declared a value.
func (c *Cell) Bind(item Item) {
	c.Item = item
	c.Stamp++
}

func (c *Cell) bindAll(items List) {
	c.Items, c.rest = items.Items, items.rest
	c.Stamp++
}

func (c *Cell) list() List { return List{c.Items, c.rest} }

// take passes the ownership of the cell's Buffer to the caller.
func (c *Cell) take() *Buffer {
	buffer := c.Buffer
	c.Buffer = nil
	return buffer
}

// Poll stops the query if it has been cancelled. Every loop calls it; it costs one load.
func (f *Frame) Poll() { f.run.poll() }

// toCaller is the Sink of a routine's body.
func toCaller(f *Frame, item Item) bool { return f.out(f.caller, item) }

// frame returns a Frame for callee. Its cells may hold stale values.
func (r *run) frame(callee *routine) *Frame {
	spare := &r.spareFrames[callee.number]
	if last := len(*spare) - 1; last >= 0 {
		f := (*spare)[last]
		*spare = (*spare)[:last]
		return f
	}
	return &Frame{Cells: make([]Cell, callee.cells), run: r}
}

// invoke runs callee in inner, which it then takes back. The result goes to sink, in f.
func (f *Frame) invoke(callee *routine, inner *Frame, sink Sink, at syntax.Pos) bool {
	r := f.run
	r.poll()
	r.depth, r.weight = r.depth+1, r.weight+callee.weight
	if r.depth > MaxCallDepth || r.weight > maxWeight {
		fail(at, "XPDY0130", "recursion passed its limit after %d nested calls (at most %d, fewer for a large function): does it end?", r.depth-1, MaxCallDepth)
	}
	inner.out, inner.caller = sink, f
	more := callee.body(inner)
	r.depth, r.weight = r.depth-1, r.weight-callee.weight
	r.spareFrames[callee.number] = append(r.spareFrames[callee.number], inner)
	return more
}

// weigh estimates the stack that evaluating e takes, in operators. Those that
// push to each other are on the stack together, and others one at a time.
func weigh(e syntax.Expr) int {
	sum, most := 0, 0
	syntax.Operands(e, func(operand *syntax.Expr) {
		w := weigh(*operand)
		sum, most = sum+w+1, max(most, w)
	})
	switch e.(type) {
	case *syntax.FLWOR, *syntax.Quantified, *syntax.Path, *syntax.Step, *syntax.Filter, *syntax.Map, *syntax.SetOperation:
		return 1 + sum
	}
	return 1 + most
}
