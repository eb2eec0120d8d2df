package store

import "golang.org/x/sys/unix"

// newSlab has the system supply all the slab's pages at once, in a fraction of the time that a fault for each takes.
func newSlab(size int) []byte {
	slab := make([]byte, size)
	_ = unix.Madvise(slab, unix.MADV_POPULATE_WRITE) // An older system supplies them as they are used.
	return slab[:0]
}
