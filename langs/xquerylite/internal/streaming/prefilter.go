package streaming

import (
	"slices"
	"strings"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A prefilter rules out most windows by their leaf values, before the evaluator
// sees them: a window passes if some value on a path within it is in a set of
// texts. The set is that of an equality in the query, whose other operand is a
// constant, the keys of a side that has ended, or the keys of a stored table.
type prefilter struct {
	*leaf
	texts map[string]bool
	joins bool // the texts are another table's keys

	table pathmatch.Table
}

// A leaf is steps from a side's window to children and attributes.
type leaf struct {
	side  int
	route pathmatch.Route
}

// A storedKeys is a leaf that must equal a key of a stored table.
type storedKeys struct {
	*leaf
	each eval.Run // passes the keys to the session's gathered
}

const (
	maxPrefilterTexts = 20_000
	// prefilterAfter is how many windows of one run make it worth reading a stored table's keys.
	prefilterAfter = 200
)

// leafOf returns nil for any other expression.
func (q *Query) leafOf(e syntax.Expr) *leaf {
	path, ok := e.(*syntax.Path)
	if !ok || !q.isShortWalk(e) || q.Options.NoIndex {
		return nil
	}
	l := &leaf{side: slices.IndexFunc(q.sides, func(s *side) bool { return s.node == path.From.(*syntax.VarRef).Var })}
	for _, e := range path.Steps {
		step := e.(*syntax.Step)
		hop := pathmatch.Hop{Axis: pathmatch.Child, Accepts: eval.CompileTest(&step.Test).MatchesPath}
		switch step.Axis {
		case syntax.Parent:
			return nil
		case syntax.Attribute:
			hop.Axis = pathmatch.Attribute
		}
		l.route = append(l.route, hop)
	}
	return l
}

// findPrefilters notes what a condition of the core allows. Loops are its for clauses over stored tables.
func (q *Query) findPrefilters(c eval.Compiler, condition syntax.Expr, loops []*syntax.For, owners owners) {
	e, ok := condition.(*syntax.GeneralComparison)
	if !ok || e.Op != "=" || syntax.Constructs(e) {
		return
	}
	l, operand := q.leafOf(e.Left), e.Right
	if l == nil {
		l, operand = q.leafOf(e.Right), e.Left
	}
	if l == nil {
		return
	}
	if items, ok := eval.Constant(operand); ok {
		texts := map[string]bool{}
		if !slices.ContainsFunc(items, func(item eval.Item) bool { return !addText(texts, item.Atom) }) {
			q.constants = append(q.constants, prefilter{leaf: l, texts: texts})
		}
		return
	}
	reads := slices.DeleteFunc(syntax.FreeVariables(operand), func(v *syntax.Variable) bool { _, varies := owners[v]; return !varies })
	for _, loop := range loops {
		if len(reads) == 1 && reads[0] == loop.Var {
			rows := c.For(eval.OneTuple, loop, c.Source(loop.In))
			q.stored = append(q.stored, storedKeys{l, rows(c.AnyOrder(operand)(func(f *eval.Frame, key eval.Item) bool {
				return addText(q.session(f).gathered, key.Atomized())
			}))})
		}
	}
}

// storedLoops returns the for clauses whose items are the same for every window.
func storedLoops(clauses []syntax.Clause, owners owners) (loops []*syntax.For) {
	varies := func(v *syntax.Variable) bool { _, known := owners[v]; return known }
	for _, clause := range clauses {
		if loop, ok := clause.(*syntax.For); ok && !syntax.Constructs(loop.In) && !slices.ContainsFunc(syntax.FreeVariables(loop.In), varies) {
			loops = append(loops, loop)
		}
	}
	return loops
}

// addText reports whether a value compares as text, and there is room for it.
func addText(texts map[string]bool, value xdm.Atomic) bool {
	const longest = 256
	if t := value.Type(); t != xdm.StringType && t != xdm.UntypedType || len(value.String()) > longest {
		return false
	}
	texts[strings.Clone(value.String())] = true
	return len(texts) <= maxPrefilterTexts
}

// prefilterByStored adds prefilters that hold until the run ends. A table that cannot be read gives none.
func (s *session) prefilterByStored() error {
	for _, keys := range s.stored {
		s.gathered = map[string]bool{}
		all, err := s.frame.Catch(keys.each)
		if err != nil {
			return s.recover()
		}
		if all {
			s.runPrefilters = append(s.runPrefilters, prefilter{leaf: keys.leaf, texts: s.gathered, joins: true})
		}
	}
	return nil
}

// prefilterByEnded adds prefilters for the sides that are linked to one that has ended.
func (s *session) prefilterByEnded(ended int) {
	for _, l := range s.links {
		from := slices.Index(l.side[:], ended)
		if from < 0 {
			continue
		}
		texts, leaf := map[string]bool{}, s.leafOf(s.inputs[l.side[1-from]].keys[l.key[1-from]].Expr)
		unfit := func(k keyValue) bool { return k.key == l.key[from] && !addText(texts, k.value) }
		if leaf != nil && !slices.ContainsFunc(s.tables[ended].members, func(m *member) bool { return m.wild || slices.ContainsFunc(m.keys, unfit) }) {
			s.prefilters = append(s.prefilters, prefilter{leaf: leaf, texts: texts, joins: true})
		}
	}
}

func (s *session) passes(prefilters []prefilter, side int, window tree.Node) bool {
	for i := range prefilters {
		if v := &prefilters[i]; v.side == side {
			if v.joins {
				s.stats.Compared++
			}
			if !v.passes(window) {
				return false
			}
		}
	}
	return true
}

func (v *prefilter) passes(window tree.Node) bool {
	doc, first := window.Document(), window.Pos().Index
	records, paths := doc.Block(0).Records, doc.Summary.Paths
	v.table.Aim(v.route, doc.Summary, paths[records[first].Path].Depth)
	for i := first + 1; i < records[first].Next; i++ {
		if v.table.Judge(paths[records[i].Path])&pathmatch.Ends != 0 && v.texts[doc.Node(tree.Pos{Index: i}).String()] {
			return true
		}
	}
	return false
}
