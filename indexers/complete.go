package indexers

import (
	"context"

	"xmledge/indexers/internal/cut"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Complete builds the indexes that a lazy store has left out, from its blocks: see store.LazyIndexes.
func Complete(ctx context.Context, from *store.Snapshot, into *store.Writer, options Options) error {
	p, group := startPipeline(ctx, into, options)
	err := p.sendBlocks(from)
	close(p.tasks)
	if failure := group.Wait(); failure != nil {
		return failure
	}
	return err
}

func (p *pipeline) sendBlocks(from *store.Snapshot) (err error) {
	defer tree.Recover(&err)
	for d, err := range from.Documents() {
		tree.Check(err)
		for number, entry := range d.Outline.Blocks {
			piece := p.Blank()
			fillFrom(piece, d, int32(number))
			tree.Check(p.send(task{piece: piece, stored: store.BlockRef{Document: d.ID, Block: entry.ID}}))
		}
	}
	return nil
}

// fillFrom makes a piece a copy of a stored block.
func fillFrom(piece *cut.Piece, d *tree.Document, number int32) {
	records := d.Block(number).Records
	piece.Block = tree.Block{Records: append(piece.Block.Records[:0], records...)}
	piece.Text, piece.Links = append(piece.Text[:0], d.Text(number)...), piece.Links[:0]
	for i := range records {
		if link := cut.LinkOf(d.Summary.Paths[records[i].Path]); link.IsID || link.Refers {
			link.Index = int32(i)
			piece.Links = append(piece.Links, link)
		}
	}
}
