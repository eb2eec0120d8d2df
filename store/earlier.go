package store

import (
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// Earlier returns the outline and Fingerprints of the version that the draft will replace.
// It returns none if that version's blocks are not to be reused.
func (d *Draft) Earlier() (*tree.Outline, []byte) {
	outline, err := genealogy.DecodeOutline(d.before.outline)
	if d.reusable == nil || err != nil || len(outline.Blocks) != len(d.before.blocks) {
		return nil, nil
	}
	return outline, d.before.hashes[len(d.before.blocks)*len(blockHash{}):]
}

// KeepBlock is PutBlock for a block known to equal the one of that number in Earlier's
// outline. It returns the block and a summary of no more than its paths' names, or
// else no block, and PutBlock is needed after all.
func (d *Draft) KeepBlock(number int) (tree.BlockID, *tree.Block, *tree.Summary) {
	if d.w.store.lazy != nil {
		return 0, nil, nil
	}
	records := packed{cacheKey: cacheKey{kind: cachedBlock, id: int64(d.before.blocks[number])}}
	err := d.w.read(func(c *connection) error {
		records.summary = d.w.totals.names()
		return c.get(partQueries[cachedBlock], []any{records.id}, &records.frame)
	})
	var block any
	if err == nil {
		block, err = records.unpack(nil)
	}
	if err == nil {
		if id, ok := d.reuse(d.before.blockHash(number)); ok {
			return id, block.(*tree.Block), records.summary
		}
	}
	return 0, nil, nil
}
