package edit

import (
	"bufio"
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
)

// splice replaces a stretch of a file's bytes; of a .gz file, its unpacked bytes.
type splice struct {
	Start, End int64
	Bytes      []byte
}

// inBytes turns a plan's text and offsets into the file's encoding.
func (s *session) inBytes(p plan) (splice, error) {
	encoded, err := s.encode(p.text)
	if err != nil || s.file.Encoding == "UTF-8" {
		return splice{p.start, p.end, encoded}, err
	}
	original, err := s.Snapshot.Original(s.file.Path)
	if err != nil {
		return splice{}, err
	}
	content, _, err := unpack(original)
	if err != nil {
		return splice{}, err
	}
	offsets, err := xmlscan.SourceOffsets(content, s.file.Encoding, p.start, p.end)
	if err != nil {
		return splice{}, refusef("%s cannot be edited: %v", s.file.Path, err)
	}
	return splice{offsets[0], offsets[1], encoded}, nil
}

const copyBytes = 256 << 10

// unpack returns a file's content, and its gzip header if it has one.
func unpack(file io.Reader) (io.Reader, *gzip.Header, error) {
	buffered := bufio.NewReaderSize(file, copyBytes)
	magic, _ := buffered.Peek(xmlfiles.MagicBytes)
	if compression := xmlfiles.CompressionOf(magic); compression == "" {
		return buffered, nil, nil
	} else if compression != xmlfiles.Gzip {
		return nil, nil, refusef("a file that is compressed with %s cannot be edited: unpack it, or pack it with gzip", compression)
	}
	unpacked, err := xmlfiles.NewGzipReader(buffered)
	if err != nil {
		return nil, nil, err
	}
	return unpacked, &unpacked.Header, nil
}

// apply writes the file with the splice made, and returns the bytes that it took out.
func (c splice) apply(to io.Writer, file io.Reader) ([]byte, error) {
	content, header, err := unpack(file)
	if err != nil {
		return nil, err
	}
	if header == nil {
		return c.copy(to, content)
	}
	packed := gzip.NewWriter(to)
	packed.Name, packed.Comment = header.Name, header.Comment
	removed, err := c.copy(packed, content)
	if err != nil {
		return nil, err
	}
	return removed, packed.Close()
}

func (c splice) copy(to io.Writer, from io.Reader) ([]byte, error) {
	var removed bytes.Buffer
	if _, err := io.CopyBuffer(to, io.LimitReader(from, c.Start), make([]byte, copyBytes)); err != nil {
		return nil, err
	}
	if _, err := io.CopyN(&removed, from, c.End-c.Start); err != nil {
		return nil, err
	}
	if _, err := to.Write(c.Bytes); err != nil {
		return nil, err
	}
	_, err := io.Copy(to, from)
	return removed.Bytes(), err
}
