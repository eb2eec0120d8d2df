//go:build unix

package watch

import (
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// Stat returns the regular file at path.
func Stat(path string) (Entry, error) { return statAt(unix.AT_FDCWD, path, path) }

// statIn is Stat for a name in an open folder, which spares the system the walk down to it.
func statIn(folder *os.File, name, path string) (Entry, error) {
	return statAt(int(folder.Fd()), name, path)
}

func statAt(folder int, name, path string) (Entry, error) {
	var st unix.Stat_t
	err := unix.Fstatat(folder, name, &st, 0)
	for err == unix.EINTR {
		err = unix.Fstatat(folder, name, &st, 0)
	}
	if err == nil && st.Mode&unix.S_IFMT != unix.S_IFREG {
		err = ErrNotFile
	}
	if err != nil {
		return Entry{Path: path}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	stamp := Stamp{Size: st.Size, Modified: st.Mtim.Nano(), Changed: st.Ctim.Nano(), Inode: uint64(st.Ino)}
	return Entry{Path: path, Stamp: stamp, Device: uint64(st.Dev)}, nil
}

// identify returns the device and inode of a folder.
func identify(path string) (identity, error) {
	var st unix.Stat_t
	if err := unix.Stat(path, &st); err != nil {
		return identity{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return identity{device: uint64(st.Dev), inode: uint64(st.Ino)}, nil
}

// openFolder does not block if a pipe has taken the folder's place.
func openFolder(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|unix.O_DIRECTORY, 0)
}
