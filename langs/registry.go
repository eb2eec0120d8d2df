package langs

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// Registry holds the languages, rankers and functions, built in or from plugins.
// Fill it before use; it is then safe for concurrent use.
type Registry struct {
	Languages map[string]Language
	Rankers   map[string]Ranker
	// Functions are called from XQuery-lite as lua:NAME or go:NAME.
	Functions map[string]Function
	// Views are what `view add --plugin NAME` chooses from.
	Views map[string]View
	// Version changes whenever the Functions might give other results.
	Version string
	// LoadPlugins, unless it is nil, returns this registry with the plugins added; see All.
	LoadPlugins func() *Registry
}

// All returns the registry with the plugins in it. It may have to load them, so look
// for what is built in first. The registry may be nil.
func (r *Registry) All() *Registry {
	switch {
	case r == nil:
		return new(Registry)
	case r.LoadPlugins != nil:
		return r.LoadPlugins()
	}
	return r
}

// NewRegistry returns a registry of the languages.
func NewRegistry(languages ...Language) *Registry {
	r := &Registry{Languages: map[string]Language{}, Rankers: map[string]Ranker{}, Functions: map[string]Function{}, Views: map[string]View{}}
	for _, language := range languages {
		r.Languages[language.Name()] = language
	}
	return r
}

// Compile compiles a query in the language of that name.
func (r *Registry) Compile(language, text string, options Options) (Query, error) {
	if r.Languages[language] == nil {
		r = r.All()
	}
	found := r.Languages[language]
	if found == nil {
		return nil, fmt.Errorf("unknown language %q: choose from %s", language, strings.Join(slices.Sorted(maps.Keys(r.Languages)), ", "))
	}
	return found.Compile(text, options)
}

// Function is a function that a query can call. Each argument is a sequence.
type Function func(ctx context.Context, env *Env, arguments [][]Item) ([]Item, error)

// Ranker orders the hits of a keyword search.
type Ranker interface {
	// Best is how many of the most relevant hits it ranks again; 0 is all hits.
	Best() int
	// Begin prepares to score one search's hits. Call end when they are scored.
	Begin(ctx context.Context, env *Env) (score Scorer, end func(), err error)
}

// Scorer gives a hit its score; higher is better. It may not keep the candidate.
type Scorer func(*Candidate) (float64, error)

// Candidate is a hit before it is ranked.
type Candidate struct {
	Node  tree.Node
	Score float64 // its built-in relevance
	// Terms says how each of the query's terms occurs in the hit.
	Terms func() []TermStats
}

// TermStats is one term's occurrences in a hit.
type TermStats struct {
	Term              string
	Frequency         int   // in the hit
	DocumentFrequency int   // how many documents hold it
	Positions         []int // counted in words from the hit's start, from 1
}
