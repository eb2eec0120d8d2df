package container

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"xmledge/internal/disk"
)

// spoolMemory is how much a spool holds before it needs a file.
const spoolMemory = 2 << 20

// A Spool keeps copies of streams so that they can be read at any place: in memory while
// they are small, and otherwise in one temporary file. The zero value is empty.
type Spool struct {
	inMemory int64
	file     *os.File
	size     int64
}

// Add copies a stream to its end. The copy is valid until Close, and safe for concurrent use by ReadAt.
func (s *Spool) Add(content io.Reader) (*io.SectionReader, error) {
	start, err := io.ReadAll(io.LimitReader(content, spoolMemory-s.inMemory))
	if err != nil {
		return nil, err
	}
	if size := int64(len(start)); s.inMemory+size < spoolMemory {
		s.inMemory += size
		return io.NewSectionReader(bytes.NewReader(start), 0, size), nil
	}
	if s.file == nil {
		if s.file, _, err = disk.Scratch(); err != nil {
			return nil, fmt.Errorf("unpacking it needs a temporary file: %w", err)
		}
	}
	size, err := io.Copy(s.file, io.MultiReader(bytes.NewReader(start), content))
	s.size += size
	return io.NewSectionReader(s.file, s.size-size, size), err
}

// Close frees the copies.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
	*s = Spool{}
}
