//go:build !windows

package disk

import (
	"io/fs"
	"os"
	"syscall"
)

const cloudMode fs.FileMode = 0

func open(path string, access int) (*os.File, error) {
	return os.OpenFile(path, access|syscall.O_NONBLOCK, 0)
}

// IsOnlineOnly reports whether reading the file would download it, which only Windows tells.
func IsOnlineOnly(fs.FileInfo) bool { return false }
