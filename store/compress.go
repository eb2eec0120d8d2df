package store

import (
	"sync"

	"github.com/klauspost/compress/zstd"
)

// Fragments, genealogy, originals and resources are zstd frames, whose own
// checksums reveal damage.

func newCompressor() *zstd.Encoder {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(256<<10), zstd.WithZeroFrames(true), zstd.WithSingleSegment(true), zstd.WithLowerEncoderMem(true))
	if err != nil {
		panic(err) // The options are constant.
	}
	return encoder
}

var compressors = sync.Pool{New: func() any { return newCompressor() }}

func compress(data []byte) []byte {
	encoder := compressors.Get().(*zstd.Encoder)
	defer compressors.Put(encoder)
	return encoder.EncodeAll(data, nil)
}

var decompressor = sync.OnceValue(func() *zstd.Decoder {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(2<<30))
	if err != nil {
		panic(err) // The options are constant.
	}
	return decoder
})

// decompress appends a frame's content to out.
func decompress(out, frame []byte) ([]byte, error) {
	var header zstd.Header
	if header.Decode(frame) != nil {
		return nil, ErrDamaged
	}
	// With some room to spare the decoder copies faster. A damaged size must not cost much.
	if size := header.FrameContentSize + 16; out == nil && size < 16<<20 {
		out = make([]byte, 0, size)
	}
	out, err := decompressor().DecodeAll(frame, out)
	if err != nil {
		return nil, ErrDamaged
	}
	return out, nil
}
