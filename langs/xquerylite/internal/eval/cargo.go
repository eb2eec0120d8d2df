package eval

import (
	"slices"
	"strings"

	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Needs say what the clauses after a sort or a join read of the variables that it puts aside.
type Needs struct {
	// Carried expressions depend on nothing but those variables, and make no nodes.
	Carried []Carried
	// Whole are the variables that are read in other ways too.
	Whole []*syntax.Variable
}

// Carried is an expression whose value may be put aside with a tuple.
type Carried struct {
	Expr syntax.Expr
	Use  syntax.Use
}

// Details describes the needs for --explain.
func (n Needs) Details() []string {
	var parts []string
	for _, carried := range n.Carried {
		if text := syntax.Format(carried.Expr); !slices.Contains(parts, text) {
			parts = append(parts, text)
		}
	}
	for _, v := range n.Whole {
		if !v.Shape.Has(syntax.OnlyAtomics) {
			parts = append(parts, v.String())
		}
	}
	if parts == nil {
		return nil
	}
	return []string{"past the cache, carry " + strings.Join(parts, ", ")}
}

// A Cargo is the values that travel with the rows of a sort or a join. Once the rows' nodes
// lie in more blocks than the cache holds, each carried expression is evaluated ahead, while
// the block is at hand. In its own place it then takes its value from the current row. If
// the row has none, as when evaluating it failed, it is evaluated there as it is written.
type Cargo struct {
	needs   Needs
	slot    Slot // holds the load
	columns []*column
}

type column struct {
	Carried
	cargo    *Cargo
	number   int
	ahead    Run
	bindings map[*syntax.Variable]*binding // under which the row's value is the expression's
	isRead   bool                          // the expression has been compiled in its own place
}

// A load is a Cargo's state in one frame.
type load struct {
	writer  *rowWriter // of the row being packed
	dropped []bool     // the columns that proved too long to evaluate ahead
	values  []value    // of the current row,
	current bool       // if there is one
}

// NewCargo compiles the carried expressions to be evaluated ahead. Call Attach before compiling their own places.
func (c Compiler) NewCargo(needs Needs) *Cargo {
	cargo := &Cargo{needs: needs, slot: c.NewSlot()}
	for number, carried := range needs.Carried {
		col := &column{Carried: carried, cargo: cargo, number: number}
		c.Unexplained(func() {
			col.ahead = c.Source(carried.Expr)(func(f *Frame, item Item) bool {
				w := f.Cells[cargo.slot].State.(*load).writer
				if w.count == SmallBuffer {
					w.count++ // A query may never ask for the value, so it must not cost much.
					return false
				}
				w.add(item)
				return true
			})
		})
		cargo.columns = append(cargo.columns, col)
	}
	return cargo
}

// Unexplained leaves what compile connects out of the plan, which shows another copy of it.
func (c Compiler) Unexplained(compile func()) { c.program.within(&planNode{}, compile) }

// Attach makes the carried expressions read the Cargo, for as long as their variables are bound as they are now.
func (cargo *Cargo) Attach(c Compiler) {
	for _, col := range cargo.columns {
		col.bindings = map[*syntax.Variable]*binding{}
		for _, v := range syntax.FreeVariables(col.Expr) {
			col.bindings[v] = c.bindingOf(v)
		}
		c.carried[col.Expr] = col
	}
}

// columnFor returns the column that carries e, or nil.
func (c Compiler) columnFor(e syntax.Expr) *column {
	col := c.carried[e]
	if col == nil {
		return nil
	}
	for v, b := range col.bindings {
		if c.bindingOf(v) != b {
			return nil
		}
	}
	return col
}

// source compiles the column's expression in its own place.
func (col *column) source(c Compiler) Source {
	delete(c.carried, col.Expr)
	written := c.Source(col.Expr)
	c.carried[col.Expr], col.isRead = col, true
	return func(sink Sink) Run {
		evaluate := written(sink)
		return func(f *Frame) bool {
			if l, ok := f.Cells[col.cargo.slot].State.(*load); ok && l.current && !l.values[col.number].absent {
				return f.PushList(l.values[col.number].List, sink)
			}
			return evaluate(f)
		}
	}
}

func (cargo *Cargo) load(f *Frame) *load {
	l, ok := f.Cells[cargo.slot].State.(*load)
	if !ok {
		l = &load{dropped: make([]bool, len(cargo.columns)), values: make([]value, len(cargo.columns))}
		f.Cells[cargo.slot].State = l
	}
	return l
}

// useOf returns what must be put aside of a variable's items.
func (cargo *Cargo) useOf(f *Frame, v *syntax.Variable) syntax.Use {
	dropped := cargo.load(f).dropped
	if slices.Contains(cargo.needs.Whole, v) {
		return syntax.UseNodes
	}
	for i, col := range cargo.columns {
		if (dropped[i] || !col.isRead) && (v == nil || col.bindings[v] != nil) {
			return syntax.UseNodes
		}
	}
	return syntax.UsePresence
}

// pack ends a row with the carried values, if its nodes are spread widely.
func (cargo *Cargo) pack(f *Frame, w *rowWriter) {
	if !w.spread.Wide() {
		return
	}
	l := cargo.load(f)
	l.writer = w
	for i, col := range cargo.columns {
		if w.begin(col.Use); col.isRead && !l.dropped[i] && f.Try(col.ahead) {
			w.end(nil)
		} else {
			l.dropped[i] = l.dropped[i] || w.count > SmallBuffer
			w.omit()
		}
	}
}

// unpack makes the end of a row, which may be empty, the current one.
func (cargo *Cargo) unpack(f *Frame, c *codec, row packed.Reader) {
	l := cargo.load(f)
	if l.current = len(row) > 0; l.current {
		for i := range l.values {
			c.readValue(&row, &l.values[i])
		}
	}
}

// Unload says that no row is current.
func (cargo *Cargo) Unload(f *Frame) {
	if l, ok := f.Cells[cargo.slot].State.(*load); ok {
		l.current = false
	}
}

// Keep appends an item, to which the variable is bound, to the table of a join. V is nil if the item is the focus instead.
func (cargo *Cargo) Keep(f *Frame, table *Buffer, v *syntax.Variable, item Item) {
	wide := item.IsNode() && table.spread.Add(f.run.space, item.Node)
	if !wide && table.rest == nil && table.hasRoomFor(item) {
		table.Add(item)
		return
	}
	l := cargo.load(f)
	if l.writer == nil {
		l.writer = new(rowWriter)
	}
	w := l.writer
	w.codec, w.spread = table.overflow(), &table.spread
	w.row = w.appendItem(w.row[:0], item, wide && cargo.useOf(f, v) == syntax.UseNodes)
	cargo.pack(f, w)
	w.storeRow(w.row)
}

// At returns an item of the table, and makes its row the current one.
func (cargo *Cargo) At(f *Frame, table *Buffer, place int) Item {
	if place < len(table.Items) {
		cargo.Unload(f)
		return table.Items[place]
	}
	row := packed.Reader(table.rest.rows.At(place - len(table.Items)))
	item := table.rest.readItem(&row)
	cargo.unpack(f, table.rest, row)
	return item
}
