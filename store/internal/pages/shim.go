package pages

import (
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"unsafe"

	"modernc.org/libc"
	"modernc.org/libc/sys/types"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite is C translated to Go. Its pointers are uintptrs into memory that Go does not manage,
// each call takes the thread's state, and a function pointer is the bits of a Go func value.
//
// Our VFS is a copy of the system's with a few functions replaced, and each file that it
// opens likewise gets a copy of the system's methods. So the rest need no forwarding.

// shim is a VFS's part in C's memory.
type shim struct {
	name    string
	address uintptr // of its sqlite3_vfs
	system  uintptr // the sqlite3_vfs that does the work
	opened  bool    // the connection has its database file
	db      uintptr // where SQLite keeps the connection's handle
}

// registered holds each *VFS by its address.
var registered sync.Map

func vfsAt(address uintptr) *VFS {
	v, _ := registered.Load(address)
	return v.(*VFS)
}

// fileTail follows the system's record of an open file, whose methods pointer leads here.
type fileTail struct {
	methods sqlite3.Tsqlite3_io_methods
	system  uintptr // the methods that do the work
	vfs     uintptr
	role    role
	name    uintptr // one that we gave it
}

func at[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

func bytesAt(address uintptr, size int) []byte { return unsafe.Slice(at[byte](address), size) }

func addressOf(data []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data))) }

// pointerTo is for declared functions only, whose func values never move.
func pointerTo[F any](function F) uintptr { return *(*uintptr)(unsafe.Pointer(&function)) }

// callable returns the function at a pointer, as the type of the one that stands in for it.
func callable[F any](pointer uintptr, _ F) F { return *(*F)(unsafe.Pointer(&pointer)) }

func tailOffset(system uintptr) uintptr {
	return uintptr(at[sqlite3.Tsqlite3_vfs](system).FszOsFile+7) &^ 7
}

// registering guards SQLite's list of VFSs, which runs through the system's one that New copies.
var registering sync.Mutex

// New registers a VFS. Close it after its connection.
func New() (*VFS, error) {
	registering.Lock()
	defer registering.Unlock()
	tls := libc.NewTLS()
	defer tls.Close()
	v := &VFS{}
	const size = unsafe.Sizeof(sqlite3.Tsqlite3_vfs{})
	const nameBytes = 32
	if v.system = sqlite3.Xsqlite3_vfs_find(tls, 0); v.system != 0 {
		v.address = libc.Xcalloc(tls, 1, types.Size_t(size+nameBytes))
	}
	if v.address == 0 {
		return nil, errors.New("SQLite could not be started")
	}
	v.name = fmt.Sprintf("xmledge-%x", v.address)
	copy(bytesAt(v.address+size, nameBytes), v.name)
	own := at[sqlite3.Tsqlite3_vfs](v.address)
	*own = *at[sqlite3.Tsqlite3_vfs](v.system)
	own.FzName, own.FszOsFile = v.address+size, int32(tailOffset(v.system)+unsafe.Sizeof(fileTail{}))
	own.FxOpen, own.FxDelete = pointerTo(openFile), pointerTo(deleteFile)
	registered.Store(v.address, v)
	sqlite3.Xsqlite3_vfs_register(tls, v.address, 0)
	return v, nil
}

// Name returns what to give as the vfs parameter of a URI.
func (v *VFS) Name() string { return v.name }

// Close unregisters the VFS. It does nothing the second time.
func (v *VFS) Close() {
	if v.address == 0 {
		return
	}
	registering.Lock()
	defer registering.Unlock()
	tls := libc.NewTLS()
	defer tls.Close()
	sqlite3.Xsqlite3_vfs_unregister(tls, v.address)
	registered.Delete(v.address)
	libc.Xfree(tls, v.address)
	v.address = 0
}

func (s *shim) requestReserve(bytes int32) {
	tls := libc.NewTLS()
	defer tls.Close()
	argument := tls.Alloc(4)
	defer tls.Free(4)
	*at[int32](argument) = bytes
	sqlite3.Xsqlite3_file_control(tls, *at[uintptr](s.db), 0, sqlite3.SQLITE_FCNTL_RESERVE_BYTES, argument)
}

func openFile(tls *libc.TLS, vfs, name, handle uintptr, flags int32, flagsOut uintptr) int32 {
	v, given := vfsAt(vfs), uintptr(0)
	if name == 0 && v.TempPrefix != "" {
		given = newFileName(tls, v.TempPrefix+rand.Text())
		name = given
	}
	code := callable(at[sqlite3.Tsqlite3_vfs](v.system).FxOpen, openFile)(tls, v.system, name, handle, flags, flagsOut)
	if code != sqlite3.SQLITE_OK {
		sqlite3.Xsqlite3_free_filename(tls, given)
		return code
	}
	methods, address := &at[sqlite3.Tsqlite3_file](handle).FpMethods, handle+tailOffset(v.system)
	tail := at[fileTail](address)
	*tail = fileTail{*at[sqlite3.Tsqlite3_io_methods](*methods), *methods, vfs, v.roleOf(flags), given}
	m := &tail.methods
	m.FxRead, m.FxWrite, m.FxFileControl, m.FxClose = pointerTo(readFile), pointerTo(writeFile), pointerTo(controlFile), pointerTo(closeFile)
	m.FiVersion = min(m.FiVersion, 2) // A later one could map pages into memory, unverified.
	if v.Unchanged != nil {
		m.FxLock, m.FxUnlock = pointerTo(skipLock), pointerTo(skipLock)
	}
	*methods = address
	return code
}

func (s *shim) roleOf(flags int32) role {
	switch {
	case flags&sqlite3.SQLITE_OPEN_WAL != 0:
		return logFile
	case flags&sqlite3.SQLITE_OPEN_MAIN_DB == 0:
		return otherFile
	case s.opened:
		return copyFile
	}
	s.opened = true
	return databaseFile
}

// newFileName returns a name in the form that SQLite gives to a VFS, or 0 if there is no memory.
func newFileName(tls *libc.TLS, path string) uintptr {
	text, err := libc.CString(path)
	if err != nil {
		return 0
	}
	defer libc.Xfree(tls, text)
	empty := text + uintptr(len(path))
	return sqlite3.Xsqlite3_create_filename(tls, text, empty, empty, 0, 0)
}

func deleteFile(tls *libc.TLS, vfs, name uintptr, syncFolder int32) int32 {
	v := vfsAt(vfs)
	if v.Unchanged != nil {
		return sqlite3.SQLITE_OK
	}
	return callable(at[sqlite3.Tsqlite3_vfs](v.system).FxDelete, deleteFile)(tls, v.system, name, syncFolder)
}

func skipLock(*libc.TLS, uintptr, int32) int32 { return sqlite3.SQLITE_OK }

func readFile(tls *libc.TLS, handle, into uintptr, size int32, offset int64) int32 {
	f := file{tls, handle}
	return vfsAt(f.tail().vfs).read(f, bytesAt(into, int(size)), offset)
}

func writeFile(tls *libc.TLS, handle, data uintptr, size int32, offset int64) int32 {
	f := file{tls, handle}
	return vfsAt(f.tail().vfs).write(f, bytesAt(data, int(size)), offset)
}

func controlFile(tls *libc.TLS, handle uintptr, operation int32, argument uintptr) int32 {
	f := file{tls, handle}
	if v := vfsAt(f.tail().vfs); f.role() == databaseFile {
		switch operation {
		case sqlite3.SQLITE_FCNTL_PDB:
			v.db = argument
		case sqlite3.SQLITE_FCNTL_CKPT_START, sqlite3.SQLITE_FCNTL_CKPT_DONE:
			v.checkpointing = operation == sqlite3.SQLITE_FCNTL_CKPT_START
		}
	}
	return callable(f.system().FxFileControl, controlFile)(tls, handle, operation, argument)
}

func closeFile(tls *libc.TLS, handle uintptr) int32 {
	f := file{tls, handle}
	defer sqlite3.Xsqlite3_free_filename(tls, f.tail().name)
	return callable(f.system().FxClose, closeFile)(tls, handle)
}

// file is an open file during one call. What it reads and writes must lie in C's memory.
type file struct {
	tls    *libc.TLS
	handle uintptr
}

func (f file) tail() *fileTail { return at[fileTail](at[sqlite3.Tsqlite3_file](f.handle).FpMethods) }

func (f file) role() role { return f.tail().role }

func (f file) system() *sqlite3.Tsqlite3_io_methods {
	return at[sqlite3.Tsqlite3_io_methods](f.tail().system)
}

func (f file) read(into []byte, offset int64) int32 {
	return callable(f.system().FxRead, readFile)(f.tls, f.handle, addressOf(into), int32(len(into)), offset)
}

func (f file) write(data []byte, offset int64) int32 {
	return callable(f.system().FxWrite, writeFile)(f.tls, f.handle, addressOf(data), int32(len(data)), offset)
}

// borrow returns memory until the matching giveBack.
func (f file) borrow(size int) []byte { return bytesAt(f.tls.Alloc(size), size) }

func (f file) giveBack(memory []byte) { f.tls.Free(len(memory)) }
