package window

import (
	"math"
	"slices"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
)

// never is the anchor of what nothing needs.
const never = math.MaxInt32

// A rule is what a Cutter does with the nodes on one path.
//
// An anchor is the depth of the window or enclosing element for whose sake a
// node is kept. The node is dropped along with that element.
type rule struct {
	window  bool
	keep    bool  // the node itself is read
	alive   bool  // it, or something below it, may be
	passive bool  // only a window below it may be
	anchor  int32 // the shallowest for which it or something below it is
	whole   int32 // the shallowest for which all below it is

	attributes, content bool            // some of its attributes may be read; some of its other children
	state               pathmatch.State // of the steps toward a window
	windowBelow         bool
	branches            []reading // that look at its attributes and children

	awaits  []await
	answers uint64 // the bits of the parent's awaited branches that lead to it
}

// A reading is a branch at work for an anchor.
type reading struct {
	*Branch
	origin
}

type origin struct {
	anchor    int32
	enclosing *Enclosing // nil for a window's own need
}

// An await is an enclosing need at an element, which is uncertain while that is open.
type await struct {
	*Need
	origin
}

// rule is small enough to be inlined.
func (c *Cutter) rule(p *tree.Path) *rule {
	if int(p.ID) < len(c.rules) && c.rules[p.ID] != nil {
		return c.rules[p.ID]
	}
	return c.newRule(p)
}

func (c *Cutter) newRule(p *tree.Path) *rule {
	r := &rule{anchor: never, whole: never}
	if p.Parent == nil {
		r.state = c.shape.Steps.Advance(nil, p, nil)
	} else {
		parent := c.rule(p.Parent)
		if p.Kind == tree.Element {
			r.state = c.shape.Steps.Advance(&parent.state, p, nil)
		}
		c.inherit(r, parent, p)
	}
	r.window, r.windowBelow = c.shape.Steps.EndsAt(r.state), c.shape.Steps.GoesOn(r.state)
	if r.window {
		r.read(&c.shape.Need, origin{anchor: int32(p.Depth)})
	}
	for _, e := range c.shape.Enclosing {
		if r.windowBelow && e.Test(p) {
			keep := r.keep // An ancestor is kept for its windows, not for itself.
			r.read(&e.Need, origin{int32(p.Depth), e})
			r.keep = keep
		}
	}
	r.conclude()
	if p.Kind == tree.Namespace {
		r.keep, r.anchor = true, 0
	}
	if missing := int(p.ID) + 1 - len(c.rules); missing > 0 {
		c.rules = append(c.rules, make([]*rule, missing)...)
	}
	c.rules[p.ID] = r
	return r
}

// inherit applies the parent's branches to p.
func (c *Cutter) inherit(r, parent *rule, p *tree.Path) {
	r.whole = parent.whole
	for _, b := range parent.branches {
		if b.Reach == Descendants && p.Kind == tree.Element {
			r.follow(b)
		}
		if (b.Reach == Attributes) == p.Kind.InTag() && b.Test(p) {
			r.read(&b.Need, b.origin)
			r.answers |= c.bits[b.Branch]
		}
	}
}

func (r *rule) read(need *Need, from origin) {
	r.keep, r.anchor = true, min(r.anchor, from.anchor)
	if need.Whole {
		r.whole = min(r.whole, from.anchor)
	}
	for _, b := range need.Branches {
		r.follow(reading{b, from})
	}
	inside := func(b *Branch) bool { return b.Reach != Attributes }
	if a := (await{need, from}); from.enclosing != nil && (need.Whole || slices.ContainsFunc(need.Branches, inside)) && !slices.Contains(r.awaits, a) {
		r.awaits = append(r.awaits, a)
	}
}

// follow adds a branch, unless it is at work already for a shallower anchor,
// which comes first. So a rule does not grow with the depth of its path.
func (r *rule) follow(b reading) {
	if b.Reach != Descendants || !slices.ContainsFunc(r.branches, func(known reading) bool { return known.Branch == b.Branch && known.anchor <= b.anchor }) {
		r.branches = append(r.branches, b)
	}
}

func (r *rule) conclude() {
	if r.whole != never {
		r.keep, r.attributes, r.content, r.anchor = true, true, true, min(r.anchor, r.whole)
	}
	for _, b := range r.branches {
		r.anchor = min(r.anchor, b.anchor)
		r.attributes, r.content = r.attributes || b.Reach == Attributes, r.content || b.Reach != Attributes
	}
	r.alive = r.keep || r.windowBelow || len(r.branches) > 0
	r.passive = !r.keep && len(r.branches) == 0
}
