// Package keyword is the keyword language: a few words in, the smallest elements
// that hold them out, best first.
//
// Start with Language, and then run.go, which leads through the packages under internal. This is a
// low-level package: to search, use the root package.
package keyword

import (
	"context"
	"errors"

	"xmledge/langs"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/stem"
	"xmledge/langs/keyword/internal/syntax"
)

// Language implements langs.Language. Its queries give langs.Hit items.
type Language struct{}

// Name returns "keyword".
func (Language) Name() string { return "keyword" }

// Compile checks a search. Any text is one, unless it is past a limit or only excludes words.
func (Language) Compile(text string, options langs.Options) (langs.Query, error) {
	stemmer, err := stem.Find(options.Stem)
	if err != nil {
		return nil, err
	}
	q := &query{text: text, Options: options, stemmer: stemmer, unpartitioned: options.NoIndex}
	if _, _, err := q.resolve(&names{}); err != nil {
		return nil, err
	}
	return q, nil
}

// A query keeps its text, since what is a field's name depends on the documents.
type query struct {
	langs.Options
	text          string
	stemmer       *stem.Language
	unpartitioned bool
}

// resolve parses the text and finds its terms. It returns nils if there is no word.
func (q *query) resolve(known *names) (syntax.Expr, *match.Query, error) {
	parsed, err := syntax.Parse(q.text, known.isField)
	if limit, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, nil, &langs.Error{Message: limit.Message, Query: q.text, Offset: limit.Offset}
	}
	if parsed == nil {
		return nil, nil, err
	}
	terms, err := match.Compile(parsed, match.Options{Any: q.Any, Stemmer: q.stemmer, Field: known.field})
	if err != nil {
		return nil, nil, &langs.Error{Message: err.Error(), Query: q.text, Offset: -1}
	}
	return parsed, terms, nil
}

// Run implements langs.Query.
func (q *query) Run(ctx context.Context, env *langs.Env, emit func(langs.Item) error) error {
	r, err := q.begin(ctx, env)
	if err != nil {
		return err
	}
	if r.terms == nil {
		env.Noticef("the search has no word to look for: a word is letters or digits")
		return nil
	}
	if env.Within == nil && env.Context == nil { // A search inside nodes may be one of very many.
		r.noticeAbsentWords()
		r.noticeEmptyFields()
	}
	r.search.Start(r.model())
	if r.ranker != nil {
		if err := r.rankAgain(emit); err != nil {
			return err
		}
	}
	for !r.full() {
		hit := r.search.Next()
		if hit == nil {
			break
		}
		if progress := r.search.Progress; r.env.CanRetry && progress.Reopened > progress.Common {
			return langs.ErrMemory
		}
		if err := r.give(hit, emit); err != nil {
			return err
		}
	}
	return nil
}

// Stemmers returns the names of the languages that Options.Stem takes.
func Stemmers() []string { return stem.Names() }
