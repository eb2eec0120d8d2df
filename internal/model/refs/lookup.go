package refs

import (
	"iter"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A hit is a node that carries a value, and the element that it identifies.
type hit struct {
	holder tree.Node
	Target
}

// find passes on the hits for a value, in document order: those of a document, or if that is nil of all.
// The first few look-ups ask the store's index, and later ones a table.
func (r *Resolver) find(key tableKey, doc *tree.Document, value string, visit func(hit)) {
	if table := r.table(key, doc); table != nil {
		table.find(r, doc, value, visit)
		return
	}
	t := key.target
	r.each(t, doc, func() store.BlockSet { return t.candidates(r.snapshot, value) }, func(holder tree.Node) {
		for held := range t.values(holder) {
			if element, ok := t.element(holder); ok && held == value {
				visit(hit{holder, Target{Element: element, Path: element.Path()}})
				break
			}
		}
	})
}

// indexed reports whether the store's indexes are worth asking about a document, or with nil about all.
func (r *Resolver) indexed(doc *tree.Document) bool {
	return !r.noIndex && r.snapshot != nil && (doc == nil || doc.Stored() && len(doc.Outline.Blocks) > 1 && doc.Summary == tree.Must(r.snapshot.Summary()))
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
