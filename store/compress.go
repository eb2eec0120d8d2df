package store

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
)

// Fragments, word counts, originals and resources are zstd frames, whose own checksums
// reveal damage. A block's nodes are read most often and are small, so they take a
// light frame, which unpacks five times as fast:
//
//	light frame = crc32 s2Block

func newCompressor() *zstd.Encoder {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(64<<10), zstd.WithZeroFrames(true), zstd.WithSingleSegment(true), zstd.WithLowerEncoderMem(true))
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
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderLowmem(false), zstd.WithDecoderMaxMemory(2<<30))
	if err != nil {
		panic(err) // The options are constant.
	}
	return decoder
})

// roomFor returns the capacity to decompress a frame into. With some to spare the decoder
// copies faster. A damaged size must not cost much.
func roomFor(frame []byte) int {
	var header zstd.Header
	if header.Decode(frame) != nil || header.FrameContentSize >= 16<<20 {
		return 0
	}
	return int(header.FrameContentSize) + 64
}

// decompress appends a frame's content to out.
func decompress(out, frame []byte) ([]byte, error) {
	if new(zstd.Header).Decode(frame) != nil {
		return nil, ErrDamaged
	}
	if out == nil {
		out = make([]byte, 0, roomFor(frame))
	}
	out, err := decompressor().DecodeAll(frame, out)
	if err != nil {
		return nil, ErrDamaged
	}
	return out, nil
}

// compressLightly returns a light frame, in the memory of out if that is large enough.
func compressLightly(out, data []byte) []byte {
	out = slices.Grow(out[:0], crc32.Size+s2.MaxEncodedLen(len(data)))
	//lint:ignore SA1019 Its successor is another module and another format, and light frames are stored.
	block := s2.Encode(out[crc32.Size:cap(out)], data)
	return append(binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(block)), block...)
}

// decompressLightly returns a light frame's content, in the memory of out if that is large enough.
func decompressLightly(out, frame []byte) ([]byte, error) {
	if len(frame) < crc32.Size || binary.LittleEndian.Uint32(frame) != crc32.ChecksumIEEE(frame[crc32.Size:]) {
		return nil, ErrDamaged
	}
	out, err := s2.Decode(out[:cap(out)], frame[crc32.Size:])
	if err != nil {
		return nil, ErrDamaged
	}
	return out, nil
}
