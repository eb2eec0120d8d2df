// Package regpath is the regular path language: conjunctions of regular
// expressions over the graph of elements, attributes and references.
//
// A query goes through the packages under internal: syntax parses it, automaton
// compiles its expressions, flatten runs them against the path summary, rewrite
// maps views into it, and eval joins its conjuncts.
//
// Text comes in, and rows of nodes go out. Start with Language. This is a low-level package: to ask,
// use the root package.
package regpath

import (
	"context"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath/internal/eval"
	"xmledge/langs/regpath/internal/syntax"
)

// Language implements langs.Language and langs.PathViewer. Its results are
// langs.Row values whose items are nodes.
type Language struct{}

// Name returns "regpath".
func (Language) Name() string { return "regpath" }

// Compile implements langs.Language. Its error is a *langs.Error.
func (Language) Compile(text string, options langs.Options) (langs.Query, error) {
	parsed, err := syntax.Parse(text, func(name string) ([]string, bool) {
		return []string{""}, slices.Contains(options.Variables, name)
	})
	if err != nil {
		return nil, err
	}
	return &query{text, parsed, options.NoIndex}, nil
}

type query struct {
	text    string
	parsed  *syntax.Query // without the values of any parameters
	noIndex bool
}

// Run implements langs.Query.
func (q *query) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	plan, err := q.plan(ctx, env)
	if err != nil {
		return err
	}
	names, found := headNames(q.parsed), false
	plan.Rows(func(nodes []tree.Node) bool {
		row := langs.Row{Names: names, Items: make([]langs.Item, len(nodes))}
		for i, n := range nodes {
			row.Items[i] = n
		}
		found, err = true, emit(row)
		return err == nil
	})
	if !found {
		return noticeUnknownNames(q.parsed, env)
	}
	return err
}

// Explain implements langs.Query.
func (q *query) Explain(ctx context.Context, env *langs.Env) (text string, err error) {
	defer tree.Recover(&err)
	plan, err := q.plan(ctx, env)
	if err != nil {
		return "", err
	}
	return plan.Explain(), nil
}

func (q *query) plan(ctx context.Context, env *langs.Env) (*eval.Plan, error) {
	parsed, err := q.bound(env)
	if err != nil {
		return nil, err
	}
	if _, isNode := env.Context.(tree.Node); !isNode && (env.Context != nil || env.Snapshot == nil) {
		return nil, &langs.Error{
			Code: "XPDY0002", Message: "there are no documents to start from", Offset: -1, Cause: langs.ErrNoDocuments,
			Hint: "Add files with `xmledge index PATH`, or name them with --in PATH.",
		}
	}
	plan := eval.New(ctx, env, parsed, q.noIndex)
	if q.noIndex || env.Context != nil {
		return plan, nil
	}
	views, err := currentViews(env)
	if err == nil {
		plan.Optimize(views)
	}
	return plan, err
}

// bound returns the query with the values of its parameters.
func (q *query) bound(env *langs.Env) (*syntax.Query, error) {
	if !q.parsed.Parameters {
		return q.parsed, nil
	}
	return syntax.Parse(q.text, func(name string) (texts []string, bound bool) {
		for _, item := range env.Variables[name] {
			texts = append(texts, item.String())
		}
		return texts, true
	})
}

func headNames(q *syntax.Query) []string {
	names := make([]string, len(q.Head))
	for i, v := range q.Head {
		names[i] = v.Name
	}
	return names
}
