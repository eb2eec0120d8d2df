package xquerylite

import (
	"context"
	"fmt"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/guard"
	"xmledge/langs/xquerylite/internal/plan"
	"xmledge/langs/xquerylite/internal/resolve"
	"xmledge/langs/xquerylite/internal/xdm"
)

// Skipping returns the query as one that goes on past a record whose data gives an error, and tells skipped of it.
func (q *query) Skipping(skipped func(error)) langs.Query { return skipping{q, skipped} }

type skipping struct {
	*query
	skipped func(error)
}

// Run first runs the query as it is, since guards hide conditions from the planner.
// After an error it begins again with guards, and passes over the results that it has given.
func (s skipping) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	given := 0
	var refused error
	err := s.query.Run(ctx, env, func(item langs.Item) error {
		given, refused = given+1, emit(item)
		return refused
	})
	if failure, ok := err.(*langs.Error); !ok || refused != nil || !eval.IsAboutData(&xdm.Error{Code: failure.Code}) {
		return err
	}
	guarded, err := s.compileGuarded(env)
	if err != nil {
		return err
	}
	return s.run(guard.Reporting(ctx, s.report), guarded, env, new(eval.Profile), func(item langs.Item) error {
		if given--; given >= 0 {
			return nil
		}
		return emit(item)
	})
}

func (s skipping) compileGuarded(env *langs.Env) (*compiled, error) {
	summary, _, err := summaryOf(env)
	if err != nil {
		return nil, err
	}
	module, err := s.resolved(resolve.Options{Strict: s.options.Strict, DocumentPrefix: func(prefix string) (string, error) { return documentPrefix(summary, prefix) }})
	if err != nil {
		return nil, err
	}
	guard.Insert(module)
	program, err := eval.Compile(module, eval.Options{Strict: s.options.Strict, Planner: guard.Planner{Planner: plan.New(module)}})
	return &compiled{module: module, program: program}, s.placed(err)
}

func (s skipping) report(failure *eval.Failure, record tree.Node) {
	what := "a result"
	if record.Valid() && record.Document().Stored() {
		what = fmt.Sprintf("the %s at line %d", record.Path().Step(), record.Line())
	}
	s.skipped(fmt.Errorf("skipped %s: %w", what, s.placed(failure)))
}
