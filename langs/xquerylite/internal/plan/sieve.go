package plan

import (
	"slices"
	"sync"

	"xmledge/internal/xml/tree"
)

// A sieve is a route matched against a summary, for the nodes of one depth to
// start from. It reduces the test of a node to one look-up by its path number.
type sieve struct {
	summary  *tree.Summary
	depth    int
	states   []state
	verdicts []verdict
}

type verdict uint8

const (
	isTarget     verdict = 1 << iota // the route ends here
	targetsBelow                     // it may end below
)

// extend judges the paths that the summary has gained. Only that of trees in memory does.
func (v *sieve) extend(r route) {
	for _, p := range v.summary.Paths[len(v.verdicts):] {
		var s state
		switch {
		case p == nil || p.Depth < v.depth:
		case p.Depth == v.depth:
			s = r.advance(nil, p, nil)
		case r.goesOn(v.states[p.Parent.ID]):
			s = r.advance(&v.states[p.Parent.ID], p, nil)
		}
		var verdict verdict
		if r.endsAt(s) {
			verdict |= isTarget
		}
		if r.goesOn(s) {
			verdict |= targetsBelow
		}
		v.states, v.verdicts = append(v.states, s), append(v.verdicts, verdict)
	}
}

// sharpen uses the fact that a store's summary is complete. It drops the targets
// from which the next hop leads nowhere, and the descents that come to no target.
func (v *sieve) sharpen(next *hop) {
	for i := range v.verdicts {
		v.verdicts[i] &= isTarget
	}
	for id, p := range slices.Backward(v.summary.Paths) {
		if v.verdicts[id]&isTarget != 0 && next != nil && !slices.ContainsFunc(p.Children, next.accepts) {
			v.verdicts[id] &^= isTarget
		}
		if v.verdicts[id] != 0 && p.Parent != nil {
			v.verdicts[p.Parent.ID] |= targetsBelow
		}
	}
	v.states = nil
}

// storedSieves are a route's sieves for the latest store summary. All runs share them.
type storedSieves struct {
	mu      sync.Mutex
	summary *tree.Summary
	byDepth map[int]*sieve
}

func (c *storedSieves) get(summary *tree.Summary, depth int, r route, next *hop) *sieve {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.summary != summary {
		c.summary, c.byDepth = summary, map[int]*sieve{}
	}
	v := c.byDepth[depth]
	if v == nil {
		size := len(summary.Paths)
		v = &sieve{summary, depth, make([]state, 0, size), make([]verdict, 0, size)}
		v.extend(r)
		v.sharpen(next)
		c.byDepth[depth] = v
	}
	return v
}
