// Package packed writes numbers and strings into rows of bytes, and reads them back.
// It is for rows that never leave the process, so it trusts what it reads.
package packed

import "encoding/binary"

// AppendUint appends a number that is not negative.
func AppendUint[T ~int | ~int32 | ~int64 | ~uint32](row []byte, n T) []byte {
	if n < 0x80 {
		return append(row, byte(n))
	}
	return binary.AppendUvarint(row, uint64(n))
}

// AppendInt appends any number.
func AppendInt(row []byte, n int64) []byte { return binary.AppendVarint(row, n) }

// AppendText appends a length and that many bytes.
func AppendText[T string | []byte](row []byte, text T) []byte {
	return append(AppendUint(row, len(text)), text...)
}

// A Reader is the part of a row that is yet to be read.
type Reader []byte

// Byte reads one byte.
func (r *Reader) Byte() byte {
	b := (*r)[0]
	*r = (*r)[1:]
	return b
}

// Take reads that many bytes, which are still part of the row.
func (r *Reader) Take(n int) []byte {
	taken := (*r)[:n]
	*r = (*r)[n:]
	return taken
}

// Uint reads what AppendUint wrote.
func (r *Reader) Uint() int {
	if b := (*r)[0]; b < 0x80 {
		*r = (*r)[1:]
		return int(b)
	}
	n, size := binary.Uvarint(*r)
	*r = (*r)[size:]
	return int(n)
}

// Int reads what AppendInt wrote.
func (r *Reader) Int() int64 {
	n, size := binary.Varint(*r)
	*r = (*r)[size:]
	return n
}

// Bytes reads what AppendText wrote, which is still part of the row.
func (r *Reader) Bytes() []byte { return r.Take(r.Uint()) }

// Text reads a copy of what AppendText wrote.
func (r *Reader) Text() string { return string(r.Bytes()) }
