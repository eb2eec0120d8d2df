// Package syntax parses regular path queries into trees of variables.
//
// Text comes in, and a Query goes out. Start with Parse.
package syntax

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// Query is a head and a body. The body's conjuncts form a tree, so each
// variable but the first stands for the one conjunct that leads to it.
type Query struct {
	Head      []*Variable
	Variables []*Variable // parents first
	// Parameters reports whether the query has a step $name.
	Parameters bool
}

// Root returns the first variable.
func (q *Query) Root() *Variable { return q.Variables[0] }

// HidesRoot reports whether the first variable only starts one conjunct, so that
// it makes no difference to the rows where that conjunct's paths start.
func (q *Query) HidesRoot() bool {
	return len(q.Root().Children) == 1 && !slices.Contains(q.Head, q.Root())
}

// Variable is a node of a query's tree.
type Variable struct {
	Name     string
	Number   int // its place in Query.Variables
	Parent   *Variable
	Path     *Expr // from Parent; nil for the first variable
	Children []*Variable
}

// Conjunct returns the conjunct that leads to v, as text.
func (v *Variable) Conjunct() string {
	return v.Parent.Name + " (" + v.Path.String() + ") " + v.Name
}

// Op is the form of an Expr.
type Op uint8

// The forms. A Sequence with no parts is the empty path.
const (
	Single Op = iota
	Sequence
	Choice
	Star
	Plus
	Optional
)

// Expr is a regular path expression.
type Expr struct {
	Op    Op
	Step  Step // of a Single
	Parts []*Expr
}

// Anywhere returns _*.e: the paths that lead from a document to wherever e leads
// from any document or element.
func Anywhere(e *Expr) *Expr {
	descend := &Expr{Op: Star, Parts: []*Expr{{Step: Step{Kind: tree.Element}}}}
	return &Expr{Op: Sequence, Parts: []*Expr{descend, e}}
}

// Has reports whether some part of e, or e itself, passes a test.
func (e *Expr) Has(test func(*Expr) bool) bool {
	return test(e) || slices.ContainsFunc(e.Parts, func(part *Expr) bool { return part.Has(test) })
}

func (e *Expr) String() string {
	if e.Op == Single {
		return e.Step.String()
	}
	parts := make([]string, len(e.Parts))
	for i, part := range e.Parts {
		parts[i] = part.String()
		if part.Op == Choice || part.Op == Sequence && (e.Op != Choice || len(part.Parts) == 0) {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	switch e.Op {
	case Sequence:
		return strings.Join(parts, ".")
	case Choice:
		return strings.Join(parts, "|")
	}
	return parts[0] + [...]string{Star: "*", Plus: "+", Optional: "?"}[e.Op]
}

// Step is one edge of a path: to an Element, to an Attribute, or a Text test.
type Step struct {
	Kind   tree.Kind
	Prefix string // empty for any
	Value  string // a local name, empty for any; or the text
}

// Covers reports whether s allows whatever other does.
func (s Step) Covers(other Step) bool {
	if s.Kind == tree.Text {
		return s == other
	}
	return s.Kind == other.Kind && (s.Value == "" || s.Value == other.Value && (s.Prefix == "" || s.Prefix == other.Prefix))
}

// Reaches reports whether s leads to the elements or attributes of a path.
func (s Step) Reaches(path *tree.Path) bool {
	return s.Kind != tree.Text && s.Covers(Step{path.Kind, path.Name.Prefix, path.Name.Local})
}

func (s Step) String() string {
	if s.Kind == tree.Text {
		return `"` + strings.ReplaceAll(strings.ReplaceAll(s.Value, `\`, `\\`), `"`, `\"`) + `"`
	}
	name := escape(s.Value)
	switch {
	case s.Value == "":
		name = "_"
	case s.Prefix != "":
		name = escape(s.Prefix) + ":" + name
	}
	if s.Kind == tree.Attribute {
		return "@" + name
	}
	return name
}

func escape(name string) string {
	var escaped strings.Builder
	for _, r := range name {
		if !isNameRune(r) || name == "_" {
			escaped.WriteByte('\\')
		}
		escaped.WriteRune(r)
	}
	return escaped.String()
}
