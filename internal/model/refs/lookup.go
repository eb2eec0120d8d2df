package refs

import (
	"cmp"
	"iter"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A few look-ups ask the store's index. Once there have been enough to pay for
// reading all the holders, these go into a table in memory.
const (
	probesBeforeTable = 8       // and one more for every 8 blocks of the document
	maxEntries        = 1 << 20 // in all tables: 24 MB
	maxTables         = 4096
)

// A tableKey names the holders of a target in one document, or with 0 in all.
type tableKey struct {
	target   *target
	document int64
}

type table struct {
	probes   int
	entries  []entry // by hash, then in document order
	complete bool
	tooLarge bool
}

type entry struct {
	hash uint64
	tree.Key
}

// holders returns the nodes that carry a value, in document order: those of a
// document, or if that is nil of all.
func (r *Resolver) holders(t *target, doc *tree.Document, value string) (found []tree.Node) {
	keep := func(n tree.Node) {
		if t.value(n) == value {
			found = append(found, n)
		}
	}
	table := r.table(t, doc)
	if !table.complete {
		r.each(t, doc, func() store.BlockSet { return t.candidates(r.snapshot, value) }, keep)
		return found
	}
	hash := xxh3.HashString(value)
	i, _ := slices.BinarySearchFunc(table.entries, hash, func(e entry, hash uint64) int { return cmp.Compare(e.hash, hash) })
	for ; i < len(table.entries) && table.entries[i].hash == hash; i++ {
		owner := doc
		if owner == nil {
			owner = tree.Must(r.snapshot.DocumentByID(table.entries[i].Document))
		}
		keep(owner.Node(table.entries[i].Pos))
	}
	return found
}

func (r *Resolver) table(t *target, doc *tree.Document) *table {
	key, patience := tableKey{target: t}, 8*probesBeforeTable
	if doc != nil {
		key.document, patience = doc.ID, probesBeforeTable+len(doc.Outline.Blocks)/8
	}
	found := r.tables[key]
	if found == nil {
		if len(r.tables) == maxTables || r.entries > maxEntries/2 {
			clear(r.tables)
			r.entries = 0
		}
		found = &table{}
		r.tables[key] = found
	}
	if found.probes++; !found.complete && !found.tooLarge && (found.probes > patience || !r.indexed(doc) || !tree.Must(r.snapshot.PrefersIndexes(0))) {
		r.fill(found, t, doc)
	}
	return found
}

func (r *Resolver) fill(table *table, t *target, doc *tree.Document) {
	r.each(t, doc, func() store.BlockSet { return tree.Must(r.snapshot.BlocksWith(t.storedPaths(r.snapshot))) }, func(n tree.Node) {
		if table.tooLarge = r.entries+len(table.entries) >= maxEntries; !table.tooLarge {
			table.entries = append(table.entries, entry{xxh3.HashString(t.value(n)), n.Key()})
		}
	})
	if table.tooLarge {
		table.entries = nil
		return
	}
	slices.SortStableFunc(table.entries, func(a, b entry) int { return cmp.Compare(a.hash, b.hash) })
	table.complete, r.entries = true, r.entries+len(table.entries)
}

// indexed reports whether the store's indexes are worth asking about a document, or with nil about all.
func (r *Resolver) indexed(doc *tree.Document) bool {
	return !r.noIndex && r.snapshot != nil && (doc == nil || doc.Stored() && len(doc.Outline.Blocks) > 1)
}

// each visits a target's holders in document order. If it may, it looks only in the proposed blocks.
func (r *Resolver) each(t *target, doc *tree.Document, propose func() store.BlockSet, visit func(tree.Node)) {
	numbers := allBlocks
	var documents iter.Seq2[*tree.Document, error]
	if r.indexed(doc) {
		blocks := propose()
		if numbers = blocks.Numbers; doc == nil {
			documents = r.snapshot.DocumentsByID(blocks.Documents())
		}
	} else if doc == nil {
		documents = r.snapshot.Documents()
	}
	if doc != nil {
		eachNode(doc, numbers(doc), t.holds, visit)
		return
	}
	for doc, err := range documents {
		eachNode(doc, numbers(tree.Must(doc, err)), t.holds, visit)
	}
}

func allBlocks(doc *tree.Document) []int32 {
	numbers := make([]int32, len(doc.Outline.Blocks))
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

func eachNode(doc *tree.Document, numbers []int32, wanted func(*tree.Path) bool, visit func(tree.Node)) {
	for _, number := range numbers {
		for i, record := range doc.Block(number).Records {
			if wanted(doc.Summary.Paths[record.Path]) {
				visit(doc.Node(tree.Pos{Block: number, Index: int32(i)}))
			}
		}
	}
}
