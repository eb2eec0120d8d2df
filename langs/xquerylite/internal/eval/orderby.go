package eval

import "xmledge/langs/xquerylite/internal/syntax"

// An order by whose tuples outgrow its share of the budget keeps only the
// earliest in the order. If the consumer wants more than those, it reads its
// input again for the next ones.
const (
	// maxPasses bounds how often that may happen.
	maxPasses = 100
	// fewTuples is how many the first pass keeps for a consumer that selects positions.
	fewTuples = 2048
)

func (c Compiler) orderBy(input Tuples, clause *syntax.OrderBy) Tuples {
	slot := c.NewSlot()
	keys := make([]Single, len(clause.Keys))
	for i, key := range clause.Keys {
		keys[i] = c.Single(key.Value)
	}
	var saves []Run
	var restored []*binding
	for _, v := range clause.Carried {
		saves = append(saves, c.Walk(&syntax.VarRef{At: clause.At, Var: v})(func(f *Frame, item Item) bool {
			f.Cells[slot].Buffer.Add(item)
			return true
		}))
		restored = append(restored, c.bindings[v])
	}
	canRepeat, few := c.program.rereading[clause], c.program.sliced[clause]
	read := input(func(f *Frame) bool {
		table := f.Cells[slot].State.(*tupleTable)
		for k, key := range keys {
			table.next.keys[k] = Item{Atom: key(f).Atomized()}
		}
		if !table.admit() {
			return true
		}
		for _, save := range saves {
			save(f)
			table.ends = append(table.ends, len(table.Items))
		}
		if canRepeat && (table.isCrowded() || few && table.passes == 0 && len(table.tuples) > 2*fewTuples) {
			table.halve()
		}
		return true
	})
	return func(body Run) Run {
		return func(f *Frame) bool {
			table, more := newTupleTable(f.NewBuffer(clause.At), clause), true
			f.Cells[slot].State, f.Cells[slot].Buffer = table, table.Buffer
			for again := true; again; again = more && table.nextPass() {
				read(f)
				more = table.isStale() || table.emit(f, restored, body)
			}
			f.Cells[slot].State = nil
			f.Cells[slot].take().Release()
			return more
		}
	}
}

// noteRereading finds the sorts whose input would give the same tuples again.
func (c Compiler) noteRereading(clauses []syntax.Clause) {
	for i, clause := range clauses {
		if sort, ok := clause.(*syntax.OrderBy); ok {
			c.program.rereading[sort] = repeatable(&syntax.FLWOR{Clauses: clauses[:i+1], Return: &syntax.Sequence{}})
		}
	}
}

// noteSliced says that only some positions of e are wanted, so that a sort in it may begin by keeping few.
func (c Compiler) noteSliced(e syntax.Expr) {
	if flwor, ok := e.(*syntax.FLWOR); ok {
		if sort, ok := flwor.Clauses[len(flwor.Clauses)-1].(*syntax.OrderBy); ok {
			c.program.sliced[sort] = true
		}
		c.noteSliced(flwor.Return)
	}
}

// emit runs body with the variables of each tuple restored, in order.
func (t *tupleTable) emit(f *Frame, variables []*binding, body Run) bool {
	for _, i := range t.sorted() {
		f.Poll()
		start := t.tuples[i].start + len(t.clause.Keys)
		for v, b := range variables {
			end := t.ends[i*len(variables)+v]
			b.set(&f.Cells[b.slot], t.Items[start:end])
			f.Cells[b.slot].Stamp++
			start = end
		}
		if !body(f) {
			return false
		}
	}
	return true
}
