//go:build !unix

package watch

import (
	"io/fs"
	"os"

	"xmledge/internal/disk"
)

// Stat returns the regular file at path.
func Stat(path string) (Entry, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Entry{Path: path}, err
	}
	if !disk.IsRegular(info) {
		return Entry{Path: path}, &fs.PathError{Op: "stat", Path: path, Err: ErrNotFile}
	}
	return Entry{Path: path, Stamp: Stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}}, nil
}

func statIn(_ *os.File, _, path string) (Entry, error) { return Stat(path) }

// identify can only tell whether the folder is there.
func identify(path string) (identity, error) {
	_, err := os.Stat(path)
	return identity{}, err
}

func openFolder(path string) (*os.File, error) { return disk.Open(path) }
