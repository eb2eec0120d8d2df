package disk

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

func scratchFolders() []string { return []string{os.TempDir()} }

// createUnnamed returns a file that nobody else can open, and that Windows deletes when it is closed.
func createUnnamed(folder string) (*os.File, error) {
	path := filepath.Join(folder, "xmledge-scratch-"+rand.Text())
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	const unshared, flags = 0, windows.FILE_ATTRIBUTE_TEMPORARY | windows.FILE_FLAG_DELETE_ON_CLOSE
	handle, err := windows.CreateFile(name, windows.GENERIC_READ|windows.GENERIC_WRITE, unshared, nil, windows.CREATE_NEW, flags, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(handle), path), nil
}
