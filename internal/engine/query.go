package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"xmledge/conf"
	"xmledge/internal/live/tables"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// Request is a query and how to run it. All but Text may be left zero.
type Request struct {
	Language string
	Text     string
	// Options need not list the variables. Stem defaults to the setting.
	Options   langs.Options
	Variables map[string][]langs.Item
	// Columns, each NAME=EXPR, make a row of each result.
	Columns []string
	// Folder confines a search to the documents below this absolute path.
	Folder string
	// At, unless it is zero, asks the files as they stood then.
	At time.Time
	// Timeout applies beside that of the settings: the shorter one stops the query.
	Timeout time.Duration
	// Notice takes remarks that are not results, such as "did you mean".
	Notice func(text string)
	// AtLimit is called by Send, after the results, if they reached Options.Limit.
	AtLimit func()
	// Stats, if not nil, is filled in when the query ends, even if it fails.
	Stats *Stats
}

// ParseBinding reads NAME=VALUE. The value is untyped data, never query text.
func ParseBinding(binding string) (name string, value langs.Item, err error) {
	name, text, ok := strings.Cut(binding, "=")
	if name = strings.TrimPrefix(name, "$"); !ok || name == "" {
		return "", nil, fmt.Errorf("got %q, want NAME=VALUE", binding)
	}
	if !utf8.ValidString(text) {
		return "", nil, fmt.Errorf("the value of $%s is not in the UTF-8 encoding", name)
	}
	return name, langs.Untyped(text), nil
}

// Queries answers requests from the store's documents.
type Queries struct{ engine *Engine }

// Each runs a request on one snapshot and passes each result to emit. Nodes
// are valid only until it returns.
func (q Queries) Each(ctx context.Context, r Request, emit func(langs.Item) error) error {
	return q.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		return langs.Run(ctx, query, env, r.Options.Limit, emit)
	})
}

// Send runs a request on one snapshot, and writes its results to a sink.
func (q Queries) Send(ctx context.Context, r Request, open result.Opener) error {
	return q.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		sink, err := open(ctx, env)
		if err != nil {
			return err
		}
		count := 0
		err = sink.End(langs.Run(ctx, query, env, r.Options.Limit, func(item langs.Item) error {
			count++
			return sink.Write(item)
		}))
		if err == nil && count > 0 && count == r.Options.Limit && r.AtLimit != nil {
			r.AtLimit()
		}
		return err
	})
}

// Explain describes how a request would be answered. One that asks for Stats
// is run too, and the plan then says what each operator did, in the languages that can.
func (q Queries) Explain(ctx context.Context, r Request) (plan string, err error) {
	r.Options.Measure = r.Stats != nil
	err = q.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		plan, err = query.Explain(ctx, env)
		return err
	})
	return plan, err
}

// StartsFromDocuments reports whether a request is sound, and asks the documents that it is given, whichever they are.
func (q Queries) StartsFromDocuments(r Request) bool {
	query, err := q.engine.Setup().compile(r)
	if telling, ok := query.(interface{ StartsFromDocuments() bool }); ok {
		return telling.StartsFromDocuments()
	}
	return err == nil
}

func (q Queries) run(ctx context.Context, r Request, use func(context.Context, langs.Query, *langs.Env) error) error {
	if !r.At.IsZero() {
		return q.runInPast(ctx, r, use)
	}
	setup, meter := q.engine.Setup(), startMeter(r.Stats)
	defer meter.stop()
	query, err := setup.compile(r)
	if err != nil {
		return err
	}
	var missing *NoStoreError
	if _, err := q.engine.open(ctx, false); err != nil && !errors.As(err, &missing) {
		return err // An upgrade of the store happens here, where the timeout does not cover it.
	}
	ctx, cancel := withTimeout(ctx, setup.Settings.Query.Timeout.Duration, r.Timeout)
	defer cancel()
	env := setup.env()
	env.Variables, env.Folder, env.Notice, env.UsedView = r.Variables, r.Folder, r.Notice, meter.usedView
	if missing == nil {
		if env.Snapshot, err = q.engine.Snapshot(); err != nil {
			return err
		}
		defer env.Snapshot.Close()
		defer meter.read(env.Snapshot)
		if !q.engine.options.Temporary {
			versions := &keptVersions{history: q.engine.History, snapshot: env.Snapshot}
			defer versions.close()
			env.History = versions
		}
	}
	err = guarded(func() error { return use(ctx, q.engine.pool.Query(query), env) })
	if err == nil {
		noticeIncludes(env)
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if missing != nil && errors.Is(err, langs.ErrNoDocuments) {
		return fmt.Errorf("%w\n(%s)", err, missing.cause())
	}
	return err
}

func (q Queries) runInPast(ctx context.Context, r Request, use func(context.Context, langs.Query, *langs.Env) error) error {
	warn := r.Notice
	if warn == nil {
		warn = q.engine.options.Log
	}
	past, err := q.engine.History.At(ctx, r.At, warn)
	if err != nil {
		return err
	}
	defer past.Close()
	r.At = time.Time{}
	return past.Queries.run(ctx, r, use)
}

func (s *Setup) compile(r Request) (langs.Query, error) {
	r, err := s.checked(r)
	if err != nil {
		return nil, err
	}
	query, err := s.Registry.Compile(cmp.Or(r.Language, DefaultLanguage), r.Text, r.Options)
	if err != nil || len(r.Columns) == 0 {
		return query, err
	}
	return tables.Project(query, r.Columns, langs.Options{Strict: r.Options.Strict, NoIndex: r.Options.NoIndex, Variables: r.Options.Variables})
}

// checked returns a request with its options complete.
func (s *Setup) checked(r Request) (Request, error) {
	if limit := s.Settings.Limits.Query; conf.Size(len(r.Text)) > limit {
		return r, fmt.Errorf("the query is longer than the limit of %s (the setting limits.query)", limit)
	}
	if !utf8.ValidString(r.Text) {
		return r, errors.New("the query is not in the UTF-8 encoding")
	}
	if r.Options.Limit < 0 {
		return r, fmt.Errorf("the limit is %d; it must be 0 (all) or more", r.Options.Limit)
	}
	r.Options.Variables = slices.Sorted(maps.Keys(r.Variables))
	r.Options.Stem = cmp.Or(r.Options.Stem, s.Settings.Search.Stem)
	return r, nil
}
