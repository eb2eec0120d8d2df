//go:build !linux || !(amd64 || arm64)

package soak

import (
	"io/fs"
	"os/exec"
)

func inodeOf(fs.FileInfo) uint64 { return 0 }

func (r *recorder) run(*exec.Cmd) error { return ErrNoTracing }
