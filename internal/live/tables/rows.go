package tables

import (
	"context"
	"iter"
	"slices"
	"strconv"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Each passes the cells of each row to emit, in document order: a langs.Atom in canonical
// form, a result.Sequence of those, or nil. Emit may not keep the slice. Afterwards the
// Env is told of the values that became null or stayed text.
func (s *Selection) Each(emit func(cells []langs.Item) error) error {
	r := s.newRowReader()
	defer r.remark()
	return r.each(emit)
}

// EachRow is Each with the cells as a langs.Row.
func (s *Selection) EachRow(emit func(langs.Item) error) error { return s.Each(s.asRows(emit)) }

func (s *Selection) asRows(emit func(langs.Item) error) func([]langs.Item) error {
	names := s.Names()
	return func(cells []langs.Item) error { return emit(langs.Row{Names: names, Items: cells}) }
}

func (r *rowReader) each(emit func(cells []langs.Item) error) (err error) {
	defer tree.Recover(&err)
	defer r.env.Snapshot.LimitValues(r.env.Snapshot.LimitValues(int(r.env.Budget() / 2)))
	for row := range r.rows() {
		r.read(row)
		if r.filter != nil {
			if passes, err := r.filter.test(r.Catalog, row, r.cells); err != nil {
				return err
			} else if !passes {
				continue
			}
		}
		if err := emit(r.cells[:r.shown]); err != nil {
			return err
		}
	}
	return nil
}

// A rowReader is one pass over a selection.
type rowReader struct {
	*Catalog
	table  *Table
	filter *filter
	cells  []langs.Item
	shown  int // how many of the cells are not the filter's own
	own    *recordReader
	outer  []*outerReader
	keys   map[string]int // their places among the cells

	// before counts the nodes before each block of the current document, in all documents. That numbers the rows.
	before []int64
	file   langs.Item
}

// An outerReader keeps the cells of the nearest enclosing row of one table.
type outerReader struct {
	*recordReader
	row tree.Key
}

func (s *Selection) newRowReader() *rowReader {
	columns := slices.Concat(s.Columns, s.hidden)
	r := &rowReader{Catalog: s.Table.catalog, table: s.Table, filter: s.filter, shown: len(s.Columns), cells: make([]langs.Item, len(columns)), keys: map[string]int{}}
	r.own = newRecordReader(s.Table, r.cells)
	readers := map[*Table]*recordReader{nil: r.own}
	for place, c := range columns {
		owner := s.owners[place]
		if c.source == nil {
			r.keys[c.Name] = place
			continue
		}
		if readers[owner] == nil {
			readers[owner] = newRecordReader(owner, r.cells)
			r.outer = append(r.outer, &outerReader{recordReader: readers[owner]})
		}
		readers[owner].add(c, place)
	}
	return r
}

// rows yields the rows' elements, from only the blocks that have some.
func (r *rowReader) rows() iter.Seq[tree.Node] {
	snapshot, isRow := r.env.Snapshot, make([]bool, len(r.summary.Paths))
	for _, path := range r.table.shape.paths {
		isRow[path.ID] = true
	}
	blocks := tree.Must(snapshot.BlocksWith(r.table.shape.paths))
	documents := snapshot.DocumentsByID(blocks.Documents())
	if len(r.keys) > 0 {
		documents, r.before = snapshot.Documents(), []int64{0}
	}
	return func(yield func(tree.Node) bool) {
		for document, err := range documents {
			tree.Check(err)
			r.enter(document)
			for _, number := range blocks.Numbers(document) {
				tree.Check(context.Cause(r.ctx))
				records := document.Block(number).Records
				for i := range records {
					if isRow[records[i].Path] && !yield(document.Node(tree.Pos{Block: number, Index: int32(i)})) {
						return
					}
				}
			}
		}
	}
}

func (r *rowReader) enter(document *tree.Document) {
	if len(r.keys) == 0 {
		return
	}
	r.before, r.file = append(r.before[:0], r.before[len(r.before)-1]), langs.Atom{Type: "xs:string", Value: result.FileName(document.File)}
	for number, block := range document.Outline.Blocks {
		r.before = append(r.before, r.before[number]+int64(block.Nodes))
	}
}

func (r *rowReader) read(row tree.Node) {
	r.own.read(row)
	for _, o := range r.outer {
		if around, found := r.around(row, o.table); !found {
			o.row = tree.Key{}
			o.clear()
		} else if around.Key() != o.row {
			o.row = around.Key()
			o.read(around)
		}
	}
	if len(r.keys) > 0 {
		r.readKeys(row)
	}
}

func (r *rowReader) readKeys(row tree.Node) {
	if place, wanted := r.keys[IDColumn]; wanted {
		r.cells[place] = r.id(row)
	}
	if place, wanted := r.keys[FileColumn]; wanted {
		r.cells[place] = r.file
	}
	if place, wanted := r.keys[ParentColumn]; wanted {
		r.cells[place] = nil
		if parent, found := r.around(row, nil); found {
			r.cells[place] = r.id(parent)
		}
	}
}

// id is the same in every table and whatever the order in which the files came, and no two rows share one.
func (r *rowReader) id(row tree.Node) langs.Item {
	at := row.Pos()
	return langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(r.before[at.Block]+int64(at.Index), 10)}
}

// around returns the nearest row of a table, or of any if that is nil, that encloses a node.
func (r *rowReader) around(node tree.Node, table *Table) (tree.Node, bool) {
	for path := node.Path().Parent; path.Parent != nil; path = path.Parent {
		node, _ = node.Parent()
		if owner := r.byRow[path]; owner != nil && (table == nil || owner == table) {
			return node, true
		}
	}
	return node, false
}

func (r *rowReader) remark() {
	for _, o := range r.outer {
		o.remark(r.table.Name)
	}
	r.own.remark(r.table.Name)
}
