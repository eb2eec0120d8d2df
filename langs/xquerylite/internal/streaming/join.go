package streaming

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

// The join is symmetric. A window that passes its own side's conditions is
// combined with what the other sides keep, and then kept for the windows that
// those have yet to get. So each combination is made once, when its last window comes.

// Take implements window.Session.
func (s *session) Take(side int, w *window.Window) error {
	if s.frame == nil {
		if err := s.begin(); err != nil {
			return err
		}
	}
	if s.Done() {
		return nil
	}
	s.worked = true
	s.stats.Windows++
	s.tables[side].seen++
	s.runTaken++
	// A window that "at" must count is prefiltered only after that.
	if s.inputs[side].admits == nil && !s.mayMatch(side, w.Node()) {
		return nil
	}
	return s.combine(side, w)
}

func (s *session) mayMatch(side int, window tree.Node) bool {
	return s.passes(s.prefilters, side, window) && s.passes(s.runPrefilters, side, window)
}

func (s *session) combine(side int, w *window.Window) (err error) {
	defer tree.Recover(&err)
	if s.runTaken >= prefilterAfter && s.gathered == nil {
		if err := s.prefilterByStored(); err != nil || s.done {
			return err
		}
	}
	m := &s.arrival
	m.node, m.rank = w.Node(), int64(w.Rank)
	if s.searches {
		m.node = w.Keep()
	}
	if s.inputs[side].admits != nil {
		if admitted, err := s.admit(side); !admitted || !s.mayMatch(side, m.node) {
			return err
		}
	}
	if s.selectsFirst {
		if err := s.choose(side); err != nil || !s.selected {
			return err
		}
	}
	s.stats.Selected++
	if s.ordered {
		if m.node = w.Keep(); s.retains {
			err = s.charge(1, window.Footprint(m.node))
		}
	}
	if s.tuple[side] = m; err == nil {
		err = s.extend(1)
	}
	if s.tuple[side] = nil; err != nil || s.done || !s.canMatch(side, m) {
		return err
	}
	m.number, m.node, m.arrived = s.tables[side].last+1, w.Keep(), s.now
	return s.keep(side)
}

// admit numbers the arrival for "at", unless the predicates of its path refuse it.
func (s *session) admit(side int) (admitted bool, err error) {
	s.bind(side, &s.arrival)
	refused, err := s.frame.Catch(s.inputs[side].admits)
	if err != nil {
		return false, s.skip(err)
	}
	if !refused {
		s.counters[side]++
		s.arrival.position = s.counters[side]
	}
	return !refused, nil
}

// choose sets selected, and finds the arrival's keys.
func (s *session) choose(side int) error {
	m := &s.arrival
	s.selected, m.keys, m.wild = false, m.keys[:0], false
	s.bind(side, m)
	_, err := s.frame.Catch(s.inputs[side].selects)
	if err == nil {
		return nil
	}
	if !eval.IsAboutData(err) {
		return s.Place(err)
	}
	s.selected, m.keys, m.wild = true, m.keys[:0], true
	return s.recover()
}

// extend completes the tuple in every way, given how many of its sides are
// bound. It takes next the side for which a link proposes the fewest windows.
func (s *session) extend(bound int) error {
	if bound == len(s.tuple) {
		if bound > 1 {
			s.stats.Compared++
		}
		return s.answer()
	}
	next, candidates := -1, []*member(nil)
	for side, m := range s.tuple {
		if m == nil && (next < 0 || len(s.tables[side].members) < len(candidates)) {
			next, candidates = side, s.tables[side].members
		}
	}
	for i := 0; i < len(s.links) && len(candidates) > 0; i++ {
		l := &s.links[i]
		for from := range 2 {
			if probe, to := s.tuple[l.side[from]], l.side[1-from]; probe != nil && s.tuple[to] == nil {
				if found := s.lookUp(l, from, probe); len(found) <= len(candidates) {
					next, candidates = to, found
				}
			}
		}
	}
	defer func() { s.tuple[next] = nil }()
	for _, m := range candidates {
		s.tuple[next] = m
		if err := s.extend(bound + 1); err != nil || s.done {
			return err
		}
	}
	return nil
}

// lookUp returns the windows at the other end of a link that may match one at this end.
func (s *session) lookUp(l *link, from int, probe *member) []*member {
	s.stats.Compared++
	return s.tables[l.side[1-from]].matches(l.key[1-from], probe, l.key[from])
}

// canMatch reports whether a window could be part of a result that is yet to come.
func (s *session) canMatch(side int, m *member) bool {
	more := false
	for other := range s.tables {
		more = more || other != side && !s.tables[other].ended
	}
	for i := 0; i < len(s.links) && more; i++ {
		l := &s.links[i]
		if from := slices.Index(l.side[:], side); from >= 0 {
			hasKey := m.wild || slices.ContainsFunc(m.keys, func(k keyValue) bool { return k.key == l.key[from] })
			more = hasKey && (!s.tables[l.side[1-from]].ended || len(s.lookUp(l, from, m)) > 0)
		}
	}
	return more
}

// keep adds the arrival to its side's table.
func (s *session) keep(side int) error {
	const memberBytes, keyBytes = 128, 128 // with their places in the table and its indexes
	m, t := new(s.arrival), &s.tables[side]
	m.keys, m.bytes = slices.Clone(m.keys), memberBytes+window.Footprint(m.node)
	for i, k := range m.keys {
		m.keys[i].value = xdm.Detach(k.value)
		m.bytes += keyBytes + int64(xdm.Footprint(k.value))
	}
	if limit := s.options.Count; limit > 0 && len(t.members) >= limit {
		s.dropOldest(t)
	}
	if err := s.charge(1, m.bytes); err != nil {
		return err
	}
	t.add(m)
	t.last = m.number
	return nil
}

func (s *session) dropOldest(t *table) {
	s.stats.Expired++
	s.release(t.removeOldest())
}

func (s *session) release(m *member) { s.kept, s.bytes = s.kept-1, s.bytes-m.bytes }

// expire drops the windows that are too old. A side that has ended is a table to look things up in, and stays.
func (s *session) expire() {
	for i := range s.tables {
		t := &s.tables[i]
		for s.options.Age > 0 && !t.ended && len(t.members) > 0 && s.now.Sub(t.members[0].arrived) > s.options.Age {
			s.dropOldest(t)
		}
	}
}

// End implements window.Session.
func (s *session) End(ended int) {
	s.tables[ended].ended = true
	if len(s.sides) > 1 && len(s.tables[ended].members) == 0 {
		s.exhausted = true
	}
	for side := range s.tables {
		t := &s.tables[side]
		before := len(t.members)
		t.members = slices.DeleteFunc(t.members, func(m *member) bool {
			if !s.exhausted && s.canMatch(side, m) {
				return false
			}
			s.release(m)
			return true
		})
		if len(t.members) < before {
			t.indexes = nil
		}
	}
	s.prefilterByEnded(ended)
}

func (s *session) charge(windows, bytes int64) error {
	s.kept, s.bytes = s.kept+windows, s.bytes+bytes
	s.stats.MostKept, s.stats.MostKeptBytes = max(s.stats.MostKept, s.kept), max(s.stats.MostKeptBytes, s.bytes)
	if s.bytes <= s.options.Budget {
		return nil
	}
	held, advice := fmt.Sprintf("%s holds %d windows", s.closingName(), s.kept), "select fewer windows"
	if len(s.sides) > 1 {
		var counts []string
		for i, side := range s.sides {
			counts = append(counts, fmt.Sprintf("%d of the %d windows of %s", len(s.tables[i].members), s.tables[i].seen, side.text))
		}
		held, advice = "the join keeps "+strings.Join(counts, " and "), "bound it with a window (a number or a duration)"
	}
	return fmt.Errorf("stopped at the memory budget of %s: %s, after %d results, so the answer is incomplete; %s, or allow more memory",
		humanize.IBytes(uint64(s.options.Budget)), held, s.stats.Results, advice)
}

func (s *session) closingName() string {
	if s.closing == nil {
		return "the query"
	}
	return s.closing.what
}
