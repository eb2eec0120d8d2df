//go:build !linux

package edit

import "os"

// startFlush does nothing, since only Linux takes such advice.
func startFlush(*os.File, int64, int64) {}
