package views

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A table's order is that of its row IDs. Each part has an ID for every node of its
// block, and room is left between parts and after them, so that new blocks fit in
// without moving the rows of the others.
const (
	spread = 64 // IDs for each node, where there is room
	growth = 4  // how many times a document may grow before it needs a new range
)

// placeParts returns a part for each of a document's blocks, and the end of their range
// of IDs. Those of its last version that can stay keep their rows; the others' are dropped.
func (p *pass) placeParts(doc *tree.Document) (parts []store.ViewPart, nextRow int64, err error) {
	blocks := doc.Outline.Blocks
	old, nextRow, err := p.document.Parts()
	if err != nil {
		return nil, 0, err
	}
	if len(old) > 0 {
		if parts = fit(blocks, old, old[0].First, nextRow); parts != nil {
			return parts, nextRow, p.dropGone(old, parts, nextRow)
		}
	}
	if err := p.document.Clear(); err != nil {
		return nil, 0, err
	}
	first, err := p.document.FreeRow()
	nextRow = first + growth*spread*nodesIn(blocks)
	return fit(blocks, nil, first, nextRow), nextRow, err
}

func nodesIn(blocks []tree.Entry) (nodes int64) {
	for _, block := range blocks {
		nodes += int64(block.Nodes)
	}
	return nodes
}

// fit places parts for the blocks in a range of IDs, or returns nil if they have outgrown it.
func fit(blocks []tree.Entry, old []store.ViewPart, from, to int64) []store.ViewPart {
	before := make(map[tree.BlockID]*store.ViewPart, len(old))
	for i := range old {
		before[old[i].Block] = &old[i]
	}
	parts := make([]store.ViewPart, 0, len(blocks))
	// The blocks after the last part wait for one that can stay. If they lack room even
	// so, that one moves too, and so on until there is enough to last a while.
	waiting, wanted := int64(0), int64(1)
	placeWaiting := func(end int, limit int64) {
		step := min((limit-from)/max(waiting, 1), spread)
		for _, block := range blocks[len(parts):end] {
			parts = append(parts, store.ViewPart{Block: block.ID, First: from})
			from += step * int64(block.Nodes)
		}
		waiting, wanted = 0, 1
	}
	for i, block := range blocks {
		part := before[block.ID]
		if part != nil && part.First-from >= wanted*waiting {
			placeWaiting(i, part.First)
			parts, from = append(parts, *part), part.First+int64(block.Nodes)
			continue
		}
		if waiting += int64(block.Nodes); part != nil {
			wanted = spread / 4
		}
	}
	if to-from < wanted*waiting {
		return nil
	}
	placeWaiting(len(blocks), to)
	return parts
}

// dropGone drops the rows of the old parts that are not among the new.
func (p *pass) dropGone(old, parts []store.ViewPart, nextRow int64) error {
	stays := make(map[int64]bool, len(parts))
	for _, part := range parts {
		stays[part.First] = part.Rows != noRows
	}
	for _, part := range slices.Backward(old) {
		if part.Rows != noRows && !stays[part.First] {
			if err := p.document.DropRows(part.First, nextRow); err != nil {
				return err
			}
		}
		nextRow = part.First
	}
	return nil
}
