package memory

import (
	"context"
	"math"

	"xmledge/langs"
)

// Query returns a query that runs in a share of the pool.
func (p *Pool) Query(query langs.Query) langs.Query { return pooled{query, p} }

type pooled struct {
	langs.Query
	pool *Pool
}

// Run passes over the results that it has given, if it has to begin again.
func (q pooled) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	given, runs := 0, 0
	var refused error
	err := q.pool.Run(ctx, func(bytes int64) error {
		runs++
		q.pool.confine(env, bytes, runs == 1)
		found, failedInEmit := 0, false
		err := langs.Run(ctx, q.Query, env, 0, func(item langs.Item) error {
			if found++; found <= given {
				return nil
			}
			given, failedInEmit = found, true
			err := q.pool.handOn(env, item, emit)
			failedInEmit = err != nil
			return err
		})
		if failedInEmit { // A result may be half written, so it is too late to begin again.
			refused, err = err, nil
		}
		return err
	})
	if refused != nil {
		return refused
	}
	return err
}

// confine keeps a query within its share. What a snapshot has at hand is not counted against
// that, and would be more than a small share.
func (p *Pool) confine(env *langs.Env, share int64, first bool) {
	const small = 16 << 20
	env.Memory, env.CanRetry = share, first && share < p.limits().Most/2
	if env.Snapshot != nil {
		env.Snapshot.SetFrugal(share < min(small, p.limits().Most/2))
	}
}

// handOn lets emit read as long a value as it could if the query ran alone.
func (p *Pool) handOn(env *langs.Env, item langs.Item, emit func(langs.Item) error) error {
	if s := env.Snapshot; s != nil {
		own := s.LimitValues(0)
		defer s.LimitValues(own)
		if own > 0 {
			s.LimitValues(int(min(p.limits().Most, math.MaxInt32)))
		}
	}
	return emit(item)
}

// Explain needs a share too, since it may run the query to measure it.
func (q pooled) Explain(ctx context.Context, env *langs.Env) (plan string, err error) {
	err = q.pool.Run(ctx, func(bytes int64) error {
		q.pool.confine(env, bytes, false)
		plan, err = q.Query.Explain(ctx, env)
		return err
	})
	return plan, err
}
