package xquerylite

import (
	"context"
	"fmt"

	"xmledge/internal/model/window"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/resolve"
	"xmledge/langs/xquerylite/internal/streaming"
	"xmledge/langs/xquerylite/internal/syntax"
)

// CompileStream compiles a query that may call stream("NAME"). Its error is a *langs.Error.
func (Language) CompileStream(text string, options langs.Options) (window.Query, error) {
	q := &query{text: syntax.Normalize(text), options: options}
	compiled, err := streaming.Compile(streaming.Frontend{
		Options: options, Export: exported, Place: q.placed,
		Resolve: func() (*syntax.Module, error) {
			return q.resolved(resolve.Options{Strict: options.Strict, Streams: true, DocumentPrefix: unknownPrefix})
		},
		Input: func(ctx context.Context, env *langs.Env) (eval.Input, error) { return newInput(ctx, env, options) },
	})
	if err != nil {
		return nil, err
	}
	return compiled, nil
}

// unknownPrefix refuses to guess: what a stream binds a prefix to is not known until it is read.
func unknownPrefix(prefix string) (string, error) {
	return "", fmt.Errorf(`a query on streams must declare its prefixes: declare namespace %s = "URI"; or leave the prefix out to match any namespace`, prefix)
}
