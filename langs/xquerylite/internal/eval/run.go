package eval

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A run is the state of one evaluation of a Program. It is the library's functions.Context.
type run struct {
	Host
	ctx           context.Context
	cancelled     atomic.Bool // also set throughout a run whose steps are counted
	stepsLeft     int
	context       Item
	globals       []Cell
	held, budget  int64
	ceiling       int64 // of a worker: it gives up once it holds more
	overCeiling   bool
	depth, weight int // of the routines on the stack
	now           time.Time
	regexes       regex.Cache
	constructed   *tree.Summary
	arguments     []Item
	shared        map[any]any
	profile       *Profile
	space         *spill.Space // for what can move to disk; held counts the rest
	packer        tree.Packer

	spareFrames   [][]*Frame // by routine
	spareBuffers  []*Buffer
	spareBuilders []*builder
}

func (r *run) openSpace(memory int64) {
	r.space = &spill.Space{Memory: memory, Held: func() int64 { return r.held }, Poll: r.poll}
}

// Space returns the run's share of memory for what can move to disk.
func (f *Frame) Space() *spill.Space { return f.run.space }

// Host returns the Host of the run.
func (f *Frame) Host() Host { return f.run.Host }

// Context returns the context of the run.
func (f *Frame) Context() context.Context { return f.run.ctx }

// HasContextItem reports whether the run was given a context item, in place of every document.
func (f *Frame) HasContextItem() bool { return !f.run.context.IsEmpty() }

// Shared returns the value that this run keeps under key, which it makes on first use.
func (f *Frame) Shared(key any, create func() any) any {
	r := f.run
	value, ok := r.shared[key]
	if !ok {
		if value = create(); r.shared == nil {
			r.shared = map[any]any{}
		}
		r.shared[key] = value
	}
	return value
}

func (r *run) poll() {
	if r.cancelled.Load() {
		r.halt()
	}
}

func (r *run) halt() {
	if err := r.Err(); err != nil {
		panic(halt{err})
	}
}

type maxStepsKey struct{}

// ErrTooManySteps ends a run that has taken the steps that WithMaxSteps allows.
var ErrTooManySteps = errors.New("the query takes too many steps")

// WithMaxSteps bounds the turns of all loops in a run. Unlike a timeout, that
// stops the same queries on every machine, which is what tests need.
func WithMaxSteps(ctx context.Context, steps int) context.Context {
	return context.WithValue(ctx, maxStepsKey{}, steps)
}

func (r *run) checkBudget(at syntax.Pos, coming int64) {
	if r.ceiling > 0 && r.held+coming > r.ceiling {
		r.giveUp()
	}
	if r.held+coming > r.budget {
		Check(r.overBudget(), at)
	}
}

func (r *run) overBudget() error {
	return needsMemory("this needs more than the query's memory limit of %s; select fewer items first, or raise --memory", humanize.IBytes(uint64(r.budget)))
}

func (r *run) Reserve(bytes int) error {
	if r.ceiling > 0 && r.held+int64(bytes) > r.ceiling {
		r.giveUp()
	}
	if bytes > 0 && r.held+int64(bytes) > r.budget {
		return r.overBudget()
	}
	r.held += int64(bytes)
	return nil
}

func (r *run) Err() error {
	switch {
	case !r.cancelled.Load():
		return nil
	case r.ctx.Err() != nil:
		return context.Cause(r.ctx)
	case r.stepsLeft == 0:
		return ErrTooManySteps
	}
	r.stepsLeft--
	return nil
}

func (r *run) Now() time.Time {
	if r.now.IsZero() {
		r.now = time.Now()
	}
	return r.now
}

func (r *run) Regexes() *regex.Cache {
	r.regexes.Context = r.ctx
	return &r.regexes
}
