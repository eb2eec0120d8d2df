package spill

import (
	"encoding/binary"
	"slices"
)

// A row with a key has one layout, in memory and on disk:
//
//	uvarint  the length of the key
//	uvarint  the length of the value
//	bytes    the key, then the value

const maxHeader = 2 * binary.MaxVarintLen64

func appendRow(dst, key, value []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(key)))
	dst = binary.AppendUvarint(dst, uint64(len(value)))
	return append(append(dst, key...), value...)
}

// header returns where the key and the value of the first row in data begin, and where that row ends.
func header(data []byte) (key, value, end int) {
	if k, v := int(data[0]), int(data[1]); k|v < 0x80 {
		return 2, 2 + k, 2 + k + v
	}
	k, first := binary.Uvarint(data)
	v, second := binary.Uvarint(data[first:])
	key = first + second
	return key, key + int(k), key + int(k+v)
}

// cutRow returns the first row in data, and what follows it.
func cutRow(data []byte) (key, value, rest []byte) {
	k, v, end := header(data)
	return data[k:v], data[v:end], data[end:]
}

// A run is a range of a file that holds rows in the order of their keys.
type run struct{ start, end int64 }

// A runWriter appends one run to a file.
type runWriter struct {
	file    *file
	start   int64
	pending []byte
}

func newRunWriter(f *file) *runWriter { return &runWriter{file: f, start: f.size} }

func (w *runWriter) add(key, value []byte) {
	if w.pending = appendRow(w.pending, key, value); len(w.pending) >= 2*w.file.space.chunkBytes() {
		w.file.append(w.pending)
		w.pending = w.pending[:0]
	}
}

func (w *runWriter) finish() run {
	w.file.append(w.pending)
	return run{w.start, w.file.size}
}

// A runReader reads the rows of one run in turn.
type runReader struct {
	file           *file
	unread         run
	buffer, window []byte // the window is the part of the buffer that is yet to be used
	key, value     []byte // valid until the next row
}

func (r *runReader) next() bool {
	if r.fill(maxHeader); len(r.window) == 0 {
		return false
	}
	_, _, end := header(r.window)
	r.fill(end)
	r.key, r.value, r.window = cutRow(r.window)
	return true
}

// fill makes the window hold n bytes, or all that are left.
func (r *runReader) fill(n int) {
	if len(r.window) >= n || r.unread.start == r.unread.end {
		return
	}
	r.file.space.poll()
	kept := len(r.window)
	more := int(min(int64(max(n, r.file.space.chunkBytes())-kept), r.unread.end-r.unread.start))
	r.buffer = slices.Grow(append(r.buffer[:0], r.window...), more)[:kept+more]
	r.file.read(r.buffer[kept:], r.unread.start)
	r.window, r.unread.start = r.buffer, r.unread.start+int64(more)
}
