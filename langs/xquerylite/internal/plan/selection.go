package plan

import (
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A selection is a walker's progress through the positions that it selects.
type selection struct {
	begun    bool
	left     int64 // how many more results are wanted
	declined bool
}

// selectAmong passes on a walk's results at some positions, counting past whole blocks unread.
func (w *walker) selectAmong(walk func()) bool {
	if w.skip, w.counting, w.selection = 0, false, (selection{}); w.lastOnly {
		w.skip, w.counting = math.MaxInt64, true
		walk()
		before := math.MaxInt64 - w.skip - 1 - int64(w.following)
		if before < 0 {
			return true
		}
		w.skip, w.counting, w.selection = before, false, selection{begun: true, left: 1}
	}
	walk()
	return !w.declined
}

// selected evaluates the positions only once there is a result, as the plain walk does.
func (w *walker) selected(n tree.Node) bool {
	if !w.begun {
		first, last := w.positions(w.frame)
		first = max(first, 1)
		if w.begun, w.left = true, int64(last)-int64(first)+1; w.left <= 0 || first > 1 {
			w.skip = int64(first) - 2
			return w.left > 0
		}
	}
	w.left--
	w.declined = !w.sink(w.frame, eval.Item{Node: n})
	return !w.declined && w.left > 0
}

func (s *scan) selectBy(c eval.Compiler, predicate syntax.Expr) {
	if s.following, s.lastOnly = fromLast(predicate); !s.lastOnly {
		s.positions = c.Positions(predicate)
	}
}

func (s *scan) selectsFromEach() bool { return s.selects() && !s.overall }

// selectedFromAll returns the scan's results at its positions, counted across all the origin's nodes.
func (s *scan) selectedFromAll(from origin) eval.Source {
	return func(sink eval.Sink) eval.Run {
		run := s.each(from, sink)
		return func(f *eval.Frame) bool { return s.walker(f).selectAmong(func() { run(f) }) }
	}
}

func (s *scan) selects() bool { return s.positions != nil || s.lastOnly }
