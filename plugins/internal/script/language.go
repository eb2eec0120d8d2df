package script

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

// Language returns an offer of that kind as a language.
func (o *Offer) Language() langs.Language { return language{o} }

type language struct{ offer *Offer }

func (l language) Name() string { return l.offer.Name }

// Compile cannot fail: a script reads its query only when it runs it.
func (l language) Compile(text string, options langs.Options) (langs.Query, error) {
	return &query{l.offer, text, options}, nil
}

type query struct {
	offer   *Offer
	text    string
	options langs.Options
}

func (q *query) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	s, items, err := q.ask(ctx, env)
	if err == nil && s.returned != nil {
		return q.runReturned(ctx, s, emit)
	}
	for i := 0; i < len(items) && err == nil; i++ {
		err = emit(items[i])
	}
	return err
}

func (q *query) Explain(ctx context.Context, env *langs.Env) (string, error) {
	s, _, err := q.ask(ctx, env)
	if err != nil {
		return "", err
	}
	plan := fmt.Sprintf("the language %s, from %s:%d,", q.offer.Name, q.offer.File(), q.offer.Line)
	if s.returned == nil {
		return plan + " computes the results in Lua", nil
	}
	ctx, returned, err := s.prepare(ctx, s.returned)
	if err != nil {
		return "", q.blame(err)
	}
	inner, err := returned.Explain(ctx, s.env)
	return fmt.Sprintf("%s answers in %s:\n  %s\n%s", plan, s.returned.language, s.returned.text, inner), q.blame(err)
}

// ask calls the script. It gives items, or else the session's returned request.
func (q *query) ask(ctx context.Context, env *langs.Env) (s *session, items []langs.Item, err error) {
	if s, err = q.offer.open(ctx, env); err != nil {
		return nil, nil, err
	}
	s.defaults = request{options: q.options, context: env.Context, within: env.Within}
	s.defaults.options.Limit, s.defaults.options.Variables = 0, nil
	err = s.do(ctx, 1, func(L *lua.LState) {
		L.Push(s.functions["query"])
		L.Push(lua.LString(q.text))
		s.pushVariables(L, env.Variables)
		L.Call(2, 1)
		items = s.toItems(L, L.Get(-1))
	})
	if rejection, ok := err.(*langs.Error); ok {
		rejection.Query = q.text
	}
	s.env.Notice, s.env.Memory = env.Notice, env.Memory
	return s, items, err
}

func (s *session) pushVariables(L *lua.LState, variables map[string][]langs.Item) {
	table := pushList(L)
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		s.pushSequence(L, variables[name], false)
		table.RawSetString(name, L.Get(-1))
		L.Pop(1)
	}
}

// runReturned runs the query that the script answered with, as if it had been typed:
// its results stream, and the plugin's limits no longer apply.
func (q *query) runReturned(ctx context.Context, s *session, emit func(langs.Item) error) error {
	if limit := &s.returned.options.Limit; q.options.Limit > 0 && (*limit == 0 || *limit > q.options.Limit) {
		*limit = q.options.Limit
	}
	return q.blame(s.stream(ctx, s.returned, emit))
}

// blame says whose query an error is about, as it is not the one that was typed.
func (q *query) blame(err error) error {
	if _, aboutQuery := err.(*langs.Error); aboutQuery {
		return fmt.Errorf("%s:%d: in the query that the language %s made: %w", q.offer.File(), q.offer.Line, q.offer.Name, err)
	}
	if errors.Is(err, nestingError{}) {
		return q.offer.Errorf("%v", err)
	}
	return err
}

// reject is how a language reports a mistake in its query, at a position from 1.
func reject(L *lua.LState) int {
	s, message := sessionOf(L), sandbox.Printable(sandbox.CheckText(L, 1))
	if s.offer == nil || s.offer.Kind != Language {
		L.RaiseError("%s", message)
	}
	s.box.Abort(&langs.Error{Message: message, Offset: L.OptInt(2, 0) - 1})
	return 0
}
