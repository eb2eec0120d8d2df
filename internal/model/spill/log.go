package spill

import (
	"math/bits"
	"slices"
)

// A log is bytes that are appended, and read at any offset. Its start may be on disk.
type log struct {
	account Account
	shift   int      // the size of a chunk is 1<<shift
	file    *file    // holds the first onDisk bytes
	onDisk  int64    // a whole number of chunks
	chunks  [][]byte // the rest; all but the last are full
	size    int64

	page   []byte // what was last read from the file
	pageAt int64
	joined []byte // what was last read across chunks
}

func newLog(space *Space) log {
	return log{account: space.Account(), shift: bits.Len(uint(space.chunkBytes())) - 1}
}

func (l *log) append(data []byte) {
	for len(data) > 0 {
		if len(l.chunks) == 0 || len(l.chunks[len(l.chunks)-1]) == 1<<l.shift {
			l.addChunk()
		}
		last := &l.chunks[len(l.chunks)-1]
		n := min(len(data), 1<<l.shift-len(*last))
		*last, data, l.size = append(*last, data[:n]...), data[n:], l.size+int64(n)
	}
}

// addChunk lets the first chunk grow from nothing, since most logs stay short.
func (l *log) addChunk() {
	if len(l.chunks) == 0 && l.file == nil {
		l.chunks = append(l.chunks, nil)
		return
	}
	space, size := l.account.space, 1<<l.shift
	for l.file == nil && !l.account.Fits(size) {
		// The largest log goes to disk, so that the small ones which lead to its rows stay quick.
		largest := l
		for other := range space.logs {
			if other.account.bytes > largest.account.bytes {
				largest = other
			}
		}
		largest.flush()
	}
	if l.file != nil {
		l.flush()
	} else {
		l.account.Charge(size)
		if space.logs == nil {
			space.logs = map[*log]struct{}{}
		}
		space.logs[l] = struct{}{}
	}
	l.chunks = append(l.chunks, make([]byte, 0, size))
}

// flush moves the full chunks to disk. Their memory is not used again, since the log may be being read.
func (l *log) flush() {
	if l.file == nil {
		l.file = l.account.space.newFile()
	}
	for len(l.chunks) > 0 && len(l.chunks[0]) == 1<<l.shift {
		l.file.append(l.chunks[0])
		l.chunks[0], l.chunks, l.onDisk = nil, l.chunks[1:], l.onDisk+1<<l.shift
	}
	l.release()
}

func (l *log) release() {
	l.account.Release()
	delete(l.account.space.logs, l)
}

// read returns n bytes from an offset. They are valid until the next call of any method.
func (l *log) read(offset int64, n int) []byte {
	switch {
	case n == 0:
		return nil
	case offset+int64(n) <= l.onDisk:
		return l.readFile(offset, n)
	case offset >= l.onDisk:
		if rest := l.inChunk(offset); n <= len(rest) {
			return rest[:n]
		}
	}
	l.joined = l.joined[:0]
	if offset < l.onDisk {
		l.joined = append(l.joined, l.readFile(offset, int(l.onDisk-offset))...)
	}
	for len(l.joined) < n {
		rest := l.inChunk(offset + int64(len(l.joined)))
		l.joined = append(l.joined, rest[:min(len(rest), n-len(l.joined))]...)
	}
	return l.joined
}

// inChunk returns the bytes from an offset in memory to the end of its chunk.
func (l *log) inChunk(offset int64) []byte {
	offset -= l.onDisk
	return l.chunks[offset>>l.shift][offset&(1<<l.shift-1):]
}

// readFile reads ahead, in either direction, if the bytes adjoin those read last.
func (l *log) readFile(offset int64, n int) []byte {
	from, to, pageEnd := offset, offset+int64(n), l.pageAt+int64(len(l.page))
	switch ahead := int64(min(4*len(l.page), 1<<l.shift)); {
	case l.pageAt <= from && to <= pageEnd:
		return l.page[offset-l.pageAt:][:n]
	case l.pageAt <= from && from <= pageEnd:
		to = min(to+ahead, l.onDisk)
	case l.pageAt <= to && to <= pageEnd:
		from = max(from-ahead, 0)
	}
	l.page, l.pageAt = slices.Grow(l.page[:0], int(to-from))[:to-from], from
	l.file.read(l.page, from)
	return l.page[offset-from:][:n]
}

func (l *log) reset() {
	l.file.close()
	if l.release(); len(l.chunks) > 0 {
		clear(l.chunks[1:])
		l.chunks = append(l.chunks[:0], l.chunks[0][:0])
	}
	l.file, l.onDisk, l.size, l.page, l.pageAt, l.joined = nil, 0, 0, nil, 0, nil
}
