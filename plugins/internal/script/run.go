package script

import (
	"context"
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

const (
	// maxNesting is how deep queries and plugins may call each other.
	maxNesting = 8
	// A session keeps so many compiled queries, of at most so many bytes of text.
	queriesKept, longestKept = 128, 2048
)

// queryKey is all that a request's compiled form depends on, within one session.
type queryKey struct {
	language, text, variables, rank, unit, stem string
	limit                                       int
	anyWord                                     bool
}

type nestingKey struct{}

// deeper returns ctx for a query that a plugin makes.
func deeper(ctx context.Context) (context.Context, error) {
	level, _ := ctx.Value(nestingKey{}).(int)
	if level >= maxNesting {
		return nil, nestingError{}
	}
	return context.WithValue(ctx, nestingKey{}, level+1), nil
}

// nestingError is a limit, so a script cannot catch it.
type nestingError struct{}

func (nestingError) Error() string {
	return fmt.Sprintf("queries and plugins call each other deeper than the limit of %d", maxNesting)
}

// run runs a request in the script's time. A mistake in the query is a Lua error.
func (s *session) run(L *lua.LState, r *request, use func(langs.Item)) {
	ctx, cancel := s.box.Context()
	defer cancel()
	s.env.Notice = nil
	err := s.stream(ctx, r, func(item langs.Item) error {
		use(item)
		return nil
	})
	if err == nil {
		return
	}
	s.box.CheckTime()
	if fault, ok := errors.AsType[*sandbox.Error](err); ok {
		s.box.Abort(fault)
	}
	if errors.Is(err, nestingError{}) {
		s.box.Failf("%v", err)
	}
	L.RaiseError("%s", oneLine(err))
}

func oneLine(err error) string {
	fault, ok := errors.AsType[*langs.Error](err)
	if !ok {
		return err.Error()
	}
	message := (&langs.Error{Code: fault.Code, Message: fault.Message, Offset: -1}).Error()
	if line, column := fault.Place(); line > 0 {
		return fmt.Sprintf("query:%d:%d: %s", line, column, message)
	}
	return message
}

func (s *session) stream(ctx context.Context, r *request, emit func(langs.Item) error) error {
	ctx, query, err := s.prepare(ctx, r)
	if err != nil {
		return err
	}
	return langs.Run(ctx, query, s.env, r.options.Limit, emit)
}

// prepare compiles a request, and sets the session's Env for it.
func (s *session) prepare(ctx context.Context, r *request) (context.Context, langs.Query, error) {
	ctx, err := deeper(ctx)
	if err != nil {
		return nil, nil, err
	}
	s.env.Context, s.env.Within, s.env.Variables = r.context, r.within, r.variables
	if r.context == nil && r.within == nil {
		s.env.Depend(langs.AllDocuments)
	}
	query, err := s.compile(r)
	return ctx, query, err
}

func (s *session) compile(r *request) (query langs.Query, err error) {
	o := r.options
	key := queryKey{r.language, r.text, strings.Join(o.Variables, "\x00"), o.Rank, o.Unit, o.Stem, o.Limit, o.Any}
	if query = s.compiled[key]; query != nil {
		return query, nil
	}
	if s.compiled == nil || len(s.compiled) == queriesKept {
		s.compiled = map[queryKey]langs.Query{}
	}
	query, err = s.env.Registry.All().Compile(r.language, r.text, r.options)
	if err == nil && len(key.text)+len(key.variables)+len(o.Rank)+len(o.Unit)+len(o.Stem) <= longestKept {
		s.compiled[key] = query
	}
	return query, err
}
