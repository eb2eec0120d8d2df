package daemon

import (
	"context"
	"reflect"
	"slices"
	"time"

	"xmledge/conf"
	"xmledge/internal/live/standing"
)

// A pass is a group of standing queries at work on their sources.
type pass struct {
	queries []conf.Standing
	stop    func() // and wait
}

// KeepStanding is the Service that runs the standing queries. Only at the start
// is a mistake in one an error. A reload disturbs only the passes whose queries it changes.
func KeepStanding(ctx context.Context, d *Daemon) error {
	if err := d.engine.Standing.Check(); err != nil {
		return err
	}
	passes := []pass{start(ctx, nil, d.tendStanding)}
	defer func() {
		for _, p := range passes {
			p.stop()
		}
	}()
	reloads := -1
	for state := range d.States(ctx) {
		if state.Reloads == reloads {
			continue
		}
		reloads = state.Reloads
		groups := standing.Groups(d.engine.Settings().Standing)
		passes = slices.DeleteFunc(passes, func(p pass) bool {
			i := slices.IndexFunc(groups, func(group []conf.Standing) bool { return reflect.DeepEqual(group, p.queries) })
			if i >= 0 {
				groups = slices.Delete(groups, i, i+1)
			} else if p.queries != nil {
				p.stop()
			}
			return i < 0 && p.queries != nil
		})
		for _, group := range groups {
			passes = append(passes, start(ctx, group, func(ctx context.Context) { d.runStanding(ctx, group) }))
		}
	}
	return nil
}

func start(ctx context.Context, queries []conf.Standing, run func(context.Context)) pass {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		run(ctx)
	}()
	return pass{queries, func() {
		cancel()
		<-done
	}}
}

func (d *Daemon) tendStanding(ctx context.Context) {
	for last := ""; ctx.Err() == nil; Sleep(ctx, roundEvery) {
		if state, _ := d.board.current(); state.Pending > 0 {
			continue // The update under way does it.
		}
		if err := d.engine.Standing.Tend(ctx); err != nil && ctx.Err() == nil && err.Error() != last {
			last = err.Error()
			d.log.Error("standing queries: " + last)
		}
	}
}

// The time before a standing query that has stopped is tried again doubles between these.
const (
	firstStandingRetry = 2 * time.Second
	lastStandingRetry  = 5 * time.Minute
)

func (d *Daemon) runStanding(ctx context.Context, group []conf.Standing) {
	for retry := firstStandingRetry; ctx.Err() == nil; retry = min(2*retry, lastStandingRetry) {
		streams, readsStore, err := d.engine.Standing.Streams(group)
		if readsStore {
			d.awaitFirstUpdate(ctx)
		}
		began := time.Now()
		if streams.Retry = retry; err == nil {
			err = streams.Run(ctx)
		}
		if err != nil && ctx.Err() == nil {
			d.log.Error(err.Error())
		}
		if time.Since(began) > 2*lastStandingRetry {
			retry = firstStandingRetry
		}
		Sleep(ctx, retry-time.Since(began))
	}
}

// awaitFirstUpdate lets the stored documents that a query joins be indexed before its first window.
func (d *Daemon) awaitFirstUpdate(ctx context.Context) {
	for state := range d.States(ctx) {
		if state.Pending == 0 || state.Error != "" {
			return
		}
	}
}
