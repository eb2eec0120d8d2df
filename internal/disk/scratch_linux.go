package disk

import "golang.org/x/sys/unix"

const unnamedFlag = unix.O_TMPFILE
