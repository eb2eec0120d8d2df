package xmlfiles

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// A Compression is a way in which a whole file may be packed. The zero value is none.
type Compression string

// The compressions, by the names of their programs.
const (
	Gzip  Compression = "gzip"
	Bzip2 Compression = "bzip2"
	XZ    Compression = "xz"
	Zstd  Compression = "zstd"
)

// MagicBytes is how many of a file's first bytes CompressionOf looks at.
const MagicBytes = 10

// CompressionOf tells a compression by a file's first bytes. XML in any encoding begins otherwise.
func CompressionOf(head []byte) Compression {
	at := func(i int, magic string) bool { return len(head) > i && bytes.HasPrefix(head[i:], []byte(magic)) }
	switch {
	case at(0, "\x1f\x8b"):
		return Gzip
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17rE8P\x90")): // A block, or the end of an empty stream.
		return Bzip2
	case at(0, "\xfd7zXZ\x00"):
		return XZ
	case at(0, "\x28\xb5\x2f\xfd"), at(1, "\x2a\x4d\x18") && head[0]&0xf0 == 0x50: // pzstd begins with a frame to skip.
		return Zstd
	}
	return ""
}

// CutCompression returns a name without its compression's extension, and that compression.
func CutCompression(name string) (string, Compression) {
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		switch strings.ToLower(name[dot:]) {
		case ".gz":
			return name[:dot], Gzip
		case ".bz2":
			return name[:dot], Bzip2
		case ".xz":
			return name[:dot], XZ
		case ".zst":
			return name[:dot], Zstd
		}
	}
	return name, ""
}

// A Decompressor reads all the streams of a compressed file, one after another.
type Decompressor struct {
	// Gzip reads a gzip file, and is nil for any other. It is set by the first Read.
	Gzip *GzipReader

	compression   Compression
	packed        *bufio.Reader
	maxDictionary int64
	unpacked      io.Reader
	err           error
}

// Decompress returns a reader that reads nothing of packed until it is read itself. It refuses
// xz and zstd data that needs more than maxDictionary bytes of memory.
func Decompress(compression Compression, packed *bufio.Reader, maxDictionary int64) *Decompressor {
	return &Decompressor{compression: compression, packed: packed, maxDictionary: maxDictionary}
}

// ErrCutShort is wrapped by the error for compressed data that ends too soon.
var ErrCutShort = errors.New("cut short")

func (d *Decompressor) Read(p []byte) (n int, err error) {
	if d.unpacked == nil && d.err == nil {
		if d.unpacked, err = d.open(); err == io.EOF {
			err = io.ErrUnexpectedEOF
		}
		d.err = d.explain(err)
	}
	if d.err == nil {
		n, err = d.unpacked.Read(p)
		d.err = d.explain(err)
	}
	return n, d.err
}

func (d *Decompressor) open() (_ io.Reader, err error) {
	switch d.compression {
	case Gzip:
		d.Gzip, err = NewGzipReader(d.packed)
		return d.Gzip, err
	case Bzip2:
		return bzip2.NewReader(d.packed), nil
	case XZ:
		return xz.ReaderConfig{DictCap: int(d.maxDictionary)}.NewReader(bufio.NewReader(&xzFile{Reader: d.packed}))
	}
	// With a concurrency of 1 the decoder starts no goroutine, so it need not be closed.
	return zstd.NewReader(d.packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(uint64(d.maxDictionary)))
}

func (d *Decompressor) explain(err error) error {
	_, largeXZ := errors.AsType[*lzma.ErrDictSize](err)
	switch {
	case err == nil || err == io.EOF:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is %w", d.compression, ErrCutShort)
	case largeXZ || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the %s data needs a dictionary over the limit of %d MB (the setting limits.dictionary)", d.compression, d.maxDictionary>>20)
	}
	return fmt.Errorf("the %s data is damaged: %w", d.compression, err)
}

// An xzFile fails in place of ending unless its last bytes, padding aside, are those of a
// stream's footer. The decoder takes a file that is cut between two blocks to be whole.
type xzFile struct {
	io.Reader
	last [2]byte
}

func (f *xzFile) Read(p []byte) (int, error) {
	n, err := f.Reader.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	for _, c := range data[max(len(data)-len(f.last), 0):] {
		f.last = [2]byte{f.last[1], c}
	}
	if err == io.EOF && string(f.last[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
