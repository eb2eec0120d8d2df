package store

import (
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// packer turns one block after another into its two rows, reusing its memory.
type packer struct {
	encoder    genealogy.Encoder
	compressor *zstd.Encoder
	nodes      []byte
	frames     [3][]byte
}

// maxKeptBytes bounds a buffer that is kept after an unusually large block.
const maxKeptBytes = 1 << 20

func emptied(buffer []byte) []byte {
	if cap(buffer) > maxKeptBytes {
		return nil
	}
	return buffer[:0]
}

// encode returns a hash that covers the block's text and its nodes, since a DTD
// or an ancestor's namespace can give the same text another meaning.
func (p *packer) encode(block *tree.Block, text []byte) blockHash {
	p.nodes = p.encoder.Append(emptied(p.nodes), block)
	return xxh3.Hash128Seed(text, xxh3.Hash(p.nodes)).Bytes()
}

// forget lets go of the frame of an unusually large text.
func (p *packer) forget() { p.frames[0] = emptied(p.frames[0]) }

// compress finishes the block last encoded. The frames are valid until the next.
func (p *packer) compress(block *tree.Block, text []byte) (fragment, nodes, words []byte) {
	if p.compressor == nil {
		p.compressor = newCompressor()
	}
	p.frames[0] = p.compressor.EncodeAll(text, slices.Grow(emptied(p.frames[0]), len(text)))
	p.frames[1] = compressLightly(emptied(p.frames[1]), p.nodes)
	p.frames[2] = p.compressor.EncodeAll(block.Words, emptied(p.frames[2]))
	return p.frames[0], p.frames[1], p.frames[2]
}
