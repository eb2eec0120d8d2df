// Package wire reads and writes the varints and strings that every stored
// format is made of.
//
// Values go in through Uint and Bytes, and come out through a Reader, which remembers damage. Start
// with Reader.
package wire

import (
	"encoding/binary"
	"errors"
)

// ErrDamaged reports bytes that no writer could have produced.
var ErrDamaged = errors.New("damaged data")

// Uint appends numbers that are not negative.
func Uint[T ~int | ~int32 | ~int64 | ~uint32 | ~uint64](b []byte, values ...T) []byte {
	for _, v := range values {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return b
}

// Bytes appends a length and that many bytes.
func Bytes[T ~string | ~[]byte](b []byte, value T) []byte {
	return append(Uint(b, len(value)), value...)
}

// Reader reads what Uint, Bytes and binary.AppendVarint wrote. After a fault it
// returns zeros, so a caller may check Err once, at the end.
type Reader struct {
	data   []byte
	at     int
	failed bool
}

// NewReader returns a Reader of data, which it does not copy.
func NewReader(data []byte) Reader { return Reader{data: data} }

// Len returns how many bytes are left.
func (r *Reader) Len() int { return len(r.data) - r.at }

// Rest returns the bytes that are left, without consuming them.
func (r *Reader) Rest() []byte { return r.data[r.at:] }

// Fail marks the data as damaged.
func (r *Reader) Fail() { r.at, r.failed = len(r.data), true }

// Err returns ErrDamaged if any read has failed.
func (r *Reader) Err() error {
	if r.failed {
		return ErrDamaged
	}
	return nil
}

// Uint reads a number that is not negative.
func (r *Reader) Uint() uint64 {
	if r.at < len(r.data) && r.data[r.at] < 0x80 {
		r.at++
		return uint64(r.data[r.at-1])
	}
	return r.longUint()
}

func (r *Reader) longUint() uint64 {
	v, n := binary.Uvarint(r.data[r.at:])
	if n <= 0 {
		r.Fail()
		return 0
	}
	r.at += n
	return v
}

// Int reads a signed number.
func (r *Reader) Int() int64 {
	v := r.Uint()
	return int64(v>>1) ^ -int64(v&1)
}

// Below reads a number that must be less than limit.
func (r *Reader) Below(limit int) int {
	v := r.Uint()
	if v >= uint64(max(limit, 0)) {
		r.Fail()
		return 0
	}
	return int(v)
}

// Count reads the length of a list whose items take at least a byte each.
func (r *Reader) Count() int { return r.Below(r.Len()) }

// Take reads the next n bytes.
func (r *Reader) Take(n int) []byte {
	if n > r.Len() {
		r.Fail()
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

// Bytes reads a length and that many bytes.
func (r *Reader) Bytes() []byte { return r.Take(r.Count()) }
