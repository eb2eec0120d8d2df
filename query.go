package xmledge

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/langs"
	"xmledge/langs/keyword"
)

// Query answers a query, in XQuery unless Lang says otherwise. One loop sees one state of the
// store, and gets each item as it is found.
func (db *DB) Query(ctx context.Context, text string, options ...QueryOption) iter.Seq2[Item, error] {
	return ask(ctx, db, engine.Request{Text: text}, options, (*detacher).item)
}

// defaultHits is how many hits a search gives without Limit.
const defaultHits = 10

// Search finds the smallest elements that hold all the words, best first: ten, unless Limit says otherwise.
func (db *DB) Search(ctx context.Context, words string, options ...QueryOption) iter.Seq2[Hit, error] {
	request := engine.Request{Language: keyword.Language{}.Name(), Text: words, Options: langs.Options{Limit: defaultHits}}
	return ask(ctx, db, request, options, (*detacher).hit)
}

func ask[T any](ctx context.Context, db *DB, request engine.Request, options []QueryOption, detach func(*detacher, langs.Item) T) iter.Seq2[T, error] {
	return loop(ctx, db, func(ctx context.Context, emit func(T) error) error {
		q, err := db.question(request, options)
		if err != nil {
			return err
		}
		return db.engine.Queries.Send(ctx, q.Request, func(_ context.Context, env *langs.Env) (result.Sink, error) {
			d := &detacher{result.Locator{Revisions: env.Snapshot}}
			return sink(func(item langs.Item) error { return emit(detach(d, item)) }), nil
		})
	})
}

// sink is a result.Sink that keeps nothing back.
type sink func(langs.Item) error

func (s sink) Write(item langs.Item) error { return s(item) }
func (sink) Flush() error                  { return nil }
func (sink) End(cause error) error         { return cause }

// A QueryOption changes one query or search.
type QueryOption func(*question) error

type question struct{ engine.Request }

func (db *DB) question(request engine.Request, options []QueryOption) (q question, err error) {
	q.Request = request
	q.Variables, q.Notice = map[string][]langs.Item{}, func(text string) { db.log.Info(text) }
	for _, option := range options {
		err = errors.Join(err, option(&q))
	}
	return q, err
}

func setting(change func(*question)) QueryOption {
	return func(q *question) error {
		change(q)
		return nil
	}
}

// Var binds $name to a value, which is data and never query text: a string, bool, integer,
// float, time.Time or Item, a slice of those, or nil for none. A node stands for its Value.
func Var(name string, value any) QueryOption {
	return func(q *question) (err error) {
		if q.Variables[strings.TrimPrefix(name, "$")], err = sequenceOf(value); err != nil {
			return fmt.Errorf("the variable %s: %w", name, err)
		}
		return nil
	}
}

// Lang chooses a query's language: xquery, keyword, regpath, or one that was added.
func Lang(name string) QueryOption { return setting(func(q *question) { q.Language = name }) }

// Limit asks for at most n results, or with 0 for all.
func Limit(n int) QueryOption { return setting(func(q *question) { q.Options.Limit = n }) }

// AnyWord has a search rank what holds any of its words.
func AnyWord() QueryOption { return setting(func(q *question) { q.Options.Any = true }) }

// Unit has a search give each hit's enclosing element or fragment of that name.
func Unit(name string) QueryOption { return setting(func(q *question) { q.Options.Unit = name }) }

// Stem has a search also match each word's other forms in a language, such as english.
func Stem(language string) QueryOption {
	return setting(func(q *question) { q.Options.Stem = language })
}

// Rank orders a search's hits by relevance, by depth, or by a plugin's ranker.
func Rank(name string) QueryOption { return setting(func(q *question) { q.Options.Rank = name }) }
