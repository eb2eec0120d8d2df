package eval

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// closure answers search.leadsTo for a relation that may follow references any
// number of times. There the sources share most of their ways, and a search from
// each would go over all pairs of nodes. So it keeps a verdict on every point
// that it has met, and visits each once for all sources.
//
// It is Gabow's search for strongly connected components. A component that is
// finished leads to no target. When a target is found, every point in an
// unfinished component leads to it.
type closure struct {
	*search
	passes func(tree.Node) bool
	known  []verdicts // by state

	open    []point // those in unfinished components, as they were met
	places  map[pointKey]int
	leaders []int // the places in open at which components begin
	way     []waypoint
	waiting []point // the moves from the way's points that are yet to be tried
}

type pointKey struct {
	tree.Key
	state int
}

func (p point) key() pointKey { return pointKey{p.node.Key(), p.state} }

type waypoint struct{ place, firstWaiting int }

func newClosure(s *search, passes func(tree.Node) bool) *closure {
	return &closure{search: s, passes: passes, known: make([]verdicts, len(s.accepts)), places: map[pointKey]int{}}
}

func (c *closure) leadsFrom(source tree.Node) bool {
	if slices.ContainsFunc(c.known, func(v verdicts) bool { return v.large() }) {
		clear(c.known)
	}
	found := c.enter(point{source, 0})
	for !found && len(c.way) > 0 {
		top, last := c.way[len(c.way)-1], len(c.waiting)-1
		if last >= top.firstWaiting {
			next := c.waiting[last]
			c.waiting = c.waiting[:last]
			found = c.enter(next)
		} else if c.way = c.way[:len(c.way)-1]; c.leaders[len(c.leaders)-1] == top.place {
			c.leaders = c.leaders[:len(c.leaders)-1]
			c.settle(top.place, false)
		}
	}
	c.settle(0, true)
	c.leaders, c.way, c.waiting = c.leaders[:0], c.way[:0], c.waiting[:0]
	return found
}

// enter moves to a point, and reports whether it is known to lead to a target.
func (c *closure) enter(at point) bool {
	c.tick()
	if passed, known := c.known[at.state].of(at.node); known {
		return passed
	}
	if place, isOpen := c.places[at.key()]; isOpen {
		for c.leaders[len(c.leaders)-1] > place {
			c.leaders = c.leaders[:len(c.leaders)-1]
		}
		return false
	}
	if c.accepts[at.state] && c.passes(at.node) {
		return true
	}
	place := len(c.open)
	c.places[at.key()], c.open, c.leaders = place, append(c.open, at), append(c.leaders, place)
	c.way = append(c.way, waypoint{place, len(c.waiting)})
	c.moves(at, func(next point) bool {
		c.waiting = append(c.waiting, next)
		return true
	})
	c.hold(128*int64(len(c.open))+24*int64(len(c.waiting)), "following these references")
	return false
}

// settle gives a verdict on the open points from a place on.
func (c *closure) settle(place int, passed bool) {
	for _, at := range c.open[place:] {
		c.known[at.state].record(at.node, passed)
		delete(c.places, at.key())
	}
	c.open = c.open[:place]
}
