package spill

import "encoding/binary"

// A List holds rows by their numbers, which count from 0.
type List struct {
	rows log
	ends log // of each row, in endBytes
}

const endBytes = 8

// NewList returns an empty List.
func (s *Space) NewList() *List { return &List{newLog(s), newLog(s)} }

// Len returns the number of rows.
func (l *List) Len() int { return int(l.ends.size / endBytes) }

// Append adds a copy of a row.
func (l *List) Append(row []byte) {
	l.rows.append(row)
	var end [endBytes]byte
	binary.LittleEndian.PutUint64(end[:], uint64(l.rows.size))
	l.ends.append(end[:])
}

// At returns a row, which is valid until the next call of any method.
func (l *List) At(number int) []byte {
	if number == 0 {
		return l.rows.read(0, int(binary.LittleEndian.Uint64(l.ends.read(0, endBytes))))
	}
	ends := l.ends.read(int64(number-1)*endBytes, 2*endBytes)
	start, end := binary.LittleEndian.Uint64(ends), binary.LittleEndian.Uint64(ends[endBytes:])
	return l.rows.read(int64(start), int(end-start))
}

// Reset empties the List, and gives its memory and its files back.
func (l *List) Reset() {
	l.rows.reset()
	l.ends.reset()
}
