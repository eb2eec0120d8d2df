//go:build unix && !linux && !darwin

package edit

import "os"

// copyACL leaves the new file the list that its folder gives.
func copyACL(_, _ *os.File) error { return nil }
