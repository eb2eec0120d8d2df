package plan

import (
	"sort"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A blockFinder looks a document's blocks up in a list that is ordered by their IDs.
// Most were numbered in document order, so it first tries where the last one was.
type blockFinder struct {
	length int
	id     func(i int) tree.BlockID
	next   int
}

func (f *blockFinder) find(id tree.BlockID) (index int, found bool) {
	i := f.next
	if i < f.length && f.id(i) < id || i > 0 && f.id(i-1) >= id {
		i = sort.Search(f.length, func(i int) bool { return f.id(i) >= id })
	}
	if f.next, found = i, i < f.length && f.id(i) == id; found {
		f.next++
	}
	return i, found
}

// A piece is the part of one block that lies within the node that a scan starts from.
type piece struct {
	start  tree.Node
	end    tree.Pos // of start
	number int32
	// count is how many results begin in the piece, if that is known without reading it; otherwise -1.
	count int32
	tags  *tagFilter // or nil
}

// pieces passes on the pieces of a node in which a result may begin, until visit
// returns false. With counted, it works out their counts where it can.
func (a *access) pieces(start tree.Node, counted bool, visit func(piece) bool) bool {
	doc, end, first := start.Document(), start.End(), start.Pos().Block
	var covers [2][]bool
	for i, p := range a.active {
		covers[i] = p.cover(doc, first, end.Block)
	}
	var excluded []bool
	if counted && a.excluded != nil {
		if counted = !a.excluded.open; counted {
			excluded = a.excluded.cover(doc, first, end.Block)
		}
	}
	var own []store.PathBlock
	listed := !a.dense && !(a.few && len(doc.Outline.Blocks) == 1)
	if listed {
		own = a.blocksOf(doc.ID)
	}
	finder := blockFinder{length: len(own), id: func(i int) tree.BlockID { return own[i].Block }}
	for number := first; number <= end.Block; number++ {
		if covers[0] != nil && !covers[0][number-first] || covers[1] != nil && !covers[1][number-first] {
			continue
		}
		p := piece{start, end, number, -1, a.tags}
		if listed {
			i, found := finder.find(doc.Outline.Blocks[number].ID)
			if !found {
				continue
			}
			whole := start.Pos() == tree.Pos{} || first < number && number < end.Block
			if counted && whole && (excluded == nil || !excluded[number-first]) {
				p.count = own[i].Count
			}
		}
		if !visit(p) {
			return false
		}
	}
	return true
}
