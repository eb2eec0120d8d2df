package reach

import (
	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A place stands for the context node, for any of its ancestors, or for what
// some child and attribute steps lead to from an ancestor.
type place struct {
	need   *window.Need
	parent *place
}

// A spot is a place's nodes. If they are needed whole, it is all that lies at least depth below them.
type spot struct {
	*place
	depth int
}

func (t *tracer) step(from nodes, step *syntax.Step) (to nodes) {
	if step.Test.Element != nil {
		t.unbounded = true // It looks inside a document node.
	}
	switch step.Axis {
	case syntax.Self:
		return from
	case syntax.Child, syntax.Attribute:
		return t.children(from, step)
	case syntax.Descendant:
		return t.children(from.needWhole(), step)
	case syntax.DescendantOrSelf:
		return from.needWhole()
	case syntax.FollowingSibling, syntax.PrecedingSibling:
		return t.children(parents(from), step)
	case syntax.Parent:
		return parents(from)
	case syntax.Ancestor, syntax.AncestorOrSelf:
		return t.ancestors(from)
	}
	t.unbounded = true
	return nil
}

func parents(from nodes) (to nodes) {
	for _, s := range from {
		if s.depth == 0 {
			to = to.with(spot{place: s.parent})
		}
		if s.need.Whole {
			to = to.with(spot{s.place, max(s.depth-1, 0)})
		}
	}
	return to
}

// ancestors includes the nodes themselves.
func (t *tracer) ancestors(from nodes) (to nodes) {
	for _, s := range from {
		for p := s.place; p != t.above; p = p.parent {
			to = to.with(spot{place: p})
		}
		to = to.with(spot{place: t.above})
	}
	return to
}

func (t *tracer) children(from nodes, step *syntax.Step) (to nodes) {
	const mostPlaces = 1000 // A query can be written whose places double with each step.
	for _, s := range from {
		if s.need.Whole {
			to = to.with(spot{s.place, s.depth + 1})
			continue
		}
		need := &s.need.Branch(branchOf(step)).Need
		if t.places[need] == nil {
			t.places[need] = &place{need, s.place}
		}
		if to = to.with(spot{place: t.places[need]}); len(t.places) > mostPlaces {
			t.unbounded = true
			return nil
		}
	}
	return to
}

// branchOf ignores namespaces, so that the branch holds whatever a prefix comes to mean.
func branchOf(step *syntax.Step) window.Branch {
	test := syntax.NodeTest{Kind: step.Test.Kind, Name: syntax.Name{Local: step.Test.Name.Local}, AnyNamespace: true}
	reach, matches := window.Children, eval.CompileTest(&test).MatchesPath
	if step.Axis == syntax.Attribute {
		reach = window.Attributes
	}
	return window.Branch{Reach: reach, Label: test.Kind.String() + "(" + test.Name.Local + ")", Test: func(p *tree.Path) bool {
		return (p.Kind == tree.Attribute) == (reach == window.Attributes) && matches(p)
	}}
}
