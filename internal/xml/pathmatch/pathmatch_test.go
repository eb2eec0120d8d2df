package pathmatch_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
)

func randomSummary(r *rand.Rand) *tree.Summary {
	s := tree.NewSummary()
	for range 60 {
		if parent := s.Paths[r.IntN(len(s.Paths))]; parent.Kind <= tree.Element {
			kind := []tree.Kind{tree.Element, tree.Element, tree.Attribute}[r.IntN(3)]
			s.Child(parent, kind, tree.Plain, tree.Name{Local: string(rune('a' + r.IntN(2)))})
		}
	}
	return s
}

func randomHop(r *rand.Rand) pathmatch.Hop {
	name := []string{"", "a", "b"}[r.IntN(3)]
	return pathmatch.Hop{Axis: pathmatch.Axis(r.IntN(int(pathmatch.Parent))), Accepts: func(p *tree.Path) bool { return name == "" || p.Name.Local == name }}
}

// From goes through the summary a hop at a time, and the others follow one path through all hops.
func TestEveryWayOfMatchingAgrees(t *testing.T) {
	var lazy pathmatch.Table
	matches := 0
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 1))
		summary := randomSummary(r)
		var route pathmatch.Route
		for range r.IntN(4) {
			// Hops that stay where they are take the route past the length of one word.
			route = append(route, slices.Repeat(pathmatch.Route{{Axis: pathmatch.Self, Accepts: pathmatch.Any}}, r.IntN(2)*(60+r.IntN(5)))...)
			route = append(route, randomHop(r))
		}
		for depth := range 3 {
			ends := route.FromDepth(summary, depth)
			complete := pathmatch.Complete(summary, depth, ends, nil)
			lazy.Aim(route, summary, depth)
			matches += len(ends)
			for _, p := range slices.Backward(summary.Paths) {
				if p.Depth < depth {
					continue
				}
				want, sharp, loose := slices.Contains(ends, p), complete.Judge(p), lazy.Judge(p)
				if route.Leads(depth, p) != want || (sharp&pathmatch.Ends != 0) != want || (loose&pathmatch.Ends != 0) != want || sharp&^loose != 0 {
					t.Fatalf("seed %d, depth %d, %s: got verdicts %b and %b, want an end: %t", seed, depth, p, sharp, loose, want)
				}
			}
		}
	}
	if matches < 2000 {
		t.Errorf("only %d paths matched", matches)
	}
}
