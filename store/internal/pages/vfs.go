// Package pages stands between SQLite and its files, as a VFS. It puts a checksum in each
// page that is written, and verifies each page that is read. One wrong bit in a page is
// corrected; more make the read fail with SQLITE_IOERR_DATA.
//
// The file stays an ordinary SQLite file, which other clients may read and write. They keep no
// checksums: State says what follows from that.
//
// This file has the rules, trailer.go the checksum, and shim.go the joint with SQLite's C interface.
package pages

import (
	"encoding/binary"
	"math"

	codes "modernc.org/sqlite/lib"
)

// VFS serves one connection, and belongs to the goroutine that is using that.
type VFS struct {
	// Exempt, if set, names the pages that are read as they are.
	Exempt func(page uint32) bool
	// Tolerate, if set, is told of each faulty page, and a broken one is then read as it is.
	Tolerate func(page uint32, condition Condition)
	// TempPrefix, if set, begins the paths of SQLite's temporary files.
	TempPrefix string
	// Unchanged, if set before the connection opens, takes the place of locks: a read
	// fails with CodeChanged once it returns false. No file is then removed.
	Unchanged func() bool

	shim
	state         State
	pageSize      int
	committed     uint32 // how many pages the file had at the last commit
	rewriting     bool
	checkpointing bool
}

// The extended result codes of a read that fails here.
const (
	CodeDamaged = codes.SQLITE_IOERR_DATA
	CodeChanged = codes.SQLITE_IOERR_VNODE
)

// State returns the file's state as of the connection's latest transaction.
func (v *VFS) State() State { return v.state }

// Adopt makes a Foreign file Sealed. In the open transaction, the caller must have
// written every page that lacks its checksum, and must then write page 1.
func (v *VFS) Adopt() { v.state = Sealed }

// Reserve has room left for checksums, in an empty file or by the next VACUUM.
func (v *VFS) Reserve() { v.requestReserve(trailerBytes) }

// Rewrite runs work that writes every page of the file or of a copy, and seals them whatever the file's State.
func (v *VFS) Rewrite(work func() error) error {
	v.Reserve()
	v.rewriting = true
	defer func() { v.rewriting = false }()
	return work()
}

// A role is what a file is to the connection.
type role uintptr

const (
	databaseFile role = iota
	logFile
	copyFile // the target of VACUUM INTO
	otherFile
)

// A log has a header, and then frames: a header that begins with the page's number, and the page.
const (
	logHeaderBytes   = 32
	frameHeaderBytes = 24
)

// pageAt returns the number of the page that lies at an offset and has a size, or 0 if none does.
func (f file) pageAt(offset int64, size int) (number uint32, code int32) {
	if size < 512 || size&(size-1) != 0 {
		return 0, codes.SQLITE_OK
	}
	if f.role() != logFile {
		if offset%int64(size) == 0 {
			number = uint32(offset/int64(size)) + 1
		}
		return number, codes.SQLITE_OK
	}
	if (offset-logHeaderBytes)%int64(frameHeaderBytes+size) != frameHeaderBytes {
		return 0, codes.SQLITE_OK
	}
	field := f.borrow(4)
	defer f.giveBack(field)
	code = f.read(field, offset-frameHeaderBytes)
	return binary.BigEndian.Uint32(field), code
}

func (v *VFS) read(f file, into []byte, offset int64) int32 {
	var code int32
	switch role := f.role(); {
	case v.checkpointing, role == copyFile, role == otherFile, offset+int64(len(into)) <= headerBytes:
		code = f.read(into, offset)
	case role == databaseFile && offset > 0 && len(into) < v.pageSize && v.state == Sealed:
		code = v.readPart(f, into, offset)
	default:
		code = v.readPage(f, into, offset)
	}
	if v.Unchanged != nil && !v.Unchanged() {
		return CodeChanged
	}
	return code
}

// readPart serves SQLite's reads of long values, which bypass its cache.
func (v *VFS) readPart(f file, into []byte, offset int64) int32 {
	page, within := f.borrow(v.pageSize), offset%int64(v.pageSize)
	defer f.giveBack(page)
	code := v.readPage(f, page, offset-within)
	copy(into, page[within:])
	return code
}

func (v *VFS) readPage(f file, page []byte, offset int64) int32 {
	code := f.read(page, offset)
	if code != codes.SQLITE_OK && code != codes.SQLITE_IOERR_SHORT_READ {
		return code
	}
	number, failure := f.pageAt(offset, len(page))
	switch {
	case failure != codes.SQLITE_OK:
		return failure
	case number != 0 && !v.admit(f, page, number):
		return CodeDamaged
	}
	return code
}

// admit verifies a page, and reports whether SQLite may have it.
func (v *VFS) admit(f file, page []byte, number uint32) bool {
	if number != 1 && (v.state != Sealed || v.Exempt != nil && v.Exempt(number)) {
		return true
	}
	condition := verify(page, number)
	if number == 1 {
		v.learn(f, page, condition)
	}
	// To move a page that is new in this transaction, SQLite reads the place where it has never been written.
	if condition == Sound || condition == Broken && (v.state != Sealed || number > v.committed) {
		return true
	}
	if v.Tolerate == nil {
		return condition == Corrected
	}
	if v.Tolerate(number, condition); number == 1 && condition == Broken {
		mendHeader(page)
	}
	return true
}

// learn takes from page 1 what holds for the whole file.
func (v *VFS) learn(f file, first []byte, condition Condition) {
	v.state, v.pageSize, v.committed = Sealed, len(first), binary.BigEndian.Uint32(first[pageCountAt:])
	if condition != Broken {
		return
	}
	v.state, v.committed = stateOf(first), math.MaxUint32
	if v.state == Plain && !hasMagic(first) && f.role() == databaseFile && isSecondPageSealed(f, len(first)) {
		v.state = Sealed
	}
}

// isSecondPageSealed tells a store whose first page has been wiped from a file of another kind.
func isSecondPageSealed(f file, size int) bool {
	page := f.borrow(size)
	defer f.giveBack(page)
	return f.read(page, int64(size)) == codes.SQLITE_OK && isSealed(page, 2)
}

// write seals a page on its way to the log. A checkpoint copies pages as they are, since
// another client may have written them, and to seal only some of those would break the rest.
func (v *VFS) write(f file, page []byte, offset int64) int32 {
	role := f.role()
	if !v.checkpointing && role != otherFile && (v.rewriting || role != copyFile && v.state != Plain) {
		number, code := f.pageAt(offset, len(page))
		if code != codes.SQLITE_OK {
			return code
		}
		if number > 1 || number == 1 && (v.rewriting || v.state == Sealed) {
			if seal(page, number); number == 1 && role != copyFile {
				v.learn(f, page, Sound)
			}
		}
	}
	return f.write(page, offset)
}
