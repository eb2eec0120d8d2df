package indexers

import (
	"bufio"
	"io"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// input reads a file's own bytes. It hashes them, and stores them as the
// original if the blocks' text will not give them back.
type input struct {
	*pipeline
	file    io.Reader
	draft   *store.Draft
	scanner *xmlscan.Scanner // nil until it reads from this file
	packed  *decompressed    // nil unless the file is compressed
	fatal   error            // the store's or the context's, not the file's

	size     int64
	hasher   *xxh3.Hasher
	unstored []byte
	buffered *bufio.Reader
}

const originalPiece = 256 << 10

// open returns the file's XML.
func (in *input) open(p *pipeline, file io.Reader, draft *store.Draft, scan xmlscan.Options) (io.Reader, error) {
	if in.hasher == nil {
		in.hasher, in.buffered = xxh3.New(), bufio.NewReaderSize(nil, 4<<10)
	}
	*in = input{pipeline: p, file: file, draft: draft, hasher: in.hasher, unstored: in.unstored[:0], buffered: in.buffered}
	in.hasher.Reset()
	in.buffered.Reset(in)
	magic, err := in.buffered.Peek(xmlfiles.MagicBytes)
	if err != nil && err != io.EOF {
		return nil, err
	}
	compression := xmlfiles.CompressionOf(magic)
	if compression == "" {
		return in.buffered, nil
	}
	unpacked := xmlfiles.Decompress(compression, in.buffered, int64(p.options.Limits.Dictionary))
	in.packed = &decompressed{in: in, unpacked: unpacked, strict: scan.Strict, recover: scan.Recover && !scan.Strict}
	return in.packed, nil
}

func (in *input) Read(p []byte) (int, error) {
	if in.fatal = in.ctx.Err(); in.fatal != nil {
		return 0, in.fatal
	}
	n, err := in.file.Read(p)
	in.size += int64(n)
	_, _ = in.hasher.Write(p[:n]) // It cannot fail.
	in.ledger.progress(n)
	if !in.isText() {
		in.unstored = append(in.unstored, p[:n]...)
	}
	if len(in.unstored) >= originalPiece && in.differs() {
		if in.store(); in.fatal != nil {
			return 0, in.fatal
		}
	}
	return n, err
}

// differs reports whether the file's bytes are known not to be its text.
func (in *input) differs() bool {
	return in.packed != nil || in.scanner != nil && in.scanner.Transcoded()
}

// isText reports whether the file's bytes are known to be its text.
func (in *input) isText() bool {
	return in.scanner != nil && in.scanner.KnowsEncoding() && !in.differs()
}

func (in *input) store() {
	in.fatal = in.draft.PutOriginal(in.unstored)
	in.unstored = in.unstored[:0]
}

// finish is called when the scanner has reached the end.
func (in *input) finish() (size int64, hash [16]byte, err error) {
	if _, err := io.Copy(io.Discard, in.buffered); err != nil {
		return 0, hash, err
	}
	if in.differs() && len(in.unstored) > 0 {
		in.store()
	}
	return in.size, in.hasher.Sum128().Bytes(), nil
}
