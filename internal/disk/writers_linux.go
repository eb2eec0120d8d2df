package disk

import "golang.org/x/sys/unix"

// OpenForWriting reports whether any process has the file open for writing:
// Linux refuses a read lease on such a file. Only the file's owner, or a
// process with CAP_LEASE, gets to know. A link is not followed: it may lead to
// a file on which this process holds locks, and closing that would drop them.
func OpenForWriting(path string) (open, known bool) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
	if err != nil {
		return false, false
	}
	defer unix.Close(fd)
	if _, err = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_RDLCK); err != nil {
		return err == unix.EAGAIN, err == unix.EAGAIN
	}
	_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_UNLCK) // closing ends the lease too
	return false, true
}
