// Package disk opens and examines users' files, and hides how the systems differ in that.
//
// Paths come in, and open files and facts about them go out. Start with Open.
package disk

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// Open opens a file or folder for reading. Other programs may rename, replace or
// delete it meanwhile, and a pipe that has taken its place does not block.
func Open(path string) (*os.File, error) { return open(path, os.O_RDONLY) }

// OpenWritable is Open for a file that the process must also have the right to write.
func OpenWritable(path string) (*os.File, error) { return open(path, os.O_RDWR) }

// Scratch returns a temporary file that only this process can reach, and that the system removes
// once it is closed, however the process ends. It also returns the folder that it last tried.
func Scratch() (file *os.File, folder string, err error) {
	for _, folder = range scratchFolders() {
		if file, err = createUnnamed(folder); err == nil {
			break
		}
	}
	return file, folder, err
}

// ScratchIn is Scratch in a given folder.
func ScratchIn(folder string) (*os.File, error) { return createUnnamed(folder) }

// IsRegular reports whether info is that of a file of bytes, and not a folder, pipe or device.
func IsRegular(info fs.FileInfo) bool { return info.Mode().Type()&^cloudMode == 0 }

// SyncFolder makes the names in a folder survive a power cut. It is no error
// if the system, or the folder's permissions, offer no way to do that.
func SyncFolder(path string) error {
	folder, err := Open(path)
	if err == nil {
		err = folder.Sync()
		folder.Close()
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}
