package stream

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/watch"
)

// A file is open, so that it stays the same one whatever becomes of its name.
type file struct {
	*os.File
	stamp         watch.Stamp
	maxDictionary int64
	// growing, if not nil, reads it in place of File, and waits for more at its end.
	growing *growing
}

func (f *feed) openFile(path string) (*file, error) {
	entry, err := watch.Stat(path)
	if err != nil {
		return nil, err
	}
	opened, err := xmlfiles.Open(path)
	return &file{File: opened, stamp: entry.Stamp, maxDictionary: f.MaxDictionary}, err
}

// compression goes by the first bytes, as indexing does, or by the name until there are enough.
func (f *file) compression() xmlfiles.Compression {
	var first [xmlfiles.MagicBytes]byte
	n, _ := f.ReadAt(first[:], 0)
	found := xmlfiles.CompressionOf(first[:n])
	if found == "" && n < len(first) && !bytes.Contains(first[:n], []byte("<")) {
		_, found = xmlfiles.CutCompression(f.Name())
	}
	return found
}

// unpacked returns the XML in the file's bytes.
func (f *file) unpacked(bytes io.Reader) io.Reader {
	if compression := f.compression(); compression != "" {
		return xmlfiles.Decompress(compression, bufio.NewReader(bytes), f.maxDictionary)
	}
	return bytes
}

func (f *file) fromStart() io.Reader { return io.NewSectionReader(f.File, 0, 1<<62) }

// continues reports whether the file begins with the bytes that a mark has read, and whether it has more.
func (f *file) continues(mark *Mark) (same, longer bool) {
	if f.compression() == "" && f.stamp.Size < mark.Length {
		return false, false
	}
	hasher, text := xxh3.New(), f.unpacked(f.fromStart())
	if _, err := io.CopyN(hasher, text, mark.Length); err != nil || hasher.Sum64() != mark.Hash {
		return false, false
	}
	more, _ := io.CopyN(io.Discard, text, 1)
	return true, more > 0
}

// readFile reads a file for the readers that from accepts, each from the mark
// that it returns, or from the start if that is nil. Key is the file's in their marks.
func (f *feed) readFile(file *file, key string, from func(*reader) (*Mark, bool)) error {
	hasher, length, wanted := xxh3.New(), int64(0), false
	for _, r := range f.readers {
		mark, reads := from(r)
		if r.mark = nil; !reads || !r.isLive() {
			continue
		}
		if r.key, wanted = (MarkKey{}), true; f.Follow {
			r.key = MarkKey{f.path, key}
		}
		if mark == nil || len(mark.Taken) != len(r.taps) {
			mark = &Mark{Hash: hasher.Sum64(), Taken: make([]int64, len(r.taps))}
			if last := r.Marks.all[r.key]; last != nil {
				mark.Repeats = last.Next(last.Length > 0 && last.Faults == 0 && !last.Cut)
			}
		}
		r.mark, mark.Stamp, mark.Done, mark.Cut = mark, file.stamp, false, false
		r.Marks.put(r.key, mark)
	}
	if !wanted {
		return nil
	}
	p := &part{name: file.Name(), folder: filepath.Dir(f.path), Reader: file.unpacked(file.fromStart())}
	if key != "" {
		p.folder, p.inFolder = f.path, true
	} else if f.Follow {
		p.rotated = func() bool { return p.ended }
	}
	if file.growing != nil {
		p.Reader = file.unpacked(file.growing)
	}
	if text := p.Reader; f.Follow {
		p.Reader = readerFunc(func(buffer []byte) (int, error) {
			n, err := text.Read(buffer)
			_, _ = hasher.Write(buffer[:n]) // It cannot fail.
			length += int64(n)
			for r := range f.reading {
				if length > r.mark.Length {
					r.mark.Length, r.mark.Hash = length, hasher.Sum64()
				}
			}
			return n, err
		})
	}
	if err := f.scan(p); err != nil {
		return err
	}
	for r := range f.reading {
		r.mark.Done = true
		r.Marks.put(r.key, r.mark)
	}
	return nil
}
