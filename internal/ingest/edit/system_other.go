//go:build !linux

package edit

import "os"

// Only Linux is asked to carry over extended attributes, and to write a file out early.

func copyAttributes(_, _ *os.File) {}

func startFlush(*os.File, int64, int64) {}
