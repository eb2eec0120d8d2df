package streaming

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A join is the compiled operator of a core's sides. Like an index, it only
// proposes: each combination of windows still goes through all the core's clauses.
type join struct {
	inputs []input // by side
	links  []link
	slot   eval.Slot // whose State is the session
	// selectsFirst says that a window is put through its own side's clauses before it is joined or kept.
	selectsFirst bool
	constants    []prefilter
	stored       []storedKeys
}

// An input is what is evaluated on a window alone.
type input struct {
	node, position, rank eval.Slot
	admits               eval.Run // nil unless "at" counts the windows
	// selects runs the clauses that read only this side. For each tuple that passes, it adds the keys to the session's arrival.
	selects    eval.Run
	conditions []syntax.Expr
	keys       []key
}

type key struct {
	syntax.Expr
	general bool
}

// A link is an equality between keys of two sides.
type link struct {
	condition syntax.Expr
	side, key [2]int
}

// Expr implements eval.Planner.
func (q *Query) Expr(c eval.Compiler, e syntax.Expr) eval.Source {
	if q.planner == nil || q.isShortWalk(e) {
		return nil
	}
	return q.planner.Expr(c, e)
}

// isShortWalk reports whether e only takes plain steps from a window, which no plan does quicker.
func (q *Query) isShortWalk(e syntax.Expr) bool {
	path, ok := e.(*syntax.Path)
	if !ok {
		return false
	}
	from, ok := path.From.(*syntax.VarRef)
	return ok && arePlain(path.Steps) && slices.ContainsFunc(q.sides, func(s *side) bool { return s.node == from.Var })
}

// arePlain reports whether some steps go only to children, attributes and parents, without predicates.
func arePlain(steps []syntax.Expr) bool {
	return !slices.ContainsFunc(steps, func(e syntax.Expr) bool {
		step, ok := e.(*syntax.Step)
		return !ok || len(step.Predicates) > 0 || step.Axis != syntax.Child && step.Axis != syntax.Attribute && step.Axis != syntax.Parent
	})
}

// Clauses implements eval.Planner.
func (q *Query) Clauses(c eval.Compiler, input eval.Tuples, clauses []syntax.Clause) (eval.Tuples, int) {
	if count, ok := clauses[0].(*syntax.Count); ok && slices.Contains(q.counts, count) {
		return q.count(c, input, count), 1
	}
	if len(q.sides) > 0 && clauses[0] == q.head[0] {
		return q.compileSides(c, input, clauses)
	}
	if q.planner == nil {
		return nil, 0
	}
	return q.planner.Clauses(c, input, clauses)
}

type sessionKey struct{}

func (j *join) session(f *eval.Frame) *session { return f.Cells[j.slot].State.(*session) }

// count compiles a count clause whose number outlasts a run.
func (q *Query) count(c eval.Compiler, input eval.Tuples, clause *syntax.Count) eval.Tuples {
	slot, counter := c.BindItem(clause.Var), len(q.sides)+slices.Index(q.counts, clause)
	return func(body eval.Run) eval.Run {
		return input(func(f *eval.Frame) bool {
			counters := q.session(f).counters
			counters[counter]++
			f.Cells[slot].Bind(eval.Item{Atom: xdm.Integer(counters[counter])})
			return body(f)
		})
	}
}

func (q *Query) compileSides(c eval.Compiler, outer eval.Tuples, clauses []syntax.Clause) (eval.Tuples, int) {
	q.join = join{slot: c.NewSlot(), inputs: make([]input, len(q.sides))}
	owners := owners{}
	for i, s := range q.sides {
		in := &q.inputs[i]
		in.node, in.rank = c.BindItem(s.node), c.BindItem(s.rank)
		owners[s.node], owners[s.rank] = i, i
		if s.position != nil {
			in.position, owners[s.position] = c.BindItem(s.position), i
			var tuples eval.Tuples = eval.OneTuple
			for _, where := range s.admits {
				tuples = c.Clause(tuples, where)
			}
			in.admits = tuples(func(*eval.Frame) bool { return false })
		}
	}
	rest := clauses[len(q.head):]
	q.retains = q.retains && !slices.ContainsFunc(rest, sortsOrGroups)
	rest = rest[:freeClauses(rest)]
	for i, own := range q.divide(rest, owners) {
		q.inputs[i].selects = q.compileSelection(c, own, q.inputs[i].keys)
	}
	for i, clause := range rest {
		if where, ok := clause.(*syntax.Where); ok {
			for _, condition := range conjuncts(where.Condition) {
				q.findPrefilters(c, condition, storedLoops(rest[:i], owners), owners)
			}
		}
	}
	q.selectsFirst = len(q.sides) > 1 || q.ordered || len(q.inputs[0].conditions) > 0 && slices.ContainsFunc(rest, func(clause syntax.Clause) bool {
		loop, ok := clause.(*syntax.For)
		return ok && owners[loop.Var] == shared
	})
	return func(body eval.Run) eval.Run {
		return outer(func(f *eval.Frame) bool {
			s := f.Context().Value(sessionKey{}).(*session)
			f.Cells[q.slot].State = s
			return s.suspend(f, func(f *eval.Frame) bool { f.Poll(); return body(f) })
		})
	}, len(q.head)
}

// sortsOrGroups reports whether a clause is one that takes all the tuples. It moves their windows to disk if it must.
func sortsOrGroups(clause syntax.Clause) bool {
	switch clause.(type) {
	case *syntax.OrderBy, *syntax.GroupBy:
		return true
	}
	return false
}

// owners says which side alone each of the core's variables depends on.
type owners map[*syntax.Variable]int

const (
	nobody = -1 - iota // it depends on no window
	shared             // on several sides, or on a loop of its own
)

func (o owners) of(e syntax.Expr) int {
	owner := nobody
	for _, v := range syntax.FreeVariables(e) {
		switch other, known := o[v]; {
		case !known || other == nobody:
		case owner != nobody && owner != other:
			return shared
		default:
			owner = other
		}
	}
	return owner
}

// divide returns, for each side, the clauses that can be run on its windows alone. It finds the links on the way.
func (q *Query) divide(clauses []syntax.Clause, owners owners) [][]syntax.Clause {
	own := make([][]syntax.Clause, len(q.sides))
	for _, clause := range clauses {
		if where, ok := clause.(*syntax.Where); ok {
			for _, condition := range conjuncts(where.Condition) {
				if side := owners.of(condition); side >= 0 && !syntax.Constructs(condition) {
					own[side] = append(own[side], &syntax.Where{At: where.At, Condition: condition})
					q.inputs[side].conditions = append(q.inputs[side].conditions, condition)
				} else {
					q.link(condition, owners)
				}
			}
			continue
		}
		owner := shared
		syntax.ClauseOperands(clause, func(value *syntax.Expr) {
			if owner = owners.of(*value); syntax.Constructs(*value) || owner == nobody && !syntax.KeepsOneTuple(clause) {
				owner = shared
			}
		})
		for _, v := range clause.Binds() {
			owners[v] = owner
		}
		for side := range own {
			if owner == side || owner == nobody {
				own[side] = append(own[side], clause)
			}
		}
	}
	return own
}

func conjuncts(e syntax.Expr) []syntax.Expr {
	if both, ok := e.(*syntax.Logic); ok && both.Op == "and" {
		return append(conjuncts(both.Left), conjuncts(both.Right)...)
	}
	return []syntax.Expr{e}
}

// link adds a condition to the links, if it is one.
func (q *Query) link(condition syntax.Expr, owners owners) {
	var ends [2]key
	switch e := condition.(type) {
	case *syntax.GeneralComparison:
		if e.Op == "=" {
			ends = [2]key{{e.Left, true}, {e.Right, true}}
		}
	case *syntax.ValueComparison:
		if e.Op == "eq" {
			ends = [2]key{{e.Left, false}, {e.Right, false}}
		}
	}
	if ends[0].Expr == nil || q.Options.NoIndex || syntax.Constructs(condition) {
		return
	}
	l := link{condition: condition, side: [2]int{owners.of(ends[0].Expr), owners.of(ends[1].Expr)}}
	if min(l.side[0], l.side[1]) < 0 || l.side[0] == l.side[1] {
		return
	}
	for i, end := range ends {
		in := &q.inputs[l.side[i]]
		l.key[i], in.keys = len(in.keys), append(in.keys, end)
	}
	q.links = append(q.links, l)
}

func (q *Query) compileSelection(c eval.Compiler, clauses []syntax.Clause, keys []key) eval.Run {
	var tuples eval.Tuples = eval.OneTuple
	for _, clause := range clauses {
		tuples = c.Clause(tuples, clause)
	}
	collectors := make([]eval.Run, len(keys))
	for i, k := range keys {
		collectors[i] = c.AnyOrder(k.Expr)(func(f *eval.Frame, item eval.Item) bool {
			value := item.Atomized()
			if text, ok := value.(xdm.Untyped); ok && !k.general {
				value = xdm.String(text)
			}
			arrival := &q.session(f).arrival
			arrival.keys = append(arrival.keys, keyValue{i, value})
			return true
		})
	}
	return tuples(func(f *eval.Frame) bool {
		q.session(f).selected = true
		for _, collect := range collectors {
			collect(f)
		}
		return len(collectors) > 0
	})
}
