// Package xquerylite is XQuery-lite: a subset of XQuery 3.1, with a few
// additions for a store of documents.
//
// A query goes through the packages under internal: syntax parses it, resolve
// binds its names, and eval compiles it to closures, asking plan for operators
// that use the store's indexes.
//
// Text comes in, and items go out. Start with Language. This is a low-level package: to ask, use the
// root package.
package xquerylite

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/plan"
	"xmledge/langs/xquerylite/internal/reach"
	"xmledge/langs/xquerylite/internal/resolve"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// Language implements langs.Language.
type Language struct{}

// Name returns "xquery".
func (Language) Name() string { return "xquery" }

// Compile implements langs.Language. Its error is a *langs.Error.
func (Language) Compile(text string, options langs.Options) (langs.Query, error) {
	return compileFirst(&query{text: syntax.Normalize(text), options: options})
}

// compileFirst finds a new query's mistakes, and the prefixes that it leaves to the documents.
func compileFirst(q *query) (langs.Query, error) {
	first, err := q.compile(func(prefix string) (string, error) {
		if !slices.Contains(q.prefixes, prefix) {
			q.prefixes = append(q.prefixes, prefix)
		}
		return "urn:xmledge:undeclared:" + prefix, nil
	})
	if err != nil {
		return nil, err
	}
	q.latest.Store(first)
	return q, nil
}

type query struct {
	text     string
	options  langs.Options
	inverted bool // see Membership
	// prefixes are those that the documents must define. If there are any, the
	// query is compiled again for what they mean in each run.
	prefixes []string
	latest   atomic.Pointer[compiled]
}

type compiled struct {
	module  *syntax.Module
	program *eval.Program
	planner *plan.Planner // nil for the plain walk
	summary *tree.Summary // that the prefixes were read from, if it never changes
	spaces  []string      // what the prefixes mean
}

func (q *query) resolved(options resolve.Options) (*syntax.Module, error) {
	module, err := syntax.Parse(q.text)
	if err == nil {
		err = resolve.Module(module, options)
	}
	if err != nil {
		return nil, q.placed(err)
	}
	for _, g := range module.Globals {
		if g.Undeclared != nil && !slices.Contains(q.options.Variables, g.Var.Name.Local) {
			return nil, q.placed(g.Undeclared)
		}
	}
	if q.inverted {
		reach.Invert(module)
	}
	return module, nil
}

// resolvedLoosely returns a module that no planner has rewritten, whatever the documents' prefixes mean.
func (q *query) resolvedLoosely() (*syntax.Module, error) {
	return q.resolved(resolve.Options{Strict: q.options.Strict, DocumentPrefix: func(prefix string) (string, error) { return prefix, nil }})
}

func (q *query) compile(documentPrefix func(string) (string, error)) (*compiled, error) {
	module, err := q.resolved(resolve.Options{Strict: q.options.Strict, DocumentPrefix: documentPrefix})
	if err != nil {
		return nil, err
	}
	c := &compiled{module: module}
	options := eval.Options{Strict: q.options.Strict, Limit: q.options.Limit, Measure: q.options.Measure}
	if !q.options.NoIndex && !readsVersions(module) {
		c.planner = plan.New(module)
		options.Planner = c.planner
	}
	if c.program, err = eval.Compile(module, options); err != nil {
		return nil, q.placed(err)
	}
	return c, nil
}

// Run implements langs.Query.
func (q *query) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	c, err := q.compiledFor(env)
	if err != nil {
		return err
	}
	if err := q.noticeNamesakes(env); err != nil {
		return err
	}
	return q.run(ctx, c, env, new(eval.Profile), emit)
}

func (q *query) run(ctx context.Context, c *compiled, env *langs.Env, profile *eval.Profile, emit func(langs.Item) error) error {
	options := q.options
	options.NoIndex = c.planner == nil
	input, err := newInput(ctx, env, options)
	if err != nil {
		return err
	}
	input.Profile = profile
	if s := env.Snapshot; s != nil {
		defer s.LimitValues(s.LimitValues(int(min(env.Budget(), math.MaxInt32))))
	}
	var refused error
	found := false
	err = c.program.Run(ctx, input, func(item eval.Item) bool {
		found = found || !meansNothing(item)
		refused = emit(exported(item))
		return refused == nil
	})
	switch {
	case refused != nil:
		return refused
	case err != nil:
		return q.placed(err)
	case !found && !readsVersions(c.module):
		return noticeUnknownNames(c.module, env)
	}
	return nil
}

// Explain implements langs.Query.
func (q *query) Explain(ctx context.Context, env *langs.Env) (text string, err error) {
	defer tree.Recover(&err)
	c, err := q.compiledFor(env)
	if err != nil {
		return "", err
	}
	var profile *eval.Profile
	if q.options.Measure {
		if profile, err = q.measure(ctx, c, env); err != nil {
			return "", err
		}
	}
	if text, err = c.program.Explain(env, profile); text == "" {
		text = "evaluate as written, without indexes: " + syntax.Format(c.module.Body) + "\n"
	}
	if c.planner != nil && len(c.planner.Applied()) > 0 {
		text += "rules: " + strings.Trim(fmt.Sprint(c.planner.Applied()), "[]") + "\n"
	}
	return text, err
}

// measure runs the query, up to its limit, and drops the results.
func (q *query) measure(ctx context.Context, c *compiled, env *langs.Env) (*eval.Profile, error) {
	profile, count := new(eval.Profile), 0
	err := q.run(ctx, c, env, profile, func(langs.Item) error {
		if count++; count == q.options.Limit {
			return xdm.ErrStop
		}
		return nil
	})
	if err == xdm.ErrStop {
		err = nil
	}
	return profile, err
}

// placed gives an error the query's text and its place there. Faults of the store pass unchanged.
func (q *query) placed(err error) error {
	e := &langs.Error{Query: q.text}
	switch cause := err.(type) {
	case *syntax.Error:
		e.Code, e.Message, e.Offset = cause.Code, cause.Message, int(cause.At)
	case *eval.Failure:
		named, ok := errors.AsType[*xdm.Error](cause.Err)
		if !ok {
			return cause.Err
		}
		e.Code, e.Message, e.Offset = named.Code, named.Message, int(cause.At)
		e.Cause = named.Cause
	default:
		return err
	}
	if e.Code == xdm.CodeUnsupported && !strings.HasPrefix(e.Message, e.Code) {
		e.Code, e.Message = "", e.Code+": "+e.Message
	}
	return e
}
