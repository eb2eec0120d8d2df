//go:build unix

package edit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// copyAccess gives a new file the owner, access list and extended attributes of an old one,
// in place of those that it has inherited from its folder.
func copyAccess(to, from *os.File) error {
	if err := copyOwner(to, from); err != nil {
		return err
	}
	if err := copyAttributes(to, from); err != nil {
		return fmt.Errorf("the new file cannot be given the old one's extended attributes: %w", err)
	}
	if err := copyACL(to, from); err != nil {
		return fmt.Errorf("the new file cannot be given the old one's access list: %w", err)
	}
	return nil
}

func copyOwner(to, from *os.File) error {
	var got, want unix.Stat_t
	if err := errors.Join(unix.Fstat(int(to.Fd()), &got), unix.Fstat(int(from.Fd()), &want)); err != nil {
		return err
	}
	if got.Uid == want.Uid && got.Gid == want.Gid {
		return nil
	}
	switch err := to.Chown(int(want.Uid), int(want.Gid)); {
	case !errors.Is(err, fs.ErrPermission):
		return err
	case got.Uid != want.Uid:
		return refusef("it belongs to %s, and an edit writes a new file, which %s may not give to another owner: "+
			"edit it as its owner, or hand it over with chown", userName(want.Uid), userName(got.Uid))
	}
	return refusef("an edit writes a new file, which %s may not give to the old one's group %d, not being a member: "+
		"join that group, or change the file's with chgrp", userName(got.Uid), want.Gid)
}

func userName(id uint32) string {
	name := strconv.FormatUint(uint64(id), 10)
	if found, err := user.LookupId(name); err == nil {
		name = found.Username
	}
	return "the user " + name
}

// explainDenial words the system's refusal to let the process write at path, which is a file or its folder.
func explainDenial(path string, err error) error {
	var stat unix.Stat_t
	switch {
	case errors.Is(err, syscall.EROFS):
		return refusef("its folder is read-only for this process; a systemd service needs it in ReadWritePaths=")
	case errors.Is(err, fs.ErrPermission) && unix.Stat(path, &stat) == nil:
		return refusef("%s has no permission to write %s, which belongs to %s", userName(uint32(os.Geteuid())), path, userName(stat.Uid))
	}
	return err
}

// copyAttributes passes over the attributes that only the system may read or set.
func copyAttributes(to, from *os.File) error {
	names, err := readSized(func(buffer []byte) (int, error) { return unix.Flistxattr(int(from.Fd()), buffer) })
	if err != nil {
		return unlessReserved(err)
	}
	for name := range strings.SplitSeq(string(names), "\x00") {
		if name == "" {
			continue
		}
		if err := unlessReserved(copyAttribute(to, from, name)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func unlessReserved(err error) error {
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

func copyAttribute(to, from *os.File, name string) error {
	want, err := attribute(from, name)
	if err != nil {
		return err
	}
	if got, err := attribute(to, name); err == nil && bytes.Equal(got, want) {
		return nil
	}
	return unix.Fsetxattr(int(to.Fd()), name, want, 0)
}

func attribute(file *os.File, name string) ([]byte, error) {
	return readSized(func(buffer []byte) (int, error) { return unix.Fgetxattr(int(file.Fd()), name, buffer) })
}

// readSized calls read once to learn the size of its value, and again for the value.
func readSized(read func([]byte) (int, error)) ([]byte, error) {
	size, err := read(nil)
	if err != nil || size == 0 {
		return nil, err
	}
	value := make([]byte, size)
	if size, err = read(value); err != nil {
		return nil, err
	}
	return value[:size], nil
}
