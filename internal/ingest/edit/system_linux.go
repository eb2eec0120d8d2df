package edit

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// copyAttributes copies the extended attributes that may be copied, access lists among them.
func copyAttributes(to, from *os.File) {
	const most = 64 << 10 // Linux's limit, of the list and of a value
	names, value := make([]byte, most), make([]byte, most)
	size, err := unix.Flistxattr(int(from.Fd()), names)
	if err != nil {
		return
	}
	for name := range strings.SplitSeq(string(names[:size]), "\x00") {
		if size, err := unix.Fgetxattr(int(from.Fd()), name, value); err == nil {
			_ = unix.Fsetxattr(int(to.Fd()), name, value[:size], 0) // Some only the system may set.
		}
	}
}

// startFlush has the system begin to write out a part of a file, which will not be read again soon.
func startFlush(file *os.File, offset, length int64) {
	_ = unix.Fadvise(int(file.Fd()), offset, length, unix.FADV_DONTNEED) // It is only advice.
}
