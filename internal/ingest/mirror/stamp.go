package mirror

import (
	"encoding/binary"
	"fmt"

	"github.com/zeebo/xxh3"

	"xmledge/watch"
)

// A stamp is what the store keeps of the last attempt to read a file. In the
// store it is these fields in order, little-endian:
//
//	size 8 | modified 8 | changed 8 | inode 8 | reading 4 | limits 4 | flags 1
//
// Bytes of any other length give the zero stamp, which only costs a new reading.
type stamp struct {
	watch.Stamp
	reading uint32 // a fingerprint of the settings that decide what the bytes mean
	limits  uint32 // one of the limits, which matter only after a failure
	flags   flags
}

type flags uint8

const (
	unsure     flags = 1 << iota // the file was so new that it could change again and keep its stamp
	unreadable                   // the system refused; it may relent without the file changing
	named                        // a user asked for this file, which a walk might not choose
	archived                     // the file is gone, and the document stays until it is forgotten
)

const stampBytes = 41

func (s stamp) is(flag flags) bool { return s.flags&flag != 0 }

func (s stamp) with(flag flags) stamp {
	s.flags |= flag
	return s
}

func (s stamp) encode() []byte {
	b := make([]byte, 0, stampBytes)
	for _, n := range []uint64{uint64(s.Size), uint64(s.Modified), uint64(s.Changed), s.Inode} {
		b = binary.LittleEndian.AppendUint64(b, n)
	}
	b = binary.LittleEndian.AppendUint32(b, s.reading)
	b = binary.LittleEndian.AppendUint32(b, s.limits)
	return append(b, byte(s.flags))
}

func decodeStamp(b []byte) stamp {
	if len(b) != stampBytes {
		return stamp{}
	}
	at := func(i int) uint64 { return binary.LittleEndian.Uint64(b[8*i:]) }
	return stamp{
		Stamp:   watch.Stamp{Size: int64(at(0)), Modified: int64(at(1)), Changed: int64(at(2)), Inode: at(3)},
		reading: uint32(at(4)), limits: uint32(at(4) >> 32), flags: flags(b[40]),
	}
}

// Archived reports whether the stamp of a store.File says that the document has outlived its file.
func Archived(stamp []byte) bool { return decodeStamp(stamp).is(archived) }

func fingerprint(values ...any) uint32 { return uint32(xxh3.HashString(fmt.Sprintln(values...))) }
