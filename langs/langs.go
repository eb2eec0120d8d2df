// Package langs defines what every query language offers and is given, so that
// the command line, the HTTP API and plugins treat them all alike.
//
// Query text and an Env come in, and Items go out. Start with Language. This is a low-level package:
// a program needs it only to add a language to the root package.
package langs

import (
	"context"
	"errors"
	"fmt"

	"xmledge/internal/xml/tree"
)

// Language compiles queries. It is safe for concurrent use.
type Language interface {
	// Name is what --lang takes.
	Name() string
	// Compile reads a query without touching any document.
	Compile(text string, options Options) (Query, error)
}

// Query is a compiled query. It may be run any number of times, at once too.
type Query interface {
	// Run passes each result to emit, and stops with emit's error if there is
	// one. It may panic with a tree.Fault: call it through the function Run.
	Run(ctx context.Context, env *Env, emit func(Item) error) error
	// Explain describes how Run would answer, for people.
	Explain(ctx context.Context, env *Env) (string, error)
}

// Options are the switches that a query is compiled with. A language ignores
// those that it has no use for.
type Options struct {
	Strict  bool // the standards to the letter
	NoIndex bool // a plain walk, without indexes, partitions or views
	// Limit is the most results wanted, 0 for all. Run enforces it; a language
	// may use it to do less.
	Limit int
	// Variables names the variables that Env.Variables will bind.
	Variables []string
	// Measure asks Explain to run the query too, and to say what each part of the plan did.
	Measure bool

	Rank string // relevance (the default), depth, or a registered Ranker
	Any  bool   // rank what holds any of the words
	Unit string // return the enclosing element or fragment of this name
	Stem string // also match the forms of each word in this language
}

// Run runs a query, passing at most limit results to emit; 0 is all.
func Run(ctx context.Context, query Query, env *Env, limit int, emit func(Item) error) (err error) {
	defer tree.Recover(&err)
	if env.Context == nil && env.Within == nil {
		env.Depend(AllDocuments)
	}
	if s := env.Snapshot; s != nil {
		defer s.StopWith(s.StopWith(ctx))
	}
	count, enough := 0, new(limitReached)
	err = query.Run(ctx, env, func(item Item) error {
		if ctx.Err() != nil {
			return context.Cause(ctx) // Emitting may cost far more than finding, and a query looks only now and then.
		}
		if err := emit(item); err != nil {
			return err
		}
		if count++; count == limit {
			return enough
		}
		return nil
	})
	if err == error(enough) {
		return nil
	}
	return err
}

// limitReached has a field so that each one has its own address.
type limitReached struct{ _ byte }

func (*limitReached) Error() string { return "enough results" }

// Error is a fault in a query, at a place in its text.
type Error struct {
	Code    string // the W3C's, such as XPST0003; may be empty
	Message string
	Hint    string // what to try; may be empty
	Query   string // the whole text
	Offset  int    // in bytes; negative if the place is unknown
	Cause   error  // such as ErrNoDocuments; may be nil
}

// ErrNoDocuments is wrapped by the error of a query that needs documents which are not there.
var ErrNoDocuments = errors.New("there are no documents")

// ErrMemory is wrapped by the error of a query that needs more than Env.Budget. It may then be run again with more.
var ErrMemory = errors.New("raise --memory")

// Unwrap returns the Cause.
func (e *Error) Unwrap() error { return e.Cause }

// Error returns the message, then the query's line with a caret under the place.
func (e *Error) Error() string {
	text := e.Message
	if e.Code != "" {
		text = e.Code + ": " + text
	}
	if line, column := e.Place(); line > 0 {
		text = fmt.Sprintf("query:%d:%d: %s\n%s", line, column, text, e.excerpt())
	}
	if e.Hint != "" {
		text += "\n" + e.Hint
	}
	return text
}
