package edit

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// copyACL also takes away a list that the old file does not have.
func copyACL(to, from *os.File) error {
	for _, name := range []string{"system.posix_acl_access", "system.nfs4_acl"} {
		err := copyAttribute(to, from, name)
		if errors.Is(err, unix.ENODATA) {
			if _, err = attribute(to, name); err == nil {
				err = unix.Fremovexattr(int(to.Fd()), name)
			}
		}
		if err != nil && !errors.Is(err, unix.ENODATA) && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	return nil
}
