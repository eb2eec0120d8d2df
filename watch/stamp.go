package watch

import (
	"errors"
	"io/fs"
	"syscall"
	"time"
)

// A Stamp tells one version of a file from another without reading it.
type Stamp struct {
	Size     int64
	Modified int64  // Unix nanoseconds; programs can set it
	Changed  int64  // Unix nanoseconds; only the system sets it; 0 where there is none
	Inode    uint64 // 0 where there is none
}

// An Entry is a regular file.
type Entry struct {
	Path   string
	Stamp  Stamp
	Device uint64 // 0 where there is none; may differ after a restart
}

// ErrNotFile is the error of [Stat] for a folder, pipe, socket or device.
var ErrNotFile = errors.New("not a regular file")

// Absent reports whether err means that no regular file is at a path, as
// opposed to one that cannot be reached just now.
func Absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrNotFile) ||
		errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ELOOP)
}

// touched returns when the file last changed in any way.
func (s Stamp) touched() time.Time {
	if s.Changed != 0 {
		return time.Unix(0, s.Changed)
	}
	return time.Unix(0, s.Modified)
}

// Reliable reports whether any change after now is sure to alter the stamp.
// It is not while the file system's clock may still be on the same tick.
func (s Stamp) Reliable(now time.Time) bool {
	tick := 20 * time.Millisecond
	if s.touched().Nanosecond()%int(10*time.Millisecond) == 0 {
		tick = 2 * time.Second // FAT, and others that keep coarse times
	}
	return now.Sub(s.touched()).Abs() > tick
}
