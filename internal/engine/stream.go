package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/internal/live/stream"
	"xmledge/internal/model/result"
	"xmledge/internal/model/window"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
)

// StreamRequest is a query on streams.
type StreamRequest struct {
	Request
	// Sources has the absolute path of each stream, or stream.Stdin, by name.
	Sources        map[string]string
	Stdin          io.Reader
	Follow, Finite bool
	Window         conf.Window
	// Report is told of each fault after which the answer goes on.
	Report func(error)
}

// Streams answers requests on XML as it arrives.
type Streams struct{ engine *Engine }

// compile returns a query that its sources can answer, and how to read those.
func (s Streams) compile(r StreamRequest) (window.Query, stream.Options, error) {
	setup := s.engine.Setup()
	options, err := s.options(setup.Settings)
	if err == nil {
		r.Request, err = setup.checked(r.Request)
	}
	if err != nil {
		return nil, options, err
	}
	options.Stdin, options.Follow, options.Finite = r.Stdin, r.Follow, r.Finite
	name := cmp.Or(r.Language, DefaultLanguage)
	language, ok := setup.Registry.Languages[name].(window.Language)
	if !ok {
		return nil, options, fmt.Errorf("streams are asked in %s, not in %s", DefaultLanguage, name)
	}
	query, err := language.CompileStream(r.Text, r.Options)
	if err == nil {
		err = stream.Check(query, r.Sources, options)
	}
	return query, options, err
}

func (s Streams) options(settings *conf.Settings) (stream.Options, error) {
	catalogue, err := xmlscan.LoadCatalogue(settings.Catalogs...)
	if err != nil {
		return stream.Options{}, settings.Errorf("catalogs", "%v", err)
	}
	reading, encoding := s.engine.options.Reading, ""
	if reading.Encoding != nil {
		encoding = *reading.Encoding
	}
	recovers := reading.Recover != nil && *reading.Recover
	resolvers, dtds := map[string]*xmlscan.FolderResolver{}, xmlscan.NewDTDCache()
	return stream.Options{
		Clock: stream.SystemClock{}, MaxPaths: settings.Limits.Paths, Settle: settings.Watch.Settle.Duration, Rescan: settings.Watch.Rescan.Duration,
		MaxDictionary: int64(settings.Limits.Dictionary),
		Own:           s.engine.IsLocked,
		Scan: func(file, folder string) xmlscan.Options {
			if resolvers[folder] == nil {
				resolvers[folder] = xmlscan.NewFolderResolver(folder, catalogue)
				resolvers[folder].Refuse = s.engine.isLocked
			}
			return xmlscan.Options{
				File: file, Strict: s.engine.options.Strict, Encoding: encoding, Recover: recovers,
				Limits: indexers.ScanLimits(settings.Limits), Resolver: resolvers[folder], Cache: dtds,
			}
		},
	}, nil
}

// openEnv returns an Env on the store as it is now, if there is one and the query may read it.
func (s Streams) openEnv(query window.Query, r Request, meter meter) (env *langs.Env, release func(), err error) {
	env = s.engine.Env()
	env.Variables, env.Notice, env.UsedView = r.Variables, r.Notice, meter.usedView
	if !query.ReadsStore() {
		return env, func() {}, nil
	}
	if env.Snapshot, err = s.engine.Snapshot(); errors.As(err, new(*NoStoreError)) {
		return env, func() {}, nil
	}
	return env, func() {
		meter.read(env.Snapshot)
		env.Snapshot.Close()
	}, err
}

// Explain describes how a request would be answered.
func (s Streams) Explain(r StreamRequest) (string, error) {
	query, _, err := s.compile(r)
	if err != nil {
		return "", err
	}
	env, release, err := s.openEnv(query, r.Request, meter{})
	if err != nil {
		return "", err
	}
	defer release()
	return query.Explain(env)
}

var errEnoughResults = errors.New("enough results")

// flushEvery is the longest that a result stays in a buffer while sources are being read without a pause.
const flushEvery = 10 * time.Millisecond

// Send writes a request's results as they become certain, until its sources
// end. If they are followed, the end of ctx is the end of the answer, and no error.
func (s Streams) Send(ctx context.Context, r StreamRequest, open result.Opener) error {
	meter := startMeter(r.Stats)
	defer meter.stop()
	query, options, err := s.compile(r)
	if err != nil {
		return err
	}
	ctx, cancel := withTimeout(ctx, r.Timeout, 0)
	defer cancel()
	out, err := open(ctx, s.engine.Env())
	if err != nil {
		return err
	}
	results, unflushed, flushed := 0, false, time.Time{}
	options.Pause = func(now time.Time, idle bool) (time.Time, error) {
		if !unflushed || !idle && now.Sub(flushed) < flushEvery {
			return time.Time{}, nil
		}
		unflushed, flushed = false, now
		return time.Time{}, out.Flush()
	}
	job := &stream.Job{Query: query, Sources: r.Sources, Report: r.Report, Notice: r.Notice, Answer: window.Options{
		Count: r.Window.Count, Age: r.Window.Age, Budget: s.engine.Budget().Query,
		Open: func() (*langs.Env, func(), error) { return s.openEnv(query, r.Request, meter) },
		Emit: func(item langs.Item) error {
			err := out.Write(item)
			if results, unflushed = results+1, true; err == nil && results == r.Options.Limit {
				return errEnoughResults
			}
			return err
		},
	}}
	session, err := job.Prepare(ctx, options)
	if err == nil {
		if err = cmp.Or(stream.Run(ctx, options, job), job.Err); r.Stats != nil {
			r.Stats.Stream = new(session.Stats())
		}
	}
	if err == errEnoughResults || r.Follow && errors.Is(err, context.Canceled) {
		err = nil
	}
	return out.End(err)
}
