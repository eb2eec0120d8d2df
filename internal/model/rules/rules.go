// Package rules holds what an owner has said about their XML: which elements
// are fragments, the plain names of their fields, how much each field weighs in
// a search, and which values refer to which elements.
//
// Rules are matched against the path summary when a query runs. Nothing stored
// depends on them, so changed rules apply at once.
//
// Settings come in, and Rules that answer for any path go out. Start with Compile.
package rules

import (
	"maps"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/xml/tree"
)

// Rules never change once compiled. A nil *Rules has none.
type Rules struct {
	types   []*Type
	keys    []Key
	weights map[string]float64 // by lower-case name
}

// Type is a kind of fragment.
type Type struct {
	Name    string
	Pattern Pattern
	Fields  []Field // by name
	Links   []conf.Link
}

// Field is an alias for the values at some paths inside a fragment.
type Field struct {
	Name     string
	Patterns []Pattern // from the document
}

// Key says that the values of attributes refer to the elements whose By has that value.
type Key struct {
	From, To, By Pattern // all from the document
	AcrossFiles  bool
}

// Compile reads the rules in the settings.
func Compile(settings *conf.Settings) (*Rules, error) {
	c := compiler{settings: settings}
	r := &Rules{weights: map[string]float64{}}
	for i, fragment := range settings.Fragments {
		r.types = append(r.types, c.fragment(i, fragment))
	}
	for i, key := range settings.Keys {
		r.keys = append(r.keys, c.key(i, key))
	}
	for _, name := range slices.Sorted(maps.Keys(settings.Search.Weights)) {
		r.weights[strings.ToLower(name)] = settings.Search.Weights[name]
	}
	return r, c.err
}

// Types returns the fragment types.
func (r *Rules) Types() []*Type {
	if r == nil {
		return nil
	}
	return r.types
}

// Type returns the fragment type of a name, in any letter case, or nil.
func (r *Rules) Type(name string) *Type {
	for _, t := range r.Types() {
		if strings.EqualFold(t.Name, name) {
			return t
		}
	}
	return nil
}

// Keys returns the declared references.
func (r *Rules) Keys() []Key {
	if r == nil {
		return nil
	}
	return r.keys
}

// Alias returns the fields of a name, in any letter case, from all types as one.
// It has no Patterns if there is no such alias.
func (r *Rules) Alias(name string) Field {
	alias := Field{Name: name}
	for _, t := range r.Types() {
		for _, field := range t.Fields {
			if strings.EqualFold(field.Name, name) {
				alias.Patterns = append(alias.Patterns, field.Patterns...)
			}
		}
	}
	return alias
}

// Matches reports whether the nodes of a path are values of the field.
func (f Field) Matches(path *tree.Path) bool {
	return slices.ContainsFunc(f.Patterns, func(p Pattern) bool { return p.Matches(path) })
}

// Weighted reports whether any path weighs other than 1.
func (r *Rules) Weighted() bool { return r != nil && len(r.weights) > 0 }

// Weight returns the weight of words at a path: that of the nearest element or
// attribute around them that has one, by its name or an alias, or else 1.
func (r *Rules) Weight(path *tree.Path) float64 {
	for ; r.Weighted() && path != nil; path = path.Parent {
		if weight, ok := r.weights[strings.ToLower(path.Step())]; ok {
			return weight
		}
		for _, t := range r.types {
			for _, field := range t.Fields {
				if weight, ok := r.weights[strings.ToLower(field.Name)]; ok && field.Matches(path) {
					return weight
				}
			}
		}
	}
	return 1
}
