//go:build !linux

package store

func newSlab(size int) []byte { return make([]byte, 0, size) }
