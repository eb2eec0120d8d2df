package xmlfiles

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

// GzipMagic is how a gzip file begins, and XML in any encoding cannot.
const GzipMagic = "\x1f\x8b"

// Unpacker reads a gzip file as gunzip does: every member, without the zeros that
// tapes and preallocated files leave after them.
type Unpacker struct {
	// Header is the first member's.
	Header gzip.Header

	packed *bufio.Reader
	member *gzip.Reader
	err    error
}

// Unpack begins reading a gzip file.
func Unpack(packed *bufio.Reader) (*Unpacker, error) {
	member, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return &Unpacker{Header: member.Header, packed: packed, member: member}, nil
}

func (u *Unpacker) Read(p []byte) (n int, err error) {
	for u.err == nil && n == 0 && len(p) > 0 {
		if n, err = u.member.Read(p); err != io.EOF {
			return n, err
		} else if n == 0 {
			u.err = u.nextMember()
		}
	}
	return n, u.err
}

func (u *Unpacker) nextMember() error {
	for {
		if c, err := u.packed.ReadByte(); err != nil {
			return err
		} else if c != 0 {
			break
		}
	}
	_ = u.packed.UnreadByte() // It cannot fail after a ReadByte.
	err := u.member.Reset(u.packed)
	u.member.Multistream(false)
	return err
}
