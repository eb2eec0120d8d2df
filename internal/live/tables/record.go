package tables

import (
	"fmt"
	"slices"

	"xmledge/internal/model/profile"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// A recordReader fills some of a table's columns from one row's element. It goes through the
// element's records, where a node's path alone says what to do with it.
type recordReader struct {
	*Catalog
	table   *Table
	columns []converter
	places  []int    // of the columns among the cells
	actions []action // by PathID
	sources []*tree.Path
	blocks  store.BlockSet // that have the sources; nil until a row reaches over many

	block profile.Block
	cells []langs.Item
	taken []bool // by column
}

// An action is what becomes of the nodes on a path.
type action struct {
	from     *shape // nil if they are no value
	column   int
	pairs    map[string]int // the columns by key
	rowDepth int            // of the row that the value belongs to, since rows may nest
	descend  bool           // there are values further in
}

func newRecordReader(t *Table, cells []langs.Item) *recordReader {
	r := &recordReader{Catalog: t.catalog, table: t, actions: make([]action, len(t.catalog.summary.Paths)), cells: cells}
	roles := make([]profile.Role, len(r.actions))
	r.block.RoleOf = func(id tree.PathID) profile.Role {
		if roles[id] == 0 {
			roles[id] = profile.RoleOf(r.summary.Paths[id].Name)
		}
		return roles[id]
	}
	return r
}

// add has a column's values go to the cell at a place.
func (r *recordReader) add(c Column, place int) {
	for _, path := range c.source.paths {
		row := path
		for s := c.source; s != r.table.shape; s = s.parent {
			if row = row.Parent; s.parent != r.table.shape {
				r.actions[row.ID].descend = true
			}
		}
		a := &r.actions[path.ID]
		if a.from == nil {
			r.sources = append(r.sources, path)
		}
		if a.from, a.column, a.rowDepth = c.source, len(r.columns), row.Depth; c.source.pairs != nil {
			if a.pairs == nil {
				a.pairs = map[string]int{}
			}
			a.pairs[c.key] = a.column
		}
	}
	r.columns, r.places, r.taken = append(r.columns, newConverter(c)), append(r.places, place), append(r.taken, false)
}

func (r *recordReader) clear() {
	clear(r.taken)
	for _, place := range r.places {
		r.cells[place] = nil
	}
}

func (r *recordReader) read(row tree.Node) {
	if r.clear(); len(r.columns) == 0 {
		return
	}
	document, start, end, depth := row.Document(), row.Pos(), row.End(), row.Path().Depth
	for number := start.Block; number <= end.Block; number++ {
		if number > start.Block+1 && !r.hasSources(document, number) {
			continue
		}
		records := document.Block(number).Records
		r.block.Records, r.block.Text = records, document.Text(number)
		i, stop := int32(0), int32(len(records))
		if number == start.Block {
			i = start.Index
		}
		if number == end.Block {
			stop = end.Index
		}
		for i < stop {
			at, a := tree.Pos{Block: number, Index: i}, &r.actions[records[i].Path]
			if a.from != nil && a.rowDepth == depth {
				r.take(a, document.Node(at))
			}
			if next := records[i].Next; next > i && !a.descend && at != start {
				i = next
			} else {
				i++
			}
		}
	}
}

func (r *recordReader) hasSources(document *tree.Document, number int32) bool {
	if r.blocks == nil {
		r.blocks = tree.Must(r.env.Snapshot.BlocksWith(r.sources))
	}
	_, found := slices.BinarySearchFunc(r.blocks, store.BlockRef{Document: document.ID, Block: document.Outline.Blocks[number].ID}, store.BlockRef.Compare)
	return found
}

func (r *recordReader) take(a *action, node tree.Node) {
	index := node.Pos().Index
	if a.from.kind == tree.Attribute {
		r.set(a.column, node, r.block.Value(index), true)
		return
	}
	content := r.block.Content(index)
	switch {
	case a.pairs != nil:
		pair, _ := r.block.Pair(index, content)
		if column, wanted := a.pairs[pair.Key]; wanted {
			r.set(column, node, pair.Value, !pair.Nil)
		}
	case a.from.isCell:
		r.set(a.column, node, node.String(), !content.Nil)
	case r.block.Records[index].Next < 0:
		text, isLeaf := ownText(node)
		r.set(a.column, node, text, !content.Nil && (isLeaf || text != ""))
	default:
		r.set(a.column, node, content.Text, !content.Nil && (content.Elements == 0 || content.Text != ""))
	}
}

// ownText is profile.Content's Text for an element that reaches over several blocks.
func ownText(element tree.Node) (text string, isLeaf bool) {
	for child := range element.Children() {
		if child.Kind() == tree.Element {
			return profile.TextAmongElements(element), false
		}
	}
	return element.String(), true
}

func (r *recordReader) set(column int, node tree.Node, text string, isValue bool) {
	c, cell := &r.columns[column], &r.cells[r.places[column]]
	var value langs.Item
	if isValue {
		value = c.convert(text, node.Document())
	}
	switch {
	case c.List:
		list, _ := (*cell).(result.Sequence)
		if *cell = append(list, value); int64(len(list))*listItemBytes > r.env.Budget() {
			tree.Check(fmt.Errorf("%s:%d: the list %s is too long for one cell: export %s as a table of its own", node.Document().File, node.Line(), c.Name, c.source.local))
		}
	case r.taken[column]:
		// Only pairs whose names have different prefixes can come to this.
		tree.Check(fmt.Errorf("%s:%d: the column %s has a second value in one row: export %s as a table of its own", node.Document().File, node.Line(), c.Name, c.source.local))
	default:
		*cell, r.taken[column] = value, true
	}
}

// listItemBytes is about what one short value of a list takes, with room for the list to grow.
const listItemBytes = 128

func (r *recordReader) remark(table string) {
	for i := range r.columns {
		r.columns[i].tell(r.env, table)
	}
}
