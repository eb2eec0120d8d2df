package match

import (
	"errors"
	"fmt"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/stem"
	"xmledge/langs/keyword/internal/syntax"
)

// A Field reports whether a path is that of a certain element, attribute or alias.
type Field func(*tree.Path) bool

// Options say how to read a query.
type Options struct {
	Any     bool           // one term is enough
	Stemmer *stem.Language // or nil
	Field   func(name string) Field
}

// A Query is the terms of a search and the condition on them.
type Query struct {
	Patterns []*Pattern
	Terms    []*Term
	// Select is the condition that a hit is a smallest element for. It has no negation.
	Select *Formula
	// Keep is the whole condition, which drops some of those elements.
	Keep *Formula
	// OneIsEnough says that Select holds wherever any wanted term occurs.
	OneIsEnough bool
	// Wanted lists the terms of Select as the query has them, repeats included.
	Wanted []int
}

// A Term is a word or phrase to look for.
type Term struct {
	Source *syntax.Term // its first appearance
	Wanted bool         // it is not only negated
	// Minor says that it is a function word of the stemmer's language.
	Minor bool
	// Words has, for each word, the numbers of the patterns that follow each other in it.
	Words [][]int
	// Proposed says that its positions alone can show occurrences that the block then disproves.
	Proposed bool

	patterns []int
	fields   []Field
	inside   map[*tree.Path]bool
}

// ErrOnlyNegated is the error for a query that asks for nothing.
var ErrOnlyNegated = errors.New("the search only excludes words: add one to look for, or put the text in double quotes")

// Compile resolves a parsed query.
func Compile(e syntax.Expr, options Options) (*Query, error) {
	c := compiler{Options: options, terms: map[string]int{}, patterns: map[string]int{}}
	q := &c.query
	if q.Keep = c.formula(e); options.Any {
		q.Keep = q.Keep.relaxed()
	}
	if q.Select = q.Keep.selecting(); q.Select == nil {
		return nil, ErrOnlyNegated
	}
	q.OneIsEnough = true
	q.Select.each(func(f *Formula) {
		switch f.operator {
		case has:
			q.Terms[f.term].Wanted, q.Wanted = true, append(q.Wanted, f.term)
		case all:
			q.OneIsEnough = false
		}
	})
	return q, nil
}

// NewSet returns an empty set with room for the query's terms.
func (q *Query) NewSet() Set { return NewSet(len(q.Terms)) }

// AnyOf returns the query for any of some of q's terms, which keep their numbers.
func (q *Query) AnyOf(terms []int) *Query {
	some := &Formula{operator: some}
	other := &Query{Patterns: q.Patterns, Select: some, Keep: some, OneIsEnough: true, Wanted: terms}
	for number, term := range q.Terms {
		copied := *term
		if copied.Wanted = slices.Contains(terms, number); copied.Wanted {
			some.operands = append(some.operands, &Formula{operator: has, term: number})
		}
		other.Terms = append(other.Terms, &copied)
	}
	return other
}

type compiler struct {
	Options
	query           Query
	terms, patterns map[string]int
}

func (c *compiler) formula(e syntax.Expr) *Formula {
	switch e := e.(type) {
	case syntax.And:
		return c.list(all, e)
	case syntax.Or:
		return c.list(some, e)
	case syntax.Not:
		return c.list(none, []syntax.Expr{e.Operand})
	}
	return &Formula{operator: has, term: c.term(e.(*syntax.Term))}
}

func (c *compiler) list(operator operator, operands []syntax.Expr) *Formula {
	f := &Formula{operator: operator}
	for _, e := range operands {
		f.operands = append(f.operands, c.formula(e))
	}
	return f
}

func (c *compiler) term(source *syntax.Term) int {
	t := &Term{Source: source, Proposed: len(source.Words) > 1 || len(source.Fields) > 0}
	t.Minor = c.Stemmer != nil && len(source.Words) == 1 && c.Stemmer.IsFunctionWord(source.Words[0].String())
	for _, word := range source.Words {
		var numbers []int
		for _, p := range patternsOf(word, c.Stemmer) {
			numbers = append(numbers, intern(c.patterns, p.Name, &c.query.Patterns, p))
			t.Proposed = t.Proposed || p.Uncertain
		}
		t.Words, t.patterns = append(t.Words, numbers), append(t.patterns, numbers...)
	}
	for _, name := range source.Fields {
		t.fields, t.inside = append(t.fields, c.Field(name)), map[*tree.Path]bool{}
	}
	return intern(c.terms, fmt.Sprint(source.Fields, t.Words, source.Near, source.Slop), &c.query.Terms, t)
}

// intern returns the number of the item of that name, which it adds if it is the first.
func intern[T any](numbers map[string]int, name string, items *[]T, item T) int {
	number, known := numbers[name]
	if !known {
		number = len(*items)
		numbers[name], *items = number, append(*items, item)
	}
	return number
}

// Patterns returns the numbers of all the term's patterns.
func (t *Term) Patterns() []int { return t.patterns }

// Inside reports whether an element or attribute on this path lies in all the term's fields.
func (t *Term) Inside(path *tree.Path) bool {
	if t.fields == nil {
		return true
	}
	inside, known := t.inside[path]
	if !known {
		inside = !slices.ContainsFunc(t.fields, func(f Field) bool { return !f.Encloses(path) })
		t.inside[path] = inside
	}
	return inside
}

// Encloses reports whether a path is the field's, or lies below it.
func (f Field) Encloses(path *tree.Path) bool {
	for path != nil && !f(path) {
		path = path.Parent
	}
	return path != nil
}
