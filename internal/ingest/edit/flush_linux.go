package edit

import (
	"os"

	"golang.org/x/sys/unix"
)

// startFlush has the system begin to write out a part of a file, which will not be read again soon.
func startFlush(file *os.File, offset, length int64) {
	_ = unix.Fadvise(int(file.Fd()), offset, length, unix.FADV_DONTNEED) // It is only advice.
}
