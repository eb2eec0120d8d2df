//go:build unix

package spill

import (
	"errors"
	"os"
	"syscall"
)

const folderVariable = "TMPDIR"

// folders returns the places to try for a file. Unless the user has named
// one, /var/tmp comes first, because /tmp is often kept in memory.
func folders() []string {
	if os.Getenv(folderVariable) != "" {
		return []string{os.TempDir()}
	}
	return []string{"/var/tmp", os.TempDir()}
}

// createUnnamed returns a file that has no name. Where the system cannot
// make one at once, it has a name for a moment, while it is still empty.
func createUnnamed(folder string) (*os.File, error) {
	if unnamedFlag != 0 {
		if f, err := os.OpenFile(folder, os.O_RDWR|os.O_EXCL|unnamedFlag, 0o600); err == nil {
			return f, nil
		}
	}
	f, err := os.CreateTemp(folder, "xmledge-spill-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }
