package xmlfiles

import (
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

// BeginsAsXML reports whether a file's first bytes are an XML declaration.
func BeginsAsXML(path string) (bool, error) {
	file, err := Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	// Looking into every file of a cloud drive would download all of it.
	if info, err := file.Stat(); err != nil || disk.IsOnlineOnly(info) {
		return false, err
	}
	var head [256]byte
	n, err := io.ReadFull(file, head[:])
	if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
		return false, err
	}
	return isDeclaration(head[:n]), nil
}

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
