//go:build !linux && !darwin

package watch

import (
	"path/filepath"
	"strings"
)

// silentFileSystem recognises only Windows shares named as \\server\share.
func silentFileSystem(path string) string {
	if strings.HasPrefix(filepath.VolumeName(path), `\\`) {
		return "SMB"
	}
	return ""
}
