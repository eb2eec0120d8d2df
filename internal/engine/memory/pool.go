// Package memory shares one budget among all the work of a process. Limits come in, and each
// query, update of a view or run of indexing gets a share that it must stay within. Start at Pool.Run.
package memory

import (
	"context"
	"errors"
	"sync"
	"time"

	"xmledge/langs"
)

// Limits are a Pool's sizes, in bytes.
type Limits struct {
	Total int64
	// Most is the largest share, and Least the one that work gets when all is taken.
	Most, Least int64
	// Patience is how long work waits while no share comes back, before it makes do with what is free.
	Patience time.Duration
}

// A Pool hands out shares. Work never waits to begin: it takes two thirds of what is free, and
// sorts and joins on disk what does not fit. Only work that cannot do that waits for the largest
// share, one at a time. A Pool is safe for concurrent use.
type Pool struct {
	limits  func() Limits
	changed func(taken int64)
	turn    chan struct{} // held by the first of those who wait

	mu       sync.Mutex
	shares   int64         // of the work in progress
	extra    int64         // the part of that which is above Least
	reserved int64         // by work that does not end
	freed    chan struct{} // not nil while work waits; it receives whenever extra falls
}

// NewPool returns a pool whose limits may change. It tells changed how much is taken, one call at a time.
func NewPool(limits func() Limits, changed func(taken int64)) *Pool {
	return &Pool{limits: limits, changed: changed, turn: make(chan struct{}, 1)}
}

// Run calls work with a share. If that fails with langs.ErrMemory, it waits for the
// largest share and calls work again, so what can be done does not depend on the load.
func (p *Pool) Run(ctx context.Context, work func(bytes int64) error) error {
	share, release := p.Take()
	err := runIn(share, release, work)
	if !errors.Is(err, langs.ErrMemory) || share >= p.limits().Most {
		return err
	}
	larger, release := p.awaitLargest(ctx)
	if release == nil {
		return context.Cause(ctx)
	}
	return runIn(larger, release, work)
}

func runIn(share int64, release func(), work func(int64) error) error {
	defer release()
	return work(share)
}

// Take returns a share at once, and what gives it back.
func (p *Pool) Take() (bytes int64, release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	limits := p.limits()
	if p.freed != nil {
		return p.grant(limits, limits.Least) // Otherwise the work that waits might never have its turn.
	}
	return p.grant(limits, (limits.Total-p.reserved-p.shares)/3*2)
}

// grant needs mu.
func (p *Pool) grant(limits Limits, bytes int64) (int64, func()) {
	bytes = max(min(bytes, limits.Most), limits.Least)
	extra := bytes - limits.Least
	p.add(bytes, extra)
	return bytes, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.add(-bytes, -extra); extra > 0 {
			select {
			case p.freed <- struct{}{}:
			default:
			}
		}
	}
}

func (p *Pool) add(bytes, extra int64) {
	p.shares, p.extra = p.shares+bytes, p.extra+extra
	p.changed(p.shares + p.reserved)
}

// awaitLargest returns no release if ctx ends first.
func (p *Pool) awaitLargest(ctx context.Context) (bytes int64, release func()) {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return 0, nil
	}
	freed := make(chan struct{}, 1)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.freed = freed
	defer func() { p.freed = nil }()
	limits := p.limits()
	for stuck := false; !stuck && p.extra > 0 && limits.Total-p.reserved-p.extra < limits.Most; {
		p.mu.Unlock()
		select {
		case <-freed:
		case <-time.After(limits.Patience):
			stuck = true
		case <-ctx.Done():
		}
		if p.mu.Lock(); ctx.Err() != nil {
			return 0, nil
		}
	}
	return p.grant(limits, limits.Total-p.reserved-p.extra)
}

// Reserve counts bytes that are held for long, and were not asked for. A negative count gives them back.
func (p *Pool) Reserve(bytes int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reserved += bytes
	p.changed(p.shares + p.reserved)
}
