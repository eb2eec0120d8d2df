package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"xmledge/conf"
	"xmledge/internal/engine/presence"
	"xmledge/internal/live/standing"
	"xmledge/internal/model/window"
	"xmledge/langs"
	"xmledge/store"
)

func requestOf(q conf.Standing) StreamRequest {
	return StreamRequest{Request: Request{Language: q.Lang, Text: q.Query}, Sources: q.Sources, Follow: true}
}

// Check returns the mistakes in the settings' standing queries, each with its line.
func (s Standing) Check() error {
	setup := s.engine.Setup()
	var mistakes []error
	for i, q := range setup.Settings.Standing {
		var err error
		if len(q.Sources) == 0 {
			_, err = setup.compile(requestOf(q).Request)
		} else {
			_, _, err = s.engine.Streams.compile(requestOf(q))
		}
		if err != nil {
			mistakes = append(mistakes, setup.Settings.Errorf(fmt.Sprintf("standing[%d].query", i), "%v", err))
		}
	}
	return errors.Join(mistakes...)
}

// arrivalTimeout bounds a query on one document if the settings do not: the store's writer is held meanwhile.
const arrivalTimeout = time.Minute

func (s Standing) arrivals() standing.Arrivals {
	setup := s.engine.Setup()
	return standing.Arrivals{
		Queries: slices.DeleteFunc(slices.Clone(setup.Settings.Standing), func(q conf.Standing) bool { return len(q.Sources) > 0 }),
		Compile: func(q conf.Standing) (langs.Query, error) { return setup.compile(requestOf(q).Request) },
		InShare: s.engine.pool.Query,
		Env:     setup.env,
		Timeout: cmp.Or(setup.Settings.Query.Timeout.Duration, arrivalTimeout),
		Log:     s.engine.options.Log,
	}
}

// answerArrivals leaves the work to a daemon in another process, whose settings may differ.
func (s Standing) answerArrivals(ctx context.Context, w *store.Writer) error {
	arrivals := s.arrivals()
	if len(arrivals.Queries) == 0 || s.engine.options.Temporary {
		return nil
	}
	if daemon, running := presence.Read(s.engine.path); running && daemon.PID != os.Getpid() {
		return nil
	}
	return arrivals.Update(ctx, w)
}

// Tend gives the standing queries the documents that other processes
// have stored, and drops the rows that have grown too old. It writes only if there are any.
func (s Standing) Tend(ctx context.Context) error {
	queries := s.engine.Settings().Standing
	if len(queries) == 0 {
		return nil
	}
	st, err := s.engine.Store()
	if err != nil {
		return err
	}
	behind := false
	err = s.engine.Read(func(env *langs.Env) (err error) {
		behind, err = s.arrivals().Behind(env.Snapshot)
		return err
	})
	if err == nil && behind {
		err = s.engine.Documents.CatchUp(ctx)
	}
	return errors.Join(err, standing.Expire(ctx, st, queries, time.Now()))
}

// Streams returns what runs a group of standing queries on their sources, and whether any reads stored documents.
func (s Standing) Streams(group []conf.Standing) (streams standing.Streams, readsStore bool, err error) {
	settings := s.engine.Settings()
	sharers := 0
	for _, all := range standing.Groups(settings.Standing) {
		sharers += len(all)
	}
	streams = standing.Streams{Queries: group, Reserve: s.engine.pool.Reserve, Log: s.engine.options.Log, Prepare: func(q conf.Standing) (window.Query, window.Options, error) {
		query, _, err := s.engine.Streams.compile(requestOf(q))
		return query, window.Options{
			Budget: s.engine.Budget().Query / int64(max(sharers, 1)),
			Open:   func() (*langs.Env, func(), error) { return s.openEnv(query) },
		}, err
	}}
	for _, q := range group {
		query, _, err := streams.Prepare(q)
		readsStore = readsStore || err == nil && query.ReadsStore()
	}
	if streams.Reading, err = s.engine.Streams.options(settings); err == nil {
		streams.Store, err = s.engine.openToWrite(s.engine.options.Context, true)
	}
	return streams, readsStore, err
}

// openEnv gives a query that reads the store a share for its joins. One on windows alone needs no more than they take.
func (s Standing) openEnv(query window.Query) (*langs.Env, func(), error) {
	env, closeEnv, err := s.engine.Streams.openEnv(query, Request{}, meter{})
	if err != nil || env.Snapshot == nil {
		return env, closeEnv, err
	}
	share, release := s.engine.pool.Take()
	env.Memory = share
	return env, func() {
		closeEnv()
		release()
	}, nil
}
