package edit

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// getattrlist(2) gives an access list, and setattrlist(2) takes it, as the kernel's kauth_filesec:
//
//	got     = length:4 set
//	set     = offset:4 size:4 filesec      the offset counts from itself
//	filesec = magic:4 owner:16 group:16 entries:4 flags:4 entry:24*
const (
	filesecMagic = 0x012cc16d
	noACL        = 0xFFFFFFFF // in place of the number of entries
	maxACLBytes  = 8 << 10    // A list has at most 128 entries.
)

var aclOnly = unix.Attrlist{Bitmapcount: unix.ATTR_BIT_MAP_COUNT, Commonattr: unix.ATTR_CMN_EXTENDED_SECURITY}

// copyACL also takes away a list that the old file does not have.
func copyACL(to, from *os.File) error {
	got, gotErr := readACL(to)
	want, wantErr := readACL(from)
	if err := errors.Join(gotErr, wantErr); err != nil || bytes.Equal(got, want) {
		return err
	}
	order := binary.NativeEndian
	if len(want) == 0 {
		want = make([]byte, 44)
		order.PutUint32(want, filesecMagic)
		order.PutUint32(want[36:], noACL)
	}
	reference := order.AppendUint32(order.AppendUint32(nil, 8), uint32(len(want)))
	return unix.Setattrlist(to.Name(), &aclOnly, append(reference, want...), unix.FSOPT_NOFOLLOW)
}

// readACL returns nothing if the file has no list, or its volume keeps none.
func readACL(file *os.File) ([]byte, error) {
	got := make([]byte, maxACLBytes)
	_, _, errno := syscall.Syscall6(syscall.SYS_FGETATTRLIST, file.Fd(),
		uintptr(unsafe.Pointer(&aclOnly)), uintptr(unsafe.Pointer(&got[0])), maxACLBytes, 0, 0)
	if errno != 0 {
		return nil, unlessReserved(errno)
	}
	start := 4 + binary.NativeEndian.Uint32(got[4:])
	return got[start : start+binary.NativeEndian.Uint32(got[8:])], nil
}
