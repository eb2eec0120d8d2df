package label

import (
	"slices"
	"sort"
)

// A Change says that from rank At of a family, Removed members have gone and
// Inserted new ones stand in their place. Its ranks are those before any change.
type Change struct {
	Family                Family
	At, Removed, Inserted int
}

// A stretch is the families from one up to another, in the order of their bytes.
type stretch struct{ from, to Family }

// Apply returns the Map for the document after some changes, and after the content of the renewed nodes has
// been replaced. Every other node keeps its label. The changes of one family are in order, and
// none lies inside a node that is removed or renewed. m itself does not change.
func (m Map) Apply(changes []Change, renewed []Label) Map {
	var gone []stretch
	for _, l := range renewed {
		gone = append(gone, stretch{Family(l), Family(l) + "\xff"})
	}
	byFamily := map[Family][]Change{}
	for _, c := range changes {
		byFamily[c.Family] = append(byFamily[c.Family], c)
		if old := m.runs(c.Family); c.Removed > 0 {
			first, next := stepAt(old, c.At), stepAt(old, c.At+c.Removed)
			gone = append(gone, stretch{Family(first.appendTo([]byte(c.Family))), Family(next.appendTo([]byte(c.Family)))})
		}
	}
	result := m.without(gone)
	for f, changes := range byFamily {
		result[f] = changedRuns(m.runs(f), changes)
	}
	return result
}

// Splice is Apply for one change.
func (m Map) Splice(f Family, at, removed, inserted int) Map {
	return m.Apply([]Change{{f, at, removed, inserted}}, nil)
}

// Forget is Apply for one node whose content has been replaced.
func (m Map) Forget(l Label) Map { return m.Apply(nil, []Label{l}) }

// Edited returns the labels of the nodes that have exceptions below them.
func (m Map) Edited() map[Label]bool {
	edited := map[Label]bool{}
	for f := range m {
		l := Label(f)
		if n := len(l); n > 0 && l[n-1] == attributeMark {
			l = l[:n-1]
		}
		for ok := true; ok && !edited[l]; l, ok = l.Parent() {
			edited[l] = true
		}
	}
	return edited
}

// without returns a copy of m with no family of the stretches, which do not overlap.
func (m Map) without(gone []stretch) Map {
	sort.Slice(gone, func(i, j int) bool { return gone[i].from < gone[j].from })
	result := make(Map, len(m)+1)
	for f, runs := range m {
		if i := sort.Search(len(gone), func(i int) bool { return gone[i].from > f }); i == 0 || f >= gone[i-1].to {
			result[f] = runs
		}
	}
	return result
}

func changedRuns(old []run, changes []Change) (runs []run) {
	rest, shift := old, 0
	for _, c := range changes {
		for ; len(rest) > 0 && rest[0].Rank < c.At; rest = rest[1:] {
			runs = append(runs, run{rest[0].Rank + shift, rest[0].Step})
		}
		for len(rest) > 0 && rest[0].Rank <= c.At+c.Removed {
			rest = rest[1:]
		}
		at := c.At + shift
		if last := len(runs) - 1; last >= 0 && runs[last].Rank == at {
			runs = runs[:last] // It came with the change before, which ends where this one begins.
		}
		var previous step
		if at > 1 {
			previous = stepAt(runs, at-1)
		}
		next := stepAt(old, c.At+c.Removed)
		if c.Inserted > 0 {
			runs = extend(runs, run{at, between(previous, next, c.Inserted)})
		}
		runs, shift = extend(runs, run{at + c.Inserted, next}), shift+c.Inserted-c.Removed
	}
	for _, r := range rest {
		runs = append(runs, run{r.Rank + shift, r.Step})
	}
	return runs
}

// extend appends r unless the last run already implies it.
func extend(runs []run, r run) []run {
	if len(runs) > 0 && slices.Equal(stepAt(runs, r.Rank), r.Step) {
		return runs
	}
	return append(runs, r)
}

// between returns the first of count consecutive steps that all sort after
// previous, which may be empty, and before next.
func between(previous, next step, count int) step {
	common := 0
	for common < len(previous) && previous[common] == next[common] {
		common++
	}
	switch common {
	case len(previous):
		return append(slices.Clone(previous), next[common]-count)
	case len(previous) - 1:
		return append(slices.Clone(previous), 1)
	}
	return append(slices.Clone(previous[:common+1]), previous[common+1]+1)
}
