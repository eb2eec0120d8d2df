package tree

import (
	"slices"
	"strings"

	"xmledge/internal/xml/packed"
)

// A Packer turns excerpts, and trees in memory, into bytes and back. Only the
// Packer that wrote an excerpt can read it. The zero Packer is ready for use.
//
//	excerpt  offset, line, number of its scope, levels, text, length of the source in that, records
//	tree     ID, text, records
//	records  their number, the first one's Parent, and then for each:
//	         path, kind and flags, how far back its parent is, how far on its Next, value, any origin
type Packer struct {
	counter Counter
	levels  []byte
	extra   []byte // the values that the source does not hold
	records []byte

	scopes      [][]Binding // the distinct ones, after the empty one
	declarer    Key         // the element whose scope was last needed,
	declaredNow int         // and the number of that

	// arena holds the records of many excerpts. Each is a slice that begins far enough
	// before its own records for those to have the indexes that they have in their block.
	arena []Record
}

const (
	// maxExcerpt is the most source that is copied. A longer node is worth reading its block for.
	maxExcerpt = 8 << 10
	maxScopes  = 256
	kindBits   = 3
)

// AppendExcerpt appends a stored node's subtree, and reports whether it could. It cannot if that is large.
func (p *Packer) AppendExcerpt(row []byte, n Node) ([]byte, bool) {
	if n.at == (Pos{}) || n.unloadedSpan() != nil || n.Record().Next < 0 {
		return row, false
	}
	from, to := n.sourceInBlock()
	scope, known := p.scopeAbove(n)
	if to-from > maxExcerpt || !known || !p.packSubtree(n, from, to) {
		return row, false
	}
	p.levels = p.levels[:0]
	for _, level := range slices.Backward(p.counter.Lineage(n)) {
		p.levels = packed.AppendUint(packed.AppendUint(p.levels, level.Rank), level.Position)
	}
	row = packed.AppendInt(row, n.textOffset()+int64(from))
	row = packed.AppendInt(row, p.counter.lineAt(n, from))
	row = packed.AppendText(packed.AppendUint(row, scope), p.levels)
	row = packed.AppendUint(row, int(to-from)+len(p.extra))
	row = append(append(row, n.doc.Text(n.at.Block)[from:to]...), p.extra...)
	return append(packed.AppendUint(row, to-from), p.records...), true
}

// packSubtree fills in records and extra for a text that begins with the source from one
// place to another. It fails if a node lies outside that, as one from an entity may.
func (p *Packer) packSubtree(n Node, from, to uint32) bool {
	block, text, top := n.doc.Block(n.at.Block), n.doc.Text(n.at.Block), n.Record()
	p.extra, p.records = p.extra[:0], packed.AppendInt(packed.AppendUint(p.records[:0], top.Next-n.at.Index), int64(top.Parent))
	for i := n.at.Index; i < top.Next; i++ {
		r := &block.Records[i]
		start := r.Start - from
		if r.Start < from || r.End > to {
			if r.Flags&Rewritten == 0 || len(p.extra)+int(r.End-r.Start) > maxExcerpt {
				return false
			}
			start, p.extra = to-from+uint32(len(p.extra)), append(p.extra, text[r.Start:r.End]...)
		}
		if p.records = appendRecord(p.records, r, i, start); r.Flags&Rewritten == 0 {
			continue
		}
		origin := block.Origin(i)
		if origin.Start < from || origin.End > to {
			return false
		}
		p.records = packed.AppendUint(packed.AppendUint(p.records, origin.Start-from), origin.End-from)
	}
	return true
}

func appendRecord(row []byte, r *Record, index int32, start uint32) []byte {
	row = packed.AppendUint(row, r.Path)
	row = packed.AppendUint(row, int(r.Flags)<<kindBits|int(r.Kind))
	row = packed.AppendUint(row, index-max(r.Parent, 0))
	row = packed.AppendUint(row, r.Next-index)
	return packed.AppendUint(packed.AppendUint(row, start), r.End-r.Start)
}

func readRecord(row *packed.Reader, index int32) (r Record) {
	r.Path = PathID(row.Uint())
	both := row.Uint()
	r.Kind, r.Flags = Kind(both&(1<<kindBits-1)), Flags(both>>kindBits)
	r.Parent, r.Next = index-int32(row.Uint()), index+int32(row.Uint())
	r.Start = uint32(row.Uint())
	r.End = r.Start + uint32(row.Uint())
	return r
}

// scopeAbove returns the number of the namespaces that n inherits, unless there are too many to number.
func (p *Packer) scopeAbove(n Node) (number int, known bool) {
	above := n.Path().Parent
	for above != nil && !above.Declares {
		above = above.Parent
	}
	if above == nil {
		return 0, true
	}
	if n.topsExcerpt() {
		return p.numberOf(n.doc.excerpt.inherited)
	}
	for n, _ = n.Parent(); n.Path() != above; n, _ = n.Parent() {
		if n.topsExcerpt() {
			return p.numberOf(n.doc.excerpt.inherited)
		}
	}
	if n.Key() != p.declarer {
		if number, known = p.numberOf(n.InScope()); !known {
			return 0, false
		}
		p.declarer, p.declaredNow = n.Key(), number
	}
	return p.declaredNow, true
}

func (p *Packer) numberOf(scope []Binding) (number int, known bool) {
	if i := slices.IndexFunc(p.scopes, func(other []Binding) bool { return slices.Equal(other, scope) }); i >= 0 || len(p.scopes) == maxScopes {
		return i + 1, i >= 0
	}
	scope = slices.Clone(scope)
	for i := range scope {
		scope[i].Space = strings.Clone(scope[i].Space) // It would keep its block in memory.
	}
	p.scopes = append(p.scopes, scope)
	return len(p.scopes), true
}

// ReadExcerpt reads what AppendExcerpt wrote for a node, and returns that node as an excerpt.
func (p *Packer) ReadExcerpt(row *packed.Reader, n Node) Node {
	e := &excerpt{doc: *n.doc, whole: n.doc, root: n.at.Index, offset: row.Int(), line: row.Int()}
	if scope := row.Uint(); scope > 0 {
		e.inherited = p.scopes[scope-1]
	}
	e.levels = row.Text()
	text := row.Text()
	e.block.TextLen, e.block.SourceLen = uint32(len(text)), uint32(row.Uint())
	e.block.Records = p.allocate(int(e.root), row.Uint())
	parent := int32(row.Int())
	for i := e.root; int(i) < len(e.block.Records); i++ {
		if e.block.Records[i] = readRecord(row, i); e.block.Records[i].Flags&Rewritten != 0 {
			e.block.Origins = append(e.block.Origins, Origin{i, uint32(row.Uint()), uint32(row.Uint())})
		}
	}
	e.block.Records[e.root].Parent = parent
	e.slots[0] = slot{block: &e.block, text: text, hasText: true}
	e.doc.excerpt, e.doc.slots, e.doc.firstSlot = e, e.slots[:], n.at.Block
	return e.doc.Node(n.at)
}

// allocate returns a slice with that many new records from an index on.
func (p *Packer) allocate(index, count int) []Record {
	const leastArena = 4096
	start := max(len(p.arena), index)
	if start+count > cap(p.arena) {
		p.arena, start = make([]Record, 0, max(leastArena, 4*index+count)), index
	}
	p.arena = p.arena[:start+count]
	return slices.Clip(p.arena[start-index:])
}

// AppendTree appends a tree in memory, without its summary.
func AppendTree(row []byte, d *Document) []byte {
	records := d.Block(0).Records
	row = packed.AppendText(packed.AppendInt(row, d.ID), d.Text(0))
	row = packed.AppendInt(packed.AppendUint(row, len(records)), int64(records[0].Parent))
	for i := range records {
		row = appendRecord(row, &records[i], int32(i), records[i].Start)
	}
	return row
}

// ReadTree reads what AppendTree wrote. Its nodes are the same nodes as those of the tree that was written.
func ReadTree(row *packed.Reader, summary *Summary) *Document {
	id, text := row.Int(), row.Text()
	records, parent := make([]Record, row.Uint()), int32(row.Int())
	for i := range records {
		records[i] = readRecord(row, int32(i))
	}
	records[0].Parent = parent
	d := new(Buffer).Load(summary, records, text)
	d.ID = id
	return d
}
