package spill

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"xmledge/internal/disk"
	"xmledge/internal/xml/tree"
)

// An Error is a failure of the temporary folder.
type Error struct {
	Folder string
	Err    error
}

func (e *Error) Error() string {
	problem := fmt.Sprintf("cannot be used (%v)", e.Err)
	if isFull(e.Err) {
		problem = "is full"
	}
	return fmt.Sprintf("this needs more room than the memory limit, and the temporary folder %s %s; name another with %s, or raise --memory",
		e.Folder, problem, folderVariable)
}

func (e *Error) Unwrap() error { return e.Err }

// A file is a temporary file that only this process can reach. The system removes it once
// it is closed, however the process ends.
type file struct {
	space  *Space
	folder string
	handle *os.File
	size   int64
}

func (s *Space) newFile() *file {
	if s.Overflow != nil {
		s.Overflow()
	}
	f := &file{space: s}
	var err error
	f.handle, f.folder, err = disk.Scratch()
	f.check(err)
	if s.files == nil {
		s.files = map[*file]struct{}{}
	}
	s.files[f] = struct{}{}
	return f
}

func (f *file) check(err error) {
	if err == nil {
		return
	}
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = withPath.Err // The file's name means nothing to anyone.
	}
	tree.Check(&Error{f.folder, err})
}

func (f *file) append(data []byte) {
	f.space.poll()
	_, err := f.handle.Write(data)
	f.check(err)
	f.size += int64(len(data))
	f.space.written += int64(len(data))
}

func (f *file) read(into []byte, offset int64) {
	_, err := f.handle.ReadAt(into, offset)
	f.check(err)
}

// close does nothing to nil.
func (f *file) close() {
	if f != nil {
		delete(f.space.files, f)
		_ = f.handle.Close() // Nothing that it holds is wanted any more.
	}
}
