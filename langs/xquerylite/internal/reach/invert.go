package reach

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// Invert turns a module whose body is a path down from a document into one that gives its
// context node if the path would, by looking up from there. It reports whether it could:
// only the last step may have predicates, and none that depends on positions.
func Invert(m *syntax.Module) bool {
	path, ok := m.Body.(*syntax.Path)
	if !ok || len(m.Globals) > 0 || !startsAtDocument(path) {
		return false
	}
	up := &syntax.Path{At: path.At, From: &syntax.ContextItem{At: path.At, Inner: true}}
	last := &syntax.Step{Test: syntax.NodeTest{Kind: syntax.DocumentNode, Name: syntax.Name{Local: "*"}, AnyNamespace: true}}
	for _, e := range path.Steps {
		step, ok := e.(*syntax.Step)
		if !ok || len(last.Predicates) > 0 || last.Axis == syntax.Attribute {
			return false
		}
		axis, ok := inverse(step.Axis)
		if !ok {
			return false
		}
		up.Steps, last = slices.Insert(up.Steps, 0, syntax.Expr(&syntax.Step{At: step.At, Axis: axis, Test: last.Test})), step
	}
	// The self axis does not tell attributes from children, so the test must.
	if last.Positional() || last.Test.Kind == syntax.AnyNode || (last.Test.Kind == syntax.AttributeNode) != (last.Axis == syntax.Attribute) {
		return false
	}
	self := &syntax.Step{At: last.At, Axis: syntax.Self, Test: last.Test, Predicates: append([]syntax.Expr{up}, last.Predicates...)}
	m.Body = &syntax.Path{At: path.At, From: &syntax.ContextItem{At: path.At}, Steps: []syntax.Expr{self}}
	return true
}

// startsAtDocument is for a query whose context is a document.
func startsAtDocument(path *syntax.Path) bool {
	switch path.From.(type) {
	case *syntax.Root, *syntax.ContextItem:
		return true
	}
	return false
}

func inverse(axis syntax.Axis) (syntax.Axis, bool) {
	switch axis {
	case syntax.Child, syntax.Attribute:
		return syntax.Parent, true
	case syntax.Descendant:
		return syntax.Ancestor, true
	case syntax.DescendantOrSelf:
		return syntax.AncestorOrSelf, true
	}
	return 0, false
}
