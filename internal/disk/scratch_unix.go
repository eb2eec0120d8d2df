//go:build unix

package disk

import (
	"errors"
	"os"
)

// scratchFolders returns the places to try for a file. Unless the user has named
// one, /var/tmp comes first, because /tmp is often kept in memory.
func scratchFolders() []string {
	if os.Getenv("TMPDIR") != "" {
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
	f, err := os.CreateTemp(folder, "xmledge-scratch-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}
