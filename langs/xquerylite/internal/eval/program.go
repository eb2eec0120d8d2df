package eval

import (
	"context"
	"time"

	"xmledge/langs/xquerylite/internal/syntax"
)

// A Program is a compiled query. It is safe for concurrent use.
type Program struct {
	options   Options
	planner   Planner
	plan      *planNode
	parent    *planNode // of the operators being compiled
	operators int       // how many are measured
	main      *routine
	routines  int
	functions map[*syntax.Function]*function
	globals   map[*syntax.Variable]*binding
	circular  []*syntax.Variable // globals that may depend on themselves
	strict    bool
	follows   bool // references

	wanted map[*syntax.OrderBy]int // see noteSliced
}

// Options say how a module is compiled.
type Options struct {
	Strict  bool
	Planner Planner // nil for the plain walk
	Limit   int     // how many results are likely to be wanted; 0 for all
	Measure bool    // each run fills in its Input's Profile
}

// Compile compiles a resolved module.
func Compile(m *syntax.Module, options Options) (program *Program, err error) {
	defer catch(&err)
	top := &planNode{}
	p := &Program{
		options: options, planner: options.Planner, strict: options.Strict, plan: top, parent: top, circular: mayDependOnThemselves(m), follows: followsReferences(m),
		functions: map[*syntax.Function]*function{}, globals: map[*syntax.Variable]*binding{},
		wanted: map[*syntax.OrderBy]int{},
	}
	for _, g := range m.Globals {
		p.declareGlobal(g)
	}
	for _, f := range m.Functions {
		p.declareFunction(f)
	}
	for _, g := range m.Globals {
		p.defineGlobal(g)
	}
	for _, f := range m.Functions {
		p.defineFunction(f)
	}
	c := p.newRoutine(m.Body)
	c.noteSliced(m.Body, options.Limit)
	c.body, p.main = c.Source(m.Body)(toCaller), c.routine
	return p, nil
}

// newRoutine returns a Compiler for code that evaluates body, which may be nil, in a frame of its own.
func (p *Program) newRoutine(body syntax.Expr) Compiler {
	r := &routine{program: p, number: p.routines, cells: 1, weight: 1, bindings: map[*syntax.Variable]*binding{}, carried: map[syntax.Expr]*column{}}
	p.routines++
	if body != nil {
		if r.weight = weigh(body); r.weight > maxWeight/2 {
			fail(body.Pos(), "XPDY0130", "this expression is over the limit of %d operators at work together", maxWeight/2)
		}
	}
	return Compiler{routine: r}
}

// Input is what one run of a Program works on.
type Input struct {
	Host Host
	// Context is the context item. If it is empty, the query starts from the Host's documents.
	Context Item
	// Budget is how many bytes the run may hold at once.
	Budget int64
	// Profile must be set for a Program that measures.
	Profile *Profile
}

// Run evaluates the query and passes each item to yield, until that returns
// false. An error in the query is a *Failure. A tree.Fault is left to the caller.
func (p *Program) Run(ctx context.Context, in Input, yield func(Item) bool) (err error) {
	defer catch(&err)
	r := &run{Host: in.Host, ctx: ctx, context: in.Context, budget: in.Budget}
	r.openSpace(r.budget)
	defer r.space.Close()
	if p.follows && in.Context.IsEmpty() { // Runs with a context item are many and short, and share their tables.
		defer r.References().Borrow(r.space)()
	}
	r.globals, r.spareFrames = make([]Cell, len(p.globals)), make([][]*Frame, p.routines)
	if r.profile = in.Profile; p.options.Measure {
		*r.profile = Profile{operators: make([]measurement, p.operators+1), since: time.Now()}
	}
	if ctx.Done() != nil {
		r.cancelled.Store(ctx.Err() != nil)
		defer context.AfterFunc(ctx, func() { r.cancelled.Store(true) })()
	}
	if steps, counted := ctx.Value(maxStepsKey{}).(int); counted {
		r.stepsLeft = steps
		r.cancelled.Store(true)
	}
	r.poll()
	f := r.frame(p.main)
	f.out, r.weight = func(_ *Frame, item Item) bool { return yield(item) }, p.main.weight
	for _, v := range p.circular {
		p.globals[v].cell(f)
	}
	p.main.body(f)
	return nil
}
