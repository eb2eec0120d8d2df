package eval

import (
	"fmt"
	"strings"

	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A sortOperator is an order by. It writes each tuple as a row of the variables that later
// clauses use, and its Cargo. If only the first tuples are likely to be wanted it keeps only
// those, and reads its input a second time should more be wanted after all.
type sortOperator struct {
	*syntax.OrderBy
	needs Needs
	top   int // how many tuples the first reading keeps; 0 for all

	slot     Slot // holds the sorting
	keys     []Single
	saves    []Run
	restored []*binding
	cargo    *Cargo
}

// A sorting is a sortOperator's state in one frame.
type sorting struct {
	*ordering
	variables []value
}

// OrderBy compiles an order by, given what the clauses after it need.
func (c Compiler) OrderBy(input Tuples, clause *syntax.OrderBy, needs Needs) Tuples {
	op := &sortOperator{OrderBy: clause, needs: needs}
	if wanted := c.program.wanted[clause]; wanted > 0 {
		op.top = 2*wanted + 8 // A tuple may give no item.
	}
	return c.Tuples(op, input)
}

func (op *sortOperator) String() string {
	keys := make([]string, len(op.Keys))
	for i, key := range op.Keys {
		if keys[i] = syntax.Format(key.Value); key.Descending {
			keys[i] += " descending"
		}
	}
	if op.top > 0 {
		return fmt.Sprintf("sort, keeping the first %d, by %s", op.top, strings.Join(keys, ", "))
	}
	return "sort by " + strings.Join(keys, ", ")
}

func (op *sortOperator) Details(*langs.Env) []string { return op.needs.Details() }

func (op *sortOperator) Compile(c Compiler, input Tuples) Tuples {
	op.slot = c.NewSlot()
	for _, key := range op.Keys {
		op.keys = append(op.keys, c.Single(key.Value))
	}
	for _, v := range op.Carried {
		op.restored = append(op.restored, c.bindings[v])
		op.saves = append(op.saves, c.Walk(&syntax.VarRef{At: op.At, Var: v})(func(f *Frame, item Item) bool {
			s := f.Cells[op.slot].State.(*sorting)
			if s.add(item); s.use == syntax.UsePresence && item.IsNode() {
				s.spread.Add(f.run.space, item.Node)
			}
			return true
		}))
	}
	op.cargo = c.NewCargo(op.needs)
	op.cargo.Attach(c)
	return func(body Run) Run {
		read := input(op.add)
		return func(f *Frame) bool { return op.run(f, read, body) }
	}
}

func (op *sortOperator) add(f *Frame) bool {
	s := f.Cells[op.slot].State.(*sorting)
	for k, key := range op.keys {
		s.values[k] = key(f).Atomized()
	}
	if !s.admit() {
		return true
	}
	for i, save := range op.saves {
		if s.begin(op.cargo.useOf(f, op.Carried[i])); op.restored[i].compute == nil {
			save(f)
			s.end(nil)
		} else {
			s.end(f.attempt(save))
		}
	}
	op.cargo.pack(f, s.rowWriter)
	s.finishRow()
	return true
}

func (op *sortOperator) run(f *Frame, read, body Run) bool {
	s, ok := f.Cells[op.slot].State.(*sorting)
	if !ok {
		s = &sorting{f.run.newOrdering(op.Keys), make([]value, len(op.saves))}
		f.Cells[op.slot].State = s
	}
	defer s.reset()
	defer op.cargo.Unload(f)
	s.sorter.KeepFirst(op.top)
	read(f)
	done := 0
	if s.sorter.Dropped() {
		// Rounding the keys could bring other tuples to the front than those that were kept.
		if s.keysAgree() {
			if done = op.top; !op.emit(f, s, 0, done, body) {
				return false
			}
		}
		s.reset()
		op.cargo.Unload(f)
		read(f)
	}
	return op.emit(f, s, done, s.count, body)
}

// emit runs body for the tuples from one place in the order up to another.
func (op *sortOperator) emit(f *Frame, s *sorting, from, to int, body Run) bool {
	place := 0
	for row := range s.rows() {
		if place++; place <= from {
			continue
		}
		for i, b := range op.restored {
			s.readValue(&row, &s.variables[i])
			b.restore(&f.Cells[b.slot], &s.variables[i])
		}
		op.cargo.unpack(f, s.codec, row)
		if !body(f) {
			return false
		}
		if place == to {
			break
		}
	}
	return true
}
