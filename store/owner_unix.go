//go:build unix

package store

import (
	"io/fs"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

func mayWrite(path string, _ fs.FileInfo) error { return unix.Access(path, unix.R_OK|unix.W_OK) }

// otherOwner names a file's owner, unless that is this user.
func otherOwner(info fs.FileInfo) string {
	switch owner := int(info.Sys().(*syscall.Stat_t).Uid); owner {
	case os.Geteuid():
		return ""
	case 0:
		return "root"
	default:
		return "user " + strconv.Itoa(owner)
	}
}

// giveToOwner lets root make a file that the store's owner can still use, as SQLite does with its own.
func giveToOwner(path, store string) {
	var owner, file unix.Stat_t
	// The owner may have put a link there, to a file that is not theirs to have.
	if os.Geteuid() == 0 && unix.Stat(store, &owner) == nil && unix.Lstat(path, &file) == nil && file.Uid != owner.Uid && file.Nlink == 1 && file.Size == 0 {
		_ = os.Lchown(path, int(owner.Uid), int(owner.Gid)) // If this fails, the owner is told which file is in the way.
	}
}
