package xmlfiles

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

// A GzipReader reads every stream of a gzip file, and passes over the padding after each.
type GzipReader struct {
	// Header is the first stream's.
	Header gzip.Header
	// Padding counts the line ends, spaces and fill bytes passed over, which gunzip would complain
	// of. It does not count the zeros that tapes and preallocated files leave, which gunzip accepts.
	Padding int64

	packed *bufio.Reader
	stream *gzip.Reader
	err    error
}

// NewGzipReader reads the first stream's header.
func NewGzipReader(packed *bufio.Reader) (*GzipReader, error) {
	stream, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	stream.Multistream(false)
	return &GzipReader{Header: stream.Header, packed: packed, stream: stream}, nil
}

func (g *GzipReader) Read(p []byte) (n int, err error) {
	for g.err == nil && n == 0 && len(p) > 0 {
		if n, err = g.stream.Read(p); err != io.EOF {
			return n, err
		} else if n == 0 {
			g.err = g.nextStream()
		}
	}
	return n, g.err
}

func (g *GzipReader) nextStream() error {
	for {
		switch c, err := g.packed.ReadByte(); {
		case err != nil:
			return err
		case c == '\r' || c == '\n' || c == ' ' || c == '\t' || c == 0x1a || c == 0xff:
			g.Padding++
		case c == 0x1f:
			_ = g.packed.UnreadByte() // It cannot fail after a ReadByte.
			err := g.stream.Reset(g.packed)
			g.stream.Multistream(false)
			return err
		case c != 0:
			return gzip.ErrHeader
		}
	}
}
