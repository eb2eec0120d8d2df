//go:build unix

package spill

import (
	"errors"
	"syscall"
)

const folderVariable = "TMPDIR"

func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }
