package flatten

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/automaton"
)

// Reach is where the matches from some sources may stop and end.
type Reach struct {
	Targets Set
	// Ends are the targets that are come to by going down, or by no step at all.
	Ends Set
	// Texts are the paths on which each text is tested.
	Texts map[string]Set
	// Referring are the attributes whose references are followed.
	Referring Set
	// Stops are the Ends, Texts and Referring together.
	Stops Set
}

// From follows the automaton from the sources.
func (f *Flat) From(sources Set) Reach {
	empty := func() Set { return NewSet(f.Summary, nil) }
	r := Reach{Targets: empty(), Ends: empty(), Texts: map[string]Set{}, Referring: empty(), Stops: empty()}
	seen, landed := make([]Set, len(f.states)), make([]bool, len(f.states))
	for state := range seen {
		seen[state] = empty()
	}
	var queue []point
	visit := func(at point) {
		if f.live[at.state].Has(at.path.ID) && seen[at.state].add(at.path.ID) {
			queue = append(queue, at)
		}
	}
	descend := func(at point) {
		if visit(at); f.ends(at) {
			r.Ends.add(at.path.ID)
			r.Stops.add(at.path.ID)
		}
	}
	for _, path := range sources.Paths(f.Summary) {
		descend(point{path, automaton.Start})
	}
	for len(queue) > 0 {
		at := queue[len(queue)-1]
		if queue = queue[:len(queue)-1]; f.ends(at) {
			r.Targets.add(at.path.ID)
		}
		f.down(at, descend)
		for _, next := range f.looks(at) {
			r.Stops.add(at.path.ID)
			if step := f.states[next].Step; step.Kind == tree.Text {
				if r.Texts[step.Value] == nil {
					r.Texts[step.Value] = empty()
				}
				r.Texts[step.Value].add(at.path.ID)
				visit(point{at.path, next})
			} else if r.Referring.add(at.path.ID); !landed[next] {
				landed[next] = true
				f.land(next, visit)
			}
		}
	}
	return r
}

func (f *Flat) land(state int, visit func(point)) {
	for _, path := range f.Referable.Paths(f.Summary) {
		if f.states[state].Step.Reaches(path) {
			visit(point{path, state})
		}
	}
}

// Leg says how a match goes on from a node in one state.
type Leg struct {
	// Looks are the states that the node's own value may lead to.
	Looks []int
	// Stops are the paths below the node that matter.
	Stops map[tree.PathID]*Stop
}

// Stop says what to do at the nodes of a path.
type Stop struct {
	Ends  bool
	Looks []int
}

// maxStops bounds the legs that are remembered.
const maxStops = 1 << 18

// Leg returns the leg from the nodes of a path in a state.
func (f *Flat) Leg(path *tree.Path, state int) *Leg {
	start := point{path, state}
	if leg := f.legs[start]; leg != nil {
		return leg
	}
	if f.legs == nil || f.legStops > maxStops {
		f.legs, f.legStops = map[point]*Leg{}, 0
	}
	leg, seen := &Leg{Looks: f.looks(start), Stops: map[tree.PathID]*Stop{}}, map[point]bool{}
	for queue := []point{start}; len(queue) > 0; queue = queue[1:] {
		f.down(queue[0], func(at point) {
			if !seen[at] {
				seen[at], queue = true, append(queue, at)
				leg.stopAt(at.path.ID, f.ends(at), f.looks(at))
			}
		})
	}
	f.legs[start], f.legStops = leg, f.legStops+1+len(leg.Stops)
	return leg
}

func (l *Leg) stopAt(path tree.PathID, ends bool, looks []int) {
	if !ends && len(looks) == 0 {
		return
	}
	if earlier := l.Stops[path]; earlier != nil {
		ends, looks = ends || earlier.Ends, slices.Concat(earlier.Looks, looks)
		slices.Sort(looks)
	}
	l.Stops[path] = &Stop{ends, slices.Compact(looks)}
}
