package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/langs"
)

// Request is a query and how to run it. All but Text may be left zero.
type Request struct {
	Language string
	Text     string
	// Options need not list the variables. Stem defaults to the setting.
	Options   langs.Options
	Variables map[string][]langs.Item
	// Folder confines a search to the documents below this absolute path.
	Folder string
	// Timeout applies beside that of the settings: the shorter one stops the query.
	Timeout time.Duration
	// Notice takes remarks that are not results, such as "did you mean".
	Notice func(text string)
	// AtLimit is called by Print, after the results, if they reached Options.Limit.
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

// Query runs a request on one snapshot and passes each result to emit. Nodes
// are valid only until Query returns.
func (e *Engine) Query(ctx context.Context, r Request, emit func(langs.Item) error) error {
	return e.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		return langs.Run(ctx, query, env, r.Options.Limit, emit)
	})
}

// Print runs a request and writes its results in a format, built in or from a plugin.
func (e *Engine) Print(ctx context.Context, r Request, w io.Writer, options output.Options) error {
	return e.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		count := 0
		err := e.Write(ctx, env, w, options, func(emit func(langs.Item) error) error {
			return langs.Run(ctx, query, env, r.Options.Limit, func(item langs.Item) error {
				count++
				return emit(item)
			})
		})
		if err == nil && count > 0 && count == r.Options.Limit && r.AtLimit != nil {
			r.AtLimit()
		}
		return err
	})
}

// Write writes the items that produce emits, in a format that is built in or
// from a plugin. It is for results that come from no Request; env may be nil.
func (e *Engine) Write(ctx context.Context, env *langs.Env, w io.Writer, options output.Options, produce func(emit func(langs.Item) error) error) error {
	out, err := e.output(ctx, env, w, options)
	if err != nil {
		return err
	}
	return out.End(produce(out.Write))
}

func (e *Engine) output(ctx context.Context, env *langs.Env, w io.Writer, options output.Options) (*output.Writer, error) {
	setup := e.Setup()
	if env == nil {
		env = setup.env()
	}
	if options.Format != "" && !slices.Contains(output.Names(nil), options.Format) {
		options.Plugins = setup.Formats()
	}
	return output.New(ctx, env, w, options)
}

// Explain describes how a request would be answered.
func (e *Engine) Explain(ctx context.Context, r Request) (plan string, err error) {
	err = e.run(ctx, r, func(ctx context.Context, query langs.Query, env *langs.Env) error {
		plan, err = query.Explain(ctx, env)
		return err
	})
	return plan, err
}

func (e *Engine) run(ctx context.Context, r Request, use func(context.Context, langs.Query, *langs.Env) error) error {
	setup, meter := e.Setup(), startMeter(r.Stats)
	defer meter.stop()
	query, err := setup.compile(r)
	if err != nil {
		return err
	}
	ctx, cancel := withTimeout(ctx, setup.Settings.Query.Timeout.Duration, r.Timeout)
	defer cancel()
	env := setup.env()
	env.Variables, env.Folder, env.Notice, env.UsedView = r.Variables, r.Folder, r.Notice, meter.usedView
	var missing *NoStoreError
	if env.Snapshot, err = e.Snapshot(); err == nil {
		defer env.Snapshot.Close()
		defer meter.read(env.Snapshot)
	} else if !errors.As(err, &missing) {
		return err
	}
	err = guarded(func() error { return use(ctx, query, env) })
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return adviseOn(err, missing)
}

// adviseOn adds where the store was looked for to a language's advice to index some files.
func adviseOn(err error, missing *NoStoreError) error {
	if err == nil || missing == nil || !strings.Contains(err.Error(), "xmledge index") {
		return err
	}
	where, _, _ := strings.Cut(missing.Error(), "\n")
	return fmt.Errorf("%w\n(%s)", err, where)
}

func (s *Setup) compile(r Request) (langs.Query, error) {
	r, err := s.checked(r)
	if err != nil {
		return nil, err
	}
	return s.Registry.Compile(cmp.Or(r.Language, DefaultLanguage), r.Text, r.Options)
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

// TimeoutError reports a query that ran out of time. It is a context.DeadlineExceeded.
type TimeoutError struct{ Limit time.Duration }

func (e *TimeoutError) Error() string {
	return fmt.Sprintf("the query was stopped at its timeout of %s", e.Limit)
}

func (e *TimeoutError) Unwrap() error { return context.DeadlineExceeded }

// withTimeout applies the shorter of two timeouts, where 0 is none.
func withTimeout(ctx context.Context, a, b time.Duration) (context.Context, context.CancelFunc) {
	limit := cmp.Or(min(a, b), a, b)
	if limit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, limit, &TimeoutError{limit})
}
