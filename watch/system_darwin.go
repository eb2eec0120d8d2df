package watch

import "golang.org/x/sys/unix"

// silentFileSystem names the file system under path if it is one that does
// not report changes made from elsewhere, and otherwise returns "".
func silentFileSystem(path string) string {
	var fs unix.Statfs_t
	if unix.Statfs(path, &fs) != nil || fs.Flags&unix.MNT_LOCAL != 0 {
		return ""
	}
	return unix.ByteSliceToString(fs.Fstypename[:])
}
