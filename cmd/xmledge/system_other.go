//go:build !windows

package main

import (
	"errors"
	"io"
	"syscall"
)

func enableColour(io.Writer) bool { return true }

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
