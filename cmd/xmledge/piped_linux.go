package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// peekPipe copies what waits in a pipe or a socket, without taking it, and returns its length.
func peekPipe(pipe *os.File, head []byte) int {
	if n, _, err := unix.Recvfrom(int(pipe.Fd()), head, unix.MSG_PEEK|unix.MSG_DONTWAIT); err == nil {
		return n
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		return 0
	}
	defer reader.Close()
	_, _ = unix.Tee(int(pipe.Fd()), int(writer.Fd()), len(head), unix.SPLICE_F_NONBLOCK) // If it fails, there is nothing to read.
	writer.Close()
	n, _ := reader.Read(head)
	return n
}
