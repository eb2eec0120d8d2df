// Package eval answers regular path queries.
//
// Each conjunct is a relation between nodes, from one of three sources: a walk
// through the documents, jumps over the summary and the indexes, or a view. One
// join serves all three, so the rows and their order do not depend on the source.
//
// Everything here may panic with a tree.Fault.
//
// A parsed query comes in, and rows go out. Start with Plan.
package eval

import (
	"context"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath/internal/automaton"
	"xmledge/langs/regpath/internal/flatten"
	"xmledge/langs/regpath/internal/syntax"
)

// Plan is one run of a query.
type Plan struct {
	query      *syntax.Query
	env        *langs.Env
	references *refs.Resolver
	meter      *meter
	variables  []*variable // by Number
	context    tree.Node   // if valid, matches start at or below it
	summary    *tree.Summary

	// The matches start in these documents, at these nodes.
	documents documentSet
	starts    func(*tree.Document) iter.Seq[tree.Node]
}

// variable is a query's variable, with the conjunct that leads to it.
type variable struct {
	*syntax.Variable
	children  []*variable // in the order in which they are tested
	shown     []*variable // those with a head variable at or below them, as written
	column    int         // its place in the head, or -1
	automaton *automaton.Automaton

	search   *search
	leads    func(source tree.Node) bool // to a node that satisfies the variable
	verdicts verdicts

	// What the summary and the indexes say.
	flat     *flatten.Flat
	reach    flatten.Reach
	paths    []*tree.Path // that its nodes may be on
	stored   *stored      // nil unless a view answers the conjunct
	proposed proposal
}

// New returns the plan that walks. Env.Context must be nil or a node.
func New(ctx context.Context, env *langs.Env, query *syntax.Query, noIndex bool) *Plan {
	p := &Plan{query: query, env: env, references: env.References(noIndex), meter: &meter{ctx: ctx, budget: env.Budget()}}
	p.context, _ = env.Context.(tree.Node)
	p.documents.all = true
	p.starts = func(doc *tree.Document) iter.Seq[tree.Node] { return selfAndElements(doc.Root()) }
	p.add(query.Root())
	return p
}

func (p *Plan) add(declared *syntax.Variable) *variable {
	v := &variable{Variable: declared, column: slices.Index(p.query.Head, declared)}
	p.variables = append(p.variables, v)
	if v.Parent != nil {
		v.automaton = automaton.New(v.Path)
		p.relate(v, walk{v.automaton.States, p.references})
	}
	for _, inner := range declared.Children {
		child := p.add(inner)
		if v.children = append(v.children, child); child.column >= 0 || len(child.shown) > 0 {
			v.shown = append(v.shown, child)
		}
	}
	return v
}

// relate says where the pairs of v's conjunct come from.
func (p *Plan) relate(v *variable, r relation) {
	v.search = newSearch(r, p.meter)
	satisfies := v.satisfies
	v.leads = func(source tree.Node) bool { return v.search.leadsTo(source, satisfies) }
	if v.stored == nil && v.Path.Has(repeatsAnAttribute) {
		v.leads = newClosure(v.search, satisfies).leadsFrom
	}
}

func repeatsAnAttribute(e *syntax.Expr) bool {
	return (e.Op == syntax.Star || e.Op == syntax.Plus) && e.Has(isAttributeStep)
}

func isAttributeStep(e *syntax.Expr) bool { return e.Step.Kind == tree.Attribute }

func (p *Plan) root() *variable { return p.variables[0] }

// startsByDocument yields the nodes at which matches may start, a document at a time.
func (p *Plan) startsByDocument(yield func(iter.Seq[tree.Node]) bool) {
	if p.context.Valid() {
		yield(selfAndElements(p.context))
		return
	}
	documents := p.env.Snapshot.Documents()
	if !p.documents.all {
		documents = p.env.Snapshot.DocumentsByID(p.documents.ids)
	}
	folder := p.env.Folder
	if folder != "" {
		folder = strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)
	}
	for doc, err := range documents {
		if p.meter.tick(); strings.HasPrefix(tree.Must(doc, err).File, folder) && !yield(p.starts(doc)) {
			return
		}
	}
}

func only(n tree.Node) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) { yield(n) }
}
