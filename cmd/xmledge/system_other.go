//go:build !windows

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
)

func enableColour(io.Writer) bool { return true }

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// isJournal reports whether a stream leads to systemd's journal, which other users may read.
// A terminal inherits the variable too, so its device and inode must be the stream's.
func isJournal(stream io.Writer) bool {
	var stat syscall.Stat_t
	file, ok := stream.(*os.File)
	return ok && syscall.Fstat(int(file.Fd()), &stat) == nil && os.Getenv("JOURNAL_STREAM") == fmt.Sprintf("%d:%d", stat.Dev, stat.Ino)
}
