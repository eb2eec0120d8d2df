package disk

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/windows"
)

// cloudMode is how Go marks the files and folders of OneDrive and its like, which are reparse points.
const cloudMode = fs.ModeIrregular

// open differs from os.OpenFile by FILE_SHARE_DELETE, without which no program can save the file by renaming.
func open(path string, access int) (*os.File, error) {
	rights := uint32(windows.GENERIC_READ)
	if access == os.O_RDWR {
		rights |= windows.GENERIC_WRITE
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	const foldersToo = windows.FILE_FLAG_BACKUP_SEMANTICS
	var handle windows.Handle
	name, err := windows.UTF16PtrFromString(path)
	if err == nil {
		handle, err = windows.CreateFile(name, rights, share, nil, windows.OPEN_EXISTING, foldersToo, 0)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

// IsOnlineOnly reports whether reading the file would download it.
func IsOnlineOnly(info fs.FileInfo) bool {
	const remote = windows.FILE_ATTRIBUTE_RECALL_ON_DATA_ACCESS | windows.FILE_ATTRIBUTE_RECALL_ON_OPEN | windows.FILE_ATTRIBUTE_OFFLINE
	data, ok := info.Sys().(*syscall.Win32FileAttributeData)
	return ok && data.FileAttributes&remote != 0
}
