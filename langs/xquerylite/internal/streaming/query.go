// Package streaming answers a query on streams with the ordinary evaluator.
//
// It finds the query's core: a FLWOR expression whose for clauses range over
// paths in streams. Each such clause is a side, and the elements that it ranges
// over are its windows. The core's first operator is then replaced by one that
// binds the sides' variables as windows arrive, and joins them by hashing. The
// rest of the query, with its joins to stored documents, compiles as any other.
//
// A source that the query uses in any other way is read whole beforehand, which
// only a source with an end allows.
//
// A module comes in, and a window.Query goes out. Start with Compile.
package streaming

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"xmledge/internal/model/window"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/plan"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Frontend is what a Query shares with queries on the store.
type Frontend struct {
	Options langs.Options
	// Resolve returns a new resolved module each time.
	Resolve func() (*syntax.Module, error)
	Input   func(context.Context, *langs.Env) (eval.Input, error)
	Export  func(eval.Item) langs.Item
	// Place gives an error its place in the query's text.
	Place func(error) error
}

// Query implements window.Query.
type Query struct {
	Frontend
	module  *syntax.Module
	program *eval.Program
	planner *plan.Planner // nil for the plain walk
	whole   map[string]*obstacle
	// searches says that the query may search within its windows. A search reads and ranks
	// by a node's whole tree, so each window then gets one that it shares with no other.
	searches bool
	// chooser, unless it is nil, counts the results, of which none after lastChosen is wanted.
	chooser    *syntax.Count
	lastChosen int64
	core
	join
}

// An obstacle is a reason why a source must end before the query is answered.
type obstacle struct {
	source     string
	at         syntax.Pos
	what, hint string
}

// Compile compiles a query. Its roots stay windows if that leaves fewer sources
// whole, since in a series of documents they do end.
func Compile(front Frontend) (*Query, error) {
	opened := false
	q, err := compile(front, func(m *syntax.Module) { opened = openRoots(m) || opened })
	if err == nil && opened && len(q.whole) > 0 {
		if closed, err := compile(front, func(*syntax.Module) {}); err == nil && len(closed.whole) < len(q.whole) {
			return closed, nil
		}
	}
	return q, err
}

// compile begins again at each obstacle that it meets, with one more source whole.
func compile(front Frontend, prepare func(*syntax.Module)) (*Query, error) {
	whole := map[string]*obstacle{}
	for {
		module, err := front.Resolve()
		if err != nil {
			return nil, err
		}
		q := &Query{Frontend: front, module: module, whole: whole}
		if o := q.analyse(prepare); o != nil {
			whole[o.source] = o
			continue
		}
		if !front.Options.NoIndex {
			q.planner = plan.New(module)
		}
		if q.program, err = eval.Compile(module, eval.Options{Strict: front.Options.Strict, Planner: q}); err != nil {
			return nil, front.Place(err)
		}
		return q, nil
	}
}

// analyse rewrites the module around its core. Whatever finds an obstacle panics with it.
func (q *Query) analyse(prepare func(*syntax.Module)) (found *obstacle) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *obstacle:
			found = cause
		default:
			panic(cause)
		}
	}()
	bindWhole(q.module, q.whole)
	inlineStreams(q.module)
	prepare(q.module)
	q.chooser, q.lastChosen = countResults(q.module)
	q.find(&q.module.Body, nil)
	refreshValues(q.module)
	q.module.Walk(func(e syntax.Expr) bool {
		if source, ok := sourceOf(e); ok {
			panic(&obstacle{source, e.Pos(), "reading all of it here", `range over it in the query's main for clauses: for $a in stream("A")//a, $b in stream("B")//b where ... return ...` +
				"\nof files that are complete, xmledge query --in FILE asks anything in little memory"})
		}
		if call := syntax.IsCall(e, "search"); call != nil && len(call.Args) > 1 {
			q.searches = true
		}
		return true
	})
	findNeeds(q.module, &q.core)
	return nil
}

// Sides implements window.Query.
func (q *Query) Sides() (shapes []*window.Shape) {
	for _, s := range q.sides {
		shapes = append(shapes, &s.shape)
	}
	return shapes
}

// Whole implements window.Query.
func (q *Query) Whole() []string { return slices.Sorted(maps.Keys(q.whole)) }

// ReadsStore implements window.Query.
func (q *Query) ReadsStore() (reads bool) {
	q.module.Walk(func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Root:
			reads = reads || !e.Inner
		case *syntax.ContextItem:
			reads = reads || !e.Inner
		case *syntax.Step:
			reads = reads || e.Axis == syntax.Referent
		case *syntax.Call:
			f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
			reads = reads || f != nil && f.Traits&functions.ReadsStore != 0 ||
				e.Name.URI == syntax.PluginNamespace || syntax.IsCall(e, "search") != nil && len(e.Args) == 1
		}
		return !reads
	})
	return reads
}

// NeedsEnd implements window.Query. Its error is a *langs.Error.
func (q *Query) NeedsEnd(source string) error {
	o := q.whole[source]
	if o == nil && slices.ContainsFunc(q.sides, func(s *side) bool { return s.shape.Source == source }) {
		o = q.closing
	}
	if o == nil {
		return nil
	}
	err := q.Place(&syntax.Error{At: o.at, Message: fmt.Sprintf("%s needs the end of stream(%q)", o.what, source)})
	if placed, ok := err.(*langs.Error); ok {
		placed.Hint = o.hint
	}
	return err
}
