package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

// copyAccess gives a new file the access list of an old one, in place of the one that it has
// inherited from its folder. It gives it the old one's owner too, if the process has that privilege.
func copyAccess(to, from *os.File) error {
	const owners = windows.OWNER_SECURITY_INFORMATION | windows.GROUP_SECURITY_INFORMATION
	descriptor, err := windows.GetSecurityInfo(windows.Handle(from.Fd()), windows.SE_FILE_OBJECT, owners|windows.DACL_SECURITY_INFORMATION)
	if err == nil {
		err = setACL(to.Name(), descriptor)
	}
	// Volumes such as FAT keep no lists.
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, windows.ERROR_INVALID_FUNCTION) {
		return nil
	} else if err != nil {
		return fmt.Errorf("the new file cannot be given the old one's access list: %w", err)
	}
	_ = setSecurity(to.Name(), windows.WRITE_OWNER, owners, descriptor) // The list decides who may read.
	return nil
}

func setACL(path string, descriptor *windows.SECURITY_DESCRIPTOR) error {
	control, _, err := descriptor.Control()
	if err == nil && control&windows.SE_DACL_AUTO_INHERITED != 0 {
		// The mark that the list follows its folder's is kept only on request.
		err = descriptor.SetControl(windows.SE_DACL_AUTO_INHERIT_REQ, windows.SE_DACL_AUTO_INHERIT_REQ)
	}
	if err != nil {
		return err
	}
	return setSecurity(path, windows.WRITE_DAC, windows.DACL_SECURITY_INFORMATION, descriptor)
}

// setSecurity sets the parts exactly, where SetNamedSecurityInfo would add the folder's entries again.
func setSecurity(path string, right uint32, parts windows.SECURITY_INFORMATION, descriptor *windows.SECURITY_DESCRIPTOR) error {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return err
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	handle, err := windows.CreateFile(name, right|windows.READ_CONTROL, share, nil, windows.OPEN_EXISTING, 0, 0)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(handle)
	return windows.SetKernelObjectSecurity(handle, parts, descriptor)
}

// explainDenial words the system's refusal to let the process write at path, which is a file or its folder.
func explainDenial(path string, err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return refusef("this user has no permission to write %s", path)
	}
	return err
}
