package streaming

import (
	"slices"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A place stands for some nodes of a side's windows, or of what encloses them.
type place struct {
	side *side
	need *window.Need
	// above is the place that a step led down from, to descendants if deep. It is nil for a window and its ancestors.
	above *place
	deep  bool
	// level is 0 for a window, 1 for its parent and so on, or anyLevel.
	level     int
	enclosing bool
}

const (
	anyLevel  = -1
	maxPlaces = 2000
)

func (t *tracer) intern(p place) *place {
	if t.places[p.need] == nil {
		t.places[p.need] = &p
	}
	return t.places[p.need]
}

func (t *tracer) windowOf(s *side) *place { return t.intern(place{side: s, need: &s.shape.Need}) }

// from goes on from each of some places.
func (t *tracer) from(start nodes, at syntax.Pos, next func(*place) []*place) nodes {
	found := nodes{plural: start.plural}
	for _, p := range start.places {
		if found = found.with(next(p)...); len(t.places) > maxPlaces {
			panic(&obstacle{p.side.shape.Source, at, "a query with so many paths", ""})
		}
	}
	return found
}

func (t *tracer) step(p *place, s *syntax.Step) []*place {
	switch s.Axis {
	case syntax.Self:
		return []*place{p}
	case syntax.Attribute:
		return []*place{t.below(p, window.Attributes, s.Test, false)}
	case syntax.Child:
		first := 0
		if len(s.Predicates) > 0 {
			first, _ = syntax.IntegerValue(s.Predicates[0])
		}
		return []*place{t.below(p, window.Children, s.Test, first == 1)}
	case syntax.Descendant:
		return []*place{t.below(p, window.Descendants, s.Test, false)}
	case syntax.DescendantOrSelf:
		return []*place{p, t.below(p, window.Descendants, s.Test, false)}
	case syntax.Parent:
		return t.parents(p, s.Test)
	case syntax.Ancestor:
		return t.ancestors(p, s.Test)
	case syntax.AncestorOrSelf:
		return append(t.ancestors(p, s.Test), p)
	case syntax.FollowingSibling, syntax.PrecedingSibling:
		if p.above != nil {
			var siblings []*place
			for _, parent := range t.parents(p, anyOf(syntax.AnyNode)) {
				siblings = append(siblings, t.below(parent, window.Children, s.Test, false))
			}
			return siblings
		}
	case syntax.Referent:
		return t.everything(p, s.At, "following a reference")
	}
	return t.everything(p, s.At, "the "+s.Axis.String()+" axis")
}

func (t *tracer) below(p *place, reach window.Reach, test syntax.NodeTest, first bool) *place {
	b := p.need.Branch(window.Branch{
		Reach: reach, Test: eval.CompileTest(&test).MatchesPath, Label: labelOf(test, reach), First: first,
		Named: test.Kind == syntax.ElementNode && test.Name.Local != "*",
	})
	return t.intern(place{side: p.side, need: &b.Need, above: p, deep: reach == window.Descendants, enclosing: p.enclosing})
}

// labelOf writes a test so that tests with one label are the same.
func labelOf(test syntax.NodeTest, reach window.Reach) string {
	named := test.Kind == syntax.ElementNode && reach != window.Attributes || test.Kind == syntax.AttributeNode && reach == window.Attributes
	switch {
	case !named:
		return test.String()
	case test.AnyNamespace || test.Name.URI == "" && reach == window.Attributes:
		if test.AnyNamespace && reach == window.Attributes && test.Name.Local != "*" {
			return "*:" + test.Name.Local
		}
		return test.Name.Local
	}
	return "Q{" + test.Name.URI + "}" + test.Name.Local
}

func (t *tracer) parents(p *place, test syntax.NodeTest) []*place {
	switch {
	case p.deep:
		return []*place{p.above, t.below(p.above, window.Descendants, anyOf(syntax.ElementNode), false)}
	case p.above != nil:
		return []*place{p.above}
	case p.level == anyLevel:
		return t.enclosing(p.side, anyLevel, test)
	}
	return t.enclosing(p.side, p.level+1, test)
}

func (t *tracer) ancestors(p *place, test syntax.NodeTest) (found []*place) {
	for ; p.above != nil; p = p.above {
		found = append(found, t.parents(p, test)...)
	}
	return append(found, t.enclosing(p.side, anyLevel, test)...)
}

// enclosing returns the place of the ancestors of a side's windows that pass a test, if there can be any.
func (t *tracer) enclosing(s *side, level int, test syntax.NodeTest) []*place {
	if len(s.shape.Steps) == 0 {
		return nil
	}
	label := labelOf(test, window.Children)
	i := slices.IndexFunc(s.shape.Enclosing, func(e *window.Enclosing) bool { return e.Level == max(level, 0) && e.Label == label })
	if i < 0 {
		passes, known := eval.CompileTest(&test).MatchesPath, knownAncestor(s.shape.Steps, level)
		i, s.shape.Enclosing = len(s.shape.Enclosing), append(s.shape.Enclosing, &window.Enclosing{
			Level: max(level, 0), Label: label, Test: func(p *tree.Path) bool { return passes(p) && known(p) },
		})
	}
	return []*place{t.intern(place{side: s, need: &s.shape.Enclosing[i].Need, level: level, enclosing: true})}
}

// knownAncestor returns what the steps to a window say of its ancestor at a level.
func knownAncestor(steps pathmatch.Route, level int) window.Test {
	depth := len(steps) - level
	switch {
	case level == anyLevel || steps[max(depth, 0):].IsDeep():
		return func(*tree.Path) bool { return true }
	case depth > 0:
		return steps[depth-1].Accepts
	}
	return func(p *tree.Path) bool { return p.Depth == depth }
}

func (t *tracer) document(p *place) []*place {
	if len(p.side.shape.Steps) == 0 {
		return []*place{t.windowOf(p.side)}
	}
	return t.enclosing(p.side, anyLevel, anyOf(syntax.DocumentNode))
}

// within returns a place and all that is below it.
func (t *tracer) within(p *place) []*place {
	return []*place{p, t.below(p, window.Descendants, anyOf(syntax.AnyNode), false)}
}

func (t *tracer) inheritedAttributes(p *place) []*place {
	for _, holder := range append(t.ancestors(p, anyOf(syntax.ElementNode)), p) {
		t.below(holder, window.Attributes, anyOf(syntax.AttributeNode), false).need.Whole = true
	}
	return nil
}

// everything is for what may read any node of a document, which a window can hold only by being that document.
func (t *tracer) everything(p *place, at syntax.Pos, what string) []*place {
	if len(p.side.shape.Steps) > 0 {
		panic(&obstacle{p.side.shape.Source, at, what, "in a series of documents, range over those: for $d in stream(...); " +
			"to pair a record with its neighbour, join the stream with itself on: for $x at $i in ..."})
	}
	p.side.shape.Need.Whole = true
	return t.within(t.windowOf(p.side))
}
