package eval

import (
	"slices"
	"strings"

	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A groupOperator is a group by. For each group it computes some columns: the variables that
// are regrouped, and the clause's Folds, which a planner has put in place of uses of those.
// See grouping for how.
type groupOperator struct {
	*syntax.GroupBy
	slot     Slot // holds the grouping
	keys     []Single
	keySlots []Slot
	columns  []groupColumn
	members  []Single // of each regrouped variable, if a Fold needs its nodes to come in order
}

// A groupColumn is one variable after the grouping.
type groupColumn struct {
	at        syntax.Pos
	use       syntax.Use
	aggregate string // as in syntax.Fold
	read      Run    // passes one tuple's items to the grouping
	binding   *binding
	// inOrder is the number of the variable whose nodes must come in order for the column to be computed, or -1.
	inOrder int
	// standby marks a variable that is needed only if they do not.
	standby, unused bool
}

func (op *groupOperator) String() string {
	keys := make([]string, len(op.Keys))
	for i, key := range op.Keys {
		keys[i] = key.To.String()
	}
	return "hash group by " + strings.Join(keys, ", ")
}

func (op *groupOperator) Details(*langs.Env) (lines []string) {
	for _, fold := range op.Folds {
		verb := "fold "
		if fold.Aggregate == "" {
			verb = "keep "
		}
		lines = append(lines, verb+syntax.Format(fold.Whole))
	}
	for _, other := range op.Others {
		if !other.Folded {
			lines = append(lines, "keep "+other.To.String())
		}
	}
	return lines
}

func (op *groupOperator) Compile(c Compiler, input Tuples) Tuples {
	op.slot, op.members = c.NewSlot(), make([]Single, len(op.Others))
	for _, key := range op.Keys {
		op.keys, op.keySlots = append(op.keys, c.Single(key.From)), append(op.keySlots, c.BindItem(key.To))
	}
	for i, other := range op.Others {
		standby := slices.ContainsFunc(op.Folds, func(fold syntax.Fold) bool { return fold.Of == i && fold.InOrder })
		if standby {
			op.members[i] = c.Single(other.From)
		}
		c.bindings[other.To] = &binding{slot: c.NewSlot(), compute: func(*Frame, *Cell) {}}
		op.addColumn(c, other.From, other.To, groupColumn{at: op.At, inOrder: -1, standby: other.Folded && standby, unused: other.Folded && !standby})
	}
	// Each Fold is a let, which evaluates the expression as written unless the group brings its value.
	lets := Tuples(OneTuple)
	for _, fold := range op.Folds {
		c.Unexplained(func() { lets = c.lazily(lets, fold.To, fold.Whole) })
		column := groupColumn{at: fold.Whole.Pos(), use: fold.Use, aggregate: fold.Aggregate, inOrder: -1}
		if fold.InOrder {
			column.inOrder = fold.Of
		}
		op.addColumn(c, fold.Each, fold.To, column)
	}
	return func(body Run) Run {
		read := input(func(f *Frame) bool { return op.grouping(f).add(f) })
		each := lets(func(f *Frame) bool {
			op.grouping(f).bind(f)
			return body(f)
		})
		return func(f *Frame) bool { return op.evaluate(f, read, each) }
	}
}

func (op *groupOperator) addColumn(c Compiler, from syntax.Expr, to *syntax.Variable, column groupColumn) {
	number := len(op.columns)
	column.binding = c.bindings[to]
	c.Unexplained(func() {
		column.read = c.Source(from)(func(f *Frame, item Item) bool {
			op.grouping(f).take(number, item)
			return true
		})
	})
	op.columns = append(op.columns, column)
}

func (op *groupOperator) grouping(f *Frame) *grouping { return f.Cells[op.slot].State.(*grouping) }

func (op *groupOperator) evaluate(f *Frame, read, each Run) bool {
	g, ok := f.Cells[op.slot].State.(*grouping)
	if !ok {
		g = newGrouping(f.run, op)
		f.Cells[op.slot].State = g
	}
	defer g.reset()
	wasDisordered := g.disordered
	if read(f); g.disordered != wasDisordered {
		g.reset()
		read(f)
	}
	g.grouper.resume(g.complete, g.resume)
	return g.emit(f, each)
}
