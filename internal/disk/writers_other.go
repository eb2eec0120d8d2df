//go:build !linux

package disk

// OpenForWriting would report whether any process has the file open for writing, but this system does not say.
func OpenForWriting(string) (open, known bool) { return false, false }
