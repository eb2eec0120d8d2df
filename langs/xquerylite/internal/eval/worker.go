package eval

import (
	"context"
	"errors"
	"slices"

	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Compiled code keeps all its state in a Frame, so another goroutine can run a part of it in a frame
// of its own. That frame needs only the values of the variables that the part reads.

// A Closure is what such frames start from. It never changes.
type Closure struct {
	cells, globals []Cell
	routines       int
	run            *run // the settings that they inherit
}

// Capture compiles the taking of a Closure for code that reads some variables, and nothing else outside itself.
// It gives nil if one holds a node, since a node belongs to one goroutine, or if computing one fails.
func (c Compiler) Capture(variables []*syntax.Variable) func(*Frame) *Closure {
	bindings := make([]*binding, len(variables))
	for i, v := range variables {
		if bindings[i] = c.bindingOf(v); bindings[i] == nil || bindings[i].inline != nil {
			return func(*Frame) *Closure { return nil }
		}
	}
	return func(f *Frame) *Closure {
		r := f.run
		closure := &Closure{make([]Cell, len(f.Cells)), make([]Cell, len(r.globals)), len(r.spareFrames), &run{budget: r.budget, now: r.Now()}}
		if r.profile != nil {
			closure.run.profile = &Profile{operators: make([]measurement, len(r.profile.operators))}
		}
		for _, b := range bindings {
			if !f.Try(func(f *Frame) bool { return closure.take(b, b.cell(f)) }) {
				return nil
			}
		}
		return closure
	}
}

func (c *Closure) take(b *binding, cell *Cell) bool {
	if b.replay != nil && cell.N == tooLarge || cell.State != nil || cell.rest != nil || cell.Item.IsNode() || slices.ContainsFunc(cell.Items, Item.IsNode) {
		return false
	}
	cells := c.cells
	if b.global {
		cells = c.globals
	}
	cells[b.slot] = Cell{Item: cell.Item, Items: cell.Items, N: cell.N}
	return true
}

// NewFrame returns a frame that sees env and nothing else of the Host, and that gives up once it holds ceiling bytes.
func (c *Closure) NewFrame(ctx context.Context, env *langs.Env, ceiling int64) *Frame {
	r := &run{Host: workerHost{env: env}, ctx: ctx, budget: c.run.budget, ceiling: ceiling, now: c.run.now}
	r.globals, r.spareFrames = slices.Clone(c.globals), make([][]*Frame, c.routines)
	if c.run.profile != nil {
		r.profile = &Profile{operators: slices.Clone(c.run.profile.operators)}
	}
	r.openSpace(ceiling)
	r.space.Overflow = r.giveUp
	context.AfterFunc(ctx, func() { r.cancelled.Store(true) })
	return &Frame{Cells: slices.Clone(c.cells), run: r}
}

type workerHost struct {
	Host
	env *langs.Env
}

func (h workerHost) Env() *langs.Env { return h.env }

var errOverCeiling = errors.New("a worker holds more than its share of the memory")

// IsWorker reports whether the frame is one that NewFrame made, or one that such a frame has called.
func (f *Frame) IsWorker() bool { return f.run.ceiling > 0 }

// IsOverCeiling reports whether a worker's frame gave up for want of memory, as another would again.
func (f *Frame) IsOverCeiling() bool { return f.run.overCeiling }

func (r *run) giveUp() {
	r.overCeiling = true
	panic(halt{errOverCeiling})
}

// Attempt runs work in a worker's frame, and reports whether it came to its end. If not, for whatever
// reason, the frame is spoilt. The query's own frame must then do the work, and so meets any error in its turn.
func (f *Frame) Attempt(work func()) (done bool) {
	defer func() { _ = recover() }()
	work()
	return true
}

// Absorb adds the rows that a worker's operators gave to the profile of f's run.
// Their time counts as that of the operator that waited for them.
func (f *Frame) Absorb(worker *Frame) {
	if f.run.profile == nil {
		return
	}
	for i, m := range worker.run.profile.operators {
		f.run.profile.operators[i].rows += m.rows
		f.run.profile.operators[i].runs += m.runs
	}
}
