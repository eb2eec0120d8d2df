package eval

import (
	"encoding/binary"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A grouping is a groupOperator's state in one frame. Aggregates fold in the grouper's table.
// All else goes to a sorter, under the number of its group's first tuple: a head row with
// the group's keys and aggregates, and then a row for each item that a column keeps. So the
// groups come out in order of first appearance, and none has to fit in memory.
type grouping struct {
	*groupOperator
	*rowWriter
	grouper *grouper
	output  *spill.Sorter
	key     []byte

	totals  []total // for each group in the table, one for each column
	group   int     // of the tuple at hand
	latest  []member
	current []value   // the columns of the group being passed on
	buffers []*Buffer // that hold their items
	// disordered is set once the members have been found not to come in document order.
	disordered bool
}

// A total is one column of one group so far.
type total struct {
	fold    functions.Fold
	count   int
	member  int // the number of the last that was taken
	failure *Failure
}

// A member is the latest node of a regrouped variable.
type member struct {
	node    tree.Node
	end     tree.Pos
	count   int // of the distinct nodes so far
	current int // the number of the tuple's own among those, or 0 if it has none
}

func newGrouping(r *run, op *groupOperator) *grouping {
	const totalBytes = 96 // with its Fold
	n := len(op.columns)
	return &grouping{
		groupOperator: op, rowWriter: r.newRowWriter(), grouper: r.newGrouper(len(op.keys), n*totalBytes), output: r.space.NewSorter(),
		latest: make([]member, len(op.members)), current: make([]value, n), buffers: make([]*Buffer, n),
	}
}

func (g *grouping) reset() {
	g.rowWriter.reset()
	g.grouper.reset()
	g.output.Reset()
	g.releaseBuffers()
	clear(g.latest)
}

func (g *grouping) computes(column *groupColumn) bool {
	if g.disordered {
		return column.inOrder < 0 && !column.unused
	}
	return !column.standby && !column.unused
}

// add takes a tuple. It returns false on first finding its members out of order, and the input must then be read again.
func (g *grouping) add(f *Frame) bool {
	for k, key := range g.keys {
		g.grouper.values[k] = key(f).Atomized()
	}
	for i, node := range g.members {
		if node != nil && !g.disordered && !g.latest[i].advance(node(f)) {
			g.disordered = true
			return false
		}
	}
	if g.enter(g.grouper.place()); g.group == noGroup {
		g.postpone(f)
		return true
	}
	for i := range g.columns {
		if column := &g.columns[i]; g.computes(column) && g.wants(i, g.memberOf(column)) {
			g.fail(i, f.attempt(column.read))
		}
	}
	return true
}

// advance reports whether an item is the same node again, or one that begins after its end. Only then
// does a path from all of a group's nodes give what the paths from each give in turn.
func (m *member) advance(item Item) bool {
	switch n := item.Node; {
	case !item.IsNode():
		m.current = 0
		return item.IsEmpty()
	case !m.node.Valid():
	case n.Is(m.node):
		m.current = m.count
		return true
	case n.Compare(m.node) < 0 || n.Document().ID == m.node.Document().ID && n.Pos().Before(m.end):
		return false
	}
	*m = member{item.Node, item.Node.End(), m.count + 1, m.count + 1}
	return true
}

func (g *grouping) memberOf(column *groupColumn) int {
	if column.inOrder < 0 {
		return 0
	}
	return g.latest[column.inOrder].current
}

func (g *grouping) enter(group int, isNew bool) {
	if g.group = group; isNew {
		g.totals = append(g.totals[:group*len(g.columns)], make([]total, len(g.columns))...)
	}
}

func (g *grouping) total(column int) *total { return &g.totals[g.group*len(g.columns)+column] }

// wants reports whether a column of the group at hand has a use for a tuple with that member, which is 0 for any.
func (g *grouping) wants(column, member int) bool {
	t := g.total(column)
	if t.failure != nil || member > 0 && member == t.member {
		return false
	}
	t.member = max(t.member, member)
	return true
}

func (g *grouping) fail(column int, failure *Failure) {
	if t := g.total(column); t.failure == nil {
		t.failure = failure
	}
}

// take gives an item to a column of the tuple at hand.
func (g *grouping) take(number int, item Item) {
	if g.group == noGroup {
		g.rowWriter.add(item)
		return
	}
	t, column := g.total(number), &g.columns[number]
	switch t.count++; {
	case column.aggregate == "count" || t.failure != nil:
	case column.aggregate == "" || column.aggregate == "head" && t.count == 1:
		item, cut := g.prepared(item, column.use)
		g.row = g.appendItem(g.row[:0], item, cut)
		g.write(g.group, number+1)
	case column.aggregate != "head":
		if t.fold == nil {
			t.fold = functions.NewFold(column.aggregate)
		}
		if err := t.fold.Add(item.Atomized()); err != nil {
			t.failure = &Failure{column.at, err}
		}
	}
}

// write adds the row to the output. A group's head is its part 0.
func (g *grouping) write(group, part int) {
	g.key = binary.BigEndian.AppendUint16(appendNumberKey(g.key[:0], g.grouper.groups[group].first), uint16(part))
	g.output.Add(g.key, g.row)
}

func (g *grouping) postpone(f *Frame) {
	g.row = g.grouper.appendTuple(g.row[:0])
	for i := range g.columns {
		if column := &g.columns[i]; g.computes(column) {
			g.row = packed.AppendUint(g.row, g.memberOf(column))
			g.begin(column.use)
			g.end(f.attempt(column.read))
		}
	}
	g.grouper.postpone(g.row)
}

// resume takes a tuple that was postponed.
func (g *grouping) resume(group int, isNew bool, row packed.Reader) {
	g.enter(group, isNew)
	for i := range g.columns {
		if !g.computes(&g.columns[i]) {
			continue
		}
		member, items := row.Uint(), &g.current[i]
		if g.readValue(&row, items); g.wants(i, member) {
			for n := range items.Len() {
				g.take(i, items.At(n))
			}
			g.fail(i, items.failure)
		}
	}
}

// complete writes the heads of the groups in the table.
func (g *grouping) complete() {
	for g.group = range g.grouper.groups {
		g.run.poll()
		g.row = g.row[:0]
		for _, key := range g.grouper.keysOf(g.group) {
			g.row = xdm.AppendAtom(g.row, key)
		}
		for i := range g.columns {
			g.begin(syntax.UseValues)
			g.end(g.addResult(&g.columns[i], g.total(i)))
		}
		g.write(g.group, 0)
	}
	if clear(g.totals); len(g.grouper.groups) > 2*resumedGroups {
		g.totals = nil
	}
}

// addResult adds the value of an aggregate to the row.
func (g *grouping) addResult(column *groupColumn, t *total) *Failure {
	switch {
	case t.failure != nil || column.aggregate == "" || column.aggregate == "head":
		return t.failure
	case column.aggregate == "count":
		g.rowWriter.add(integer(t.count))
		return nil
	case t.fold == nil:
		t.fold = functions.NewFold(column.aggregate)
	}
	result, err := t.fold.Result()
	if err != nil {
		return &Failure{column.at, err}
	}
	if result != nil {
		g.rowWriter.add(Item{Atom: result})
	}
	return nil
}

// emit runs each for every group.
func (g *grouping) emit(f *Frame, each Run) bool {
	begun := false
	for key, data := range g.output.Rows() {
		f.Poll()
		row := packed.Reader(data)
		if part := int(binary.BigEndian.Uint16(key[len(key)-2:])); part > 0 {
			g.buffer(f, part-1).Keep(g.readItem(&row))
			continue
		}
		if begun && !each(f) {
			return false
		}
		g.releaseBuffers()
		for _, slot := range g.keySlots {
			f.Cells[slot].Bind(Item{Atom: xdm.ReadAtom(&row)})
		}
		for i := range g.current {
			g.readValue(&row, &g.current[i])
		}
		begun = true
	}
	return !begun || each(f)
}

func (g *grouping) buffer(f *Frame, column int) *Buffer {
	if g.buffers[column] == nil {
		g.buffers[column] = f.NewBuffer(g.At)
	}
	return g.buffers[column]
}

func (g *grouping) releaseBuffers() {
	for i, buffer := range g.buffers {
		buffer.Release()
		g.buffers[i] = nil
	}
}

// bind gives the variables the values of the group being passed on.
func (g *grouping) bind(f *Frame) {
	for i := range g.columns {
		column, v := &g.columns[i], g.current[i]
		if g.buffers[i] != nil {
			v.List = g.buffers[i].List()
		}
		if g.computes(column) || column.standby || column.unused {
			column.binding.restore(&f.Cells[column.binding.slot], &v)
		}
	}
}
