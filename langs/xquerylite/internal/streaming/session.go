package streaming

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A session runs the program as far as the core's operator, and suspends it
// there. Windows are then pushed through the operator's frame from outside.
//
// What a join keeps belongs to the session, not to the run. So unless something
// waits for the last result, the run is ended now and then and begun again: no
// snapshot of the store stays open, and the current time moves on.
type session struct {
	*Query
	ctx     context.Context
	options window.Options
	stats   window.Stats
	// done says that the program wants no more tuples, and exhausted that a side has ended with no window to join.
	done, exhausted bool
	now             time.Time

	frame  *eval.Frame // nil unless a run is suspended
	body   eval.Run
	yield  func(struct{}) bool
	resume func() (struct{}, bool)
	stop   func()
	mute   bool  // the run is being abandoned
	err    error // of the run, or of Emit

	began   time.Time     // the run
	slowest time.Duration // its longest stretch of work
	worked  bool          // since the last pause

	prefilters    []prefilter
	runPrefilters []prefilter
	runTaken      int // windows
	gathered      map[string]bool

	tables   []table
	counters []int64 // for each side's "at", then for each count clause
	tuple    []*member
	arrival  member
	selected bool
	kept     int64 // windows
	bytes    int64
	restored *tree.Summary
}

// Start implements window.Query.
func (q *Query) Start(ctx context.Context, options window.Options) window.Session {
	s := &session{
		Query: q, options: options, now: time.Now(), prefilters: slices.Clone(q.constants),
		tables: make([]table, len(q.sides)), tuple: make([]*member, len(q.sides)), counters: make([]int64, len(q.sides)+len(q.counts)),
	}
	for i, in := range q.inputs {
		s.tables[i].mixes = make([]xdm.Mix, len(in.keys))
	}
	s.ctx = context.WithValue(ctx, sessionKey{}, s)
	return s
}

// begin starts a run, unless one is suspended. If the run never comes to the core, the session is done.
func (s *session) begin() error {
	if s.frame != nil || s.done {
		return nil
	}
	s.began, s.slowest, s.mute, s.runPrefilters, s.runTaken, s.gathered = s.now, 0, false, nil, 0, nil
	s.resume, s.stop = iter.Pull(func(yield func(struct{}) bool) {
		s.yield = yield
		if err := s.run(); s.err == nil && !s.mute {
			s.err = s.Place(err)
		}
	})
	if _, suspended := s.resume(); !suspended {
		s.done, s.stop = true, nil
	}
	return s.err
}

func (s *session) run() (err error) {
	defer tree.Recover(&err)
	env, release, err := s.options.Open()
	if err != nil {
		return err
	}
	defer release()
	variables := map[string][]langs.Item{}
	maps.Copy(variables, env.Variables)
	for source := range s.whole {
		var documents []langs.Item
		for _, document := range s.options.Documents[source] {
			documents = append(documents, document)
		}
		variables[wholeVariable(source)] = documents
	}
	env.Variables = variables
	input, err := s.Input(s.ctx, env)
	if err != nil {
		return err
	}
	return s.program.Run(s.ctx, input, s.emit)
}

func (s *session) emit(item eval.Item) bool {
	if s.mute {
		return false
	}
	s.stats.Results++
	s.err = s.options.Emit(s.Export(item))
	return s.err == nil
}

// suspend is the core's operator.
func (s *session) suspend(f *eval.Frame, body eval.Run) bool {
	if s.mute || s.yield == nil {
		eval.Check(errors.New("a stream cannot be read twice"), s.flwor.At)
	}
	s.frame, s.body = f, body
	finishing := s.yield(struct{}{})
	s.frame, s.yield = nil, nil
	return finishing && s.body != nil
}

// Close implements window.Session. Another run may follow it.
func (s *session) Close() {
	if s.stop != nil {
		s.mute = true
		s.stop()
		s.stop = nil
	}
}

// Finish implements window.Session.
func (s *session) Finish() error {
	if s.closing == nil && len(s.sides) > 0 {
		return nil
	}
	if err := s.begin(); err != nil || s.frame == nil {
		return err
	}
	s.resume()
	return s.err
}

// runsFor is the least time for which a run lasts. One that was slow to build its tables lasts longer.
const runsFor = time.Second

// Pause implements window.Session.
func (s *session) Pause(now time.Time) time.Time {
	if s.worked {
		s.slowest, s.worked = max(s.slowest, now.Sub(s.now)), false
	}
	s.now = now
	s.expire()
	if s.frame == nil || s.closing != nil {
		return time.Time{}
	}
	if due := s.began.Add(max(runsFor, 20*s.slowest)); due.After(now) {
		return due
	}
	s.Close()
	return time.Time{}
}

// Done implements window.Session.
func (s *session) Done() bool { return s.done || s.exhausted }

// Counters implements window.Session.
func (s *session) Counters() []int64 { return s.counters }

// Stats implements window.Session.
func (s *session) Stats() window.Stats {
	stats := s.stats
	if len(s.tables) > 1 {
		stats.NestedLoop = 1
		for i := range s.tables {
			stats.NestedLoop *= float64(s.tables[i].seen)
		}
	}
	return stats
}

func (s *session) bind(side int, m *member) {
	in, cells := &s.inputs[side], s.frame.Cells
	cells[in.node].Bind(eval.Item{Node: m.node})
	if in.admits != nil {
		cells[in.position].Bind(eval.Item{Atom: xdm.Integer(m.position)})
	}
	if s.sides[side].rank.Uses > 0 {
		cells[in.rank].Bind(eval.Item{Atom: xdm.Integer(m.rank)})
	}
}

// answer puts the tuple through the core's clauses.
func (s *session) answer() error {
	for side, m := range s.tuple {
		s.bind(side, m)
	}
	more, err := s.frame.Catch(s.body)
	if err != nil {
		return s.skip(err)
	}
	if !more || s.hasAllChosen() {
		s.done, s.body = true, nil
	}
	return s.err
}

// hasAllChosen reports whether the results have passed the last position that the query chooses.
func (s *session) hasAllChosen() bool {
	i := slices.Index(s.counts, s.chooser)
	return i >= 0 && s.counters[len(s.sides)+i] >= s.lastChosen
}

// skip reports an error that the data of one tuple caused, and returns any
// other. Where results are summed up, one that is missing would falsify the sum.
func (s *session) skip(err error) error {
	if s.closing != nil || !eval.IsAboutData(err) {
		return s.Place(err)
	}
	s.options.Skipped(s.Place(err))
	return s.recover()
}

// recover begins a new run after a failure that may have left a global variable half computed.
func (s *session) recover() error {
	if s.closing != nil || !slices.ContainsFunc(s.module.Globals, func(g *syntax.Global) bool { return g.Value != nil }) {
		return nil
	}
	s.Close()
	return s.begin()
}
