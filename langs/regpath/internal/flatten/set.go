package flatten

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// Set is some of a summary's paths.
type Set []uint64

// NewSet returns the paths of a summary that pass a test. With a nil test it is empty.
func NewSet(summary *tree.Summary, test func(*tree.Path) bool) Set {
	s := make(Set, len(summary.Paths)/64+1)
	for i := 0; test != nil && i < len(summary.Paths); i++ {
		if path := summary.Paths[i]; path != nil && test(path) {
			s.add(path.ID)
		}
	}
	return s
}

// Has reports whether a path is in the set.
func (s Set) Has(id tree.PathID) bool { return s[id/64]&(1<<(id%64)) != 0 }

// add reports whether the path is new.
func (s Set) add(id tree.PathID) bool {
	isNew := !s.Has(id)
	s[id/64] |= 1 << (id % 64)
	return isNew
}

// Empty reports whether the set has no path.
func (s Set) Empty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

// Intersect keeps only the paths that are in other too.
func (s Set) Intersect(other Set) {
	for i := range s {
		s[i] &= other[i]
	}
}

// Paths lists the set.
func (s Set) Paths(summary *tree.Summary) (paths []*tree.Path) {
	for id, path := range summary.Paths {
		if s.Has(tree.PathID(id)) {
			paths = append(paths, path)
		}
	}
	return paths
}
