package refs

import (
	"slices"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Once there have been enough look-ups to pay for reading all the holders, these go into a table.
const (
	probesBeforeTable = 8 // and one more for every 8 blocks of the document
	maxTables         = 4096
	// fewTables is how many tables are kept however large they are.
	fewTables = 4
	// rowBytes is about the least that a holder takes in a table.
	rowBytes = 64
)

// A tableKey names the holders of a target in one document, or with 0 in all, and what their rows carry.
type tableKey struct {
	target   *target
	carrier  *Carrier
	document int64
}

// A table has a row for each holder, so that following a reference reads no block:
//
//	the document's ID, if the table is of all; the holder's place; the element's place and path;
//	and if the elements lie in more blocks than the cache holds, what the Carrier has
//	made of the element, or without one its excerpt
type table struct {
	probes  int
	carried bool // the rows end with a Carrier's bytes
	values  *spill.Index
	rows    *spill.List // nil until the table is filled
}

// table returns the filled table for a look-up, or nil if it is not yet due.
func (r *Resolver) table(key tableKey, doc *tree.Document) *table {
	patience := 8 * probesBeforeTable
	if doc != nil {
		key.document, patience = doc.ID, probesBeforeTable+len(doc.Outline.Blocks)/8
	}
	t := r.tables[key]
	if t == nil {
		if len(r.tables) == maxTables {
			r.dropTables()
		}
		t = &table{carried: key.carrier != nil}
		r.tables[key] = t
	}
	if t.rows != nil {
		return t
	}
	if t.probes++; t.probes <= patience && r.indexed(doc) && tree.Must(r.snapshot.PrefersIndexes(0)) {
		return nil
	}
	if r.filled >= fewTables && int64(r.rows)*rowBytes > r.space.Memory/4 {
		r.dropTables()
		r.tables[key] = t
	}
	r.fill(t, key, doc)
	return t
}

func (r *Resolver) dropTables() {
	for _, t := range r.tables {
		if t.rows != nil {
			t.rows.Reset()
			t.values.Reset()
		}
	}
	clear(r.tables)
	r.filled, r.rows = 0, 0
}

func (r *Resolver) fill(t *table, key tableKey, doc *tree.Document) {
	values, rows, spread := r.space.NewIndex(), r.space.NewList(), spill.SpreadWithin(doc)
	defer func() {
		if t.rows == nil { // It has failed, or been cancelled.
			values.Reset()
			rows.Reset()
		}
	}()
	var row, value []byte
	all := func() store.BlockSet { return tree.Must(r.snapshot.BlocksWith(key.target.storedPaths(r.snapshot))) }
	r.each(key.target, doc, all, func(holder tree.Node) {
		element, ok := key.target.element(holder)
		if !ok {
			return
		}
		for text := range key.target.values(holder) {
			value = append(value[:0], text...)
			values.Add(value, int32(rows.Len()))
		}
		if row = row[:0]; doc == nil {
			row = packed.AppendInt(row, holder.Document().ID)
		}
		row = packed.AppendUint(appendPos(appendPos(row, holder.Pos()), element.Pos()), element.Path().ID)
		switch {
		case !spread.Add(r.space, element):
		case t.carried:
			row = key.carrier.Pack(row, element)
		default:
			row, _ = r.packer.AppendExcerpt(row, element)
		}
		rows.Append(row)
	})
	t.values, t.rows, r.filled, r.rows = values, rows, r.filled+1, r.rows+rows.Len()
}

func appendPos(row []byte, at tree.Pos) []byte {
	return packed.AppendUint(packed.AppendUint(row, at.Block), at.Index)
}

func readPos(row *packed.Reader) tree.Pos {
	return tree.Pos{Block: int32(row.Uint()), Index: int32(row.Uint())}
}

func (t *table) find(r *Resolver, doc *tree.Document, value string, visit func(hit)) {
	last := int32(-1)
	r.value = append(r.value[:0], value...)
	t.values.Equal(r.value, func(number int32) bool {
		if number != last { // A holder may have a value twice.
			last = number
			visit(t.read(r, doc, t.rows.At(int(number))))
		}
		return true
	})
}

func (t *table) read(r *Resolver, doc *tree.Document, row packed.Reader) (h hit) {
	if doc == nil {
		doc = tree.Must(r.snapshot.DocumentByID(row.Int()))
	}
	holder := readPos(&row)
	h.Element, h.Path = doc.Node(readPos(&row)), doc.Summary.Paths[row.Uint()]
	switch {
	case len(row) == 0:
	case t.carried:
		start := len(r.carried)
		r.carried = append(r.carried, row...)
		h.Carried = slices.Clip(r.carried[start:])
	default:
		h.Element = r.packer.ReadExcerpt(&row, h.Element)
	}
	h.holder = h.Element.Local().Node(holder)
	return h
}
