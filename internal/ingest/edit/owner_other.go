//go:build !unix

package edit

import (
	"io/fs"
	"os"
)

// copyOwner leaves the new file the rights that its folder gives.
func copyOwner(*os.File, fs.FileInfo) error { return nil }
