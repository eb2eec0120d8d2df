package genealogy

import (
	"encoding/binary"
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// Every number is a varint; +x is the difference from the entry before, and
// only +id is signed.
//
//	outline = blockCount spanCount entry* span*
//	entry   = +id +offset +line nodes inside+1 +firstSpan talliesLen tallies
//	span    = parent+1 path startBlock startIndex endBlock endIndex endOffset bytes rank position

// EncodeOutline returns an outline's bytes.
func EncodeOutline(o *tree.Outline) []byte {
	out := wire.Uint(nil, len(o.Blocks), len(o.Spans))
	var before tree.Entry
	for _, e := range o.Blocks {
		out = binary.AppendVarint(out, int64(e.ID-before.ID))
		out = wire.Uint(out, e.Offset-before.Offset, e.Line-before.Line)
		out = wire.Uint(out, e.Nodes, e.Inside+1, e.FirstSpan-before.FirstSpan)
		out, before = wire.Bytes(out, e.Tallies), e
	}
	for _, s := range o.Spans {
		out = wire.Uint(out, s.Parent+1, int32(s.Path), s.Start.Block, s.Start.Index, s.End.Block, s.End.Index)
		out = wire.Uint(out, s.EndOffset, s.Bytes, int64(s.Rank), int64(s.Position))
	}
	return out
}

// DecodeOutline is the inverse of EncodeOutline. The outline keeps data.
func DecodeOutline(data []byte) (*tree.Outline, error) {
	r := wire.NewReader(data)
	o := &tree.Outline{Blocks: make([]tree.Entry, r.Count()), Spans: make([]tree.Span, r.Count())}
	below := func(limit int) int32 { return int32(r.Below(limit)) }
	var e tree.Entry
	for i := range o.Blocks {
		e.ID += tree.BlockID(r.Int())
		e.Offset += int64(r.Uint())
		e.Line += int64(r.Uint())
		e.Nodes, e.Inside = below(math.MaxInt32), below(len(o.Spans)+1)-1
		e.FirstSpan += below(len(o.Spans) + 1 - int(e.FirstSpan))
		e.Tallies = r.Bytes()
		o.Blocks[i] = e
	}
	for i := range o.Spans {
		o.Spans[i] = tree.Span{
			Parent:    below(i+1) - 1,
			Path:      tree.PathID(below(math.MaxInt32)),
			Start:     tree.Pos{Block: below(len(o.Blocks)), Index: below(math.MaxInt32)},
			End:       tree.Pos{Block: below(len(o.Blocks)), Index: below(math.MaxInt32)},
			EndOffset: int64(r.Uint()),
			Bytes:     int64(r.Uint()),
			Rank:      below(math.MaxInt32),
			Position:  below(math.MaxInt32),
		}
	}
	if r.Err() != nil || r.Len() > 0 || len(o.Blocks) == 0 {
		return nil, wire.ErrDamaged
	}
	return o, nil
}
