//go:build !linux

package main

import "os"

// peekPipe cannot look into a pipe here. It takes whatever waits in one for XML.
func peekPipe(pipe *os.File, head []byte) int {
	if info, err := pipe.Stat(); err != nil || info.Size() == 0 {
		return 0
	}
	return copy(head, "<")
}
