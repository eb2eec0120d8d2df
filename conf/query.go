package conf

import (
	"maps"
	"math"
	"slices"
)

// Query holds the settings common to all query languages.
type Query struct {
	// Timeout stops a query that runs longer. 0 is never.
	Timeout Duration `toml:"timeout"`
}

// Search holds the settings of keyword search.
type Search struct {
	// Stem is the language whose word forms a search also matches, unless --stem names another.
	Stem string `toml:"stem"`
	// Weights multiply the score of words inside an element ("title"), an
	// attribute ("@name") or an alias. All others weigh 1.
	Weights map[string]float64 `toml:"weights"`
}

func (s *Search) check(c *checker) {
	for _, name := range slices.Sorted(maps.Keys(s.Weights)) {
		weight := s.Weights[name]
		c.require(weight > 0 && !math.IsInf(weight, 0), "search.weights."+name, "must be a number above 0")
	}
}
