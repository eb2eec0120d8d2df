package xmlfiles

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"xmledge/internal/disk"
)

// Open opens a regular file for reading. It does not block if a pipe has taken the file's place.
func Open(path string) (*os.File, error) {
	file, err := disk.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && !disk.IsRegular(info) {
		err = &fs.PathError{Op: "open", Path: path, Err: errors.New("not a regular file")}
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// A Head is the first bytes of a file; of a compressed one, the first that it unpacks to.
type Head struct {
	Bytes       []byte
	Compression Compression
	Damaged     bool // the compressed data gave out before the head was whole
}

const (
	// HeadBytes is the length of a head, unless the file is shorter.
	HeadBytes = 4 << 10
	// maxPackedHead is more than the first block of any compression.
	maxPackedHead = 4 << 20
)

// PeekHead reads a little of a file, and also returns a reader of all of it. Damaged compressed
// data is no error here.
func PeekHead(file io.Reader, maxDictionary int64) (head Head, whole io.Reader, err error) {
	read := new(bytes.Buffer)
	buffered := bufio.NewReaderSize(io.TeeReader(file, read), HeadBytes)
	if head.Bytes, err = buffered.Peek(HeadBytes); err != nil && err != io.EOF {
		return Head{}, nil, err
	}
	if head.Compression = CompressionOf(head.Bytes); head.Compression != "" {
		// A file may hold any amount of data that unpacks to nothing.
		start := bufio.NewReader(io.LimitReader(buffered, maxPackedHead))
		head.Bytes, err = io.ReadAll(io.LimitReader(Decompress(head.Compression, start, maxDictionary), HeadBytes))
		head.Damaged = err != nil
	}
	return head, io.MultiReader(read, file), nil
}

// HeadOf reads the head of the file at a path.
func HeadOf(path string, maxDictionary int64) (Head, error) {
	file, err := Open(path)
	if err != nil {
		return Head{}, err
	}
	defer file.Close()
	head, _, err := PeekHead(file, maxDictionary)
	return head, err
}

// Declared reports whether the head begins with an XML declaration.
func (h Head) Declared() bool { return isDeclaration(h.Bytes[:min(256, len(h.Bytes))]) }

// IsXML reports whether a file of a folder, whose verdict is IfItsXML, is a document. A gzip
// file is not: it needs an XML extension, so that a log's rotated copies are left alone.
func (h Head) IsXML() bool { return h.Compression != Gzip && h.Declared() }

// isDeclaration allows a byte order mark and space before the declaration.
// Without their zero bytes, UTF-16 and UTF-32 spell it as ASCII does.
func isDeclaration(head []byte) bool {
	const space, inEBCDIC = " \t\r\n", "\x4c\x6f\xa7\x94\x93\x40"
	if bytes.HasPrefix(head, []byte(inEBCDIC)) {
		return true
	}
	if bytes.Contains(head[:min(4, len(head))], []byte{0}) {
		head = bytes.ReplaceAll(head, []byte{0}, nil)
	}
	for _, mark := range []string{"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"} {
		head = bytes.TrimPrefix(head, []byte(mark))
	}
	rest, ok := bytes.CutPrefix(bytes.TrimLeft(head, space), []byte("<?xml"))
	return ok && len(rest) > 0 && bytes.ContainsAny(rest[:1], space)
}
