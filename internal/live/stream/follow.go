package stream

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/watch"
)

// followFile reads a file as it grows, and then the one that takes its name.
// At the start, and after each rotation, it looks for the file that each reader
// was in, so that what was rotated away meanwhile is read first.
func (f *feed) followFile() error {
	for {
		if err := f.readGenerations(); err != nil {
			return err
		}
		if err := f.turn(); err != nil {
			return err
		}
		if _, err := f.awaitPath(); err != nil {
			return err
		}
	}
}

func (f *feed) readGenerations() error {
	current, err := f.openFile(f.path)
	if watch.Absent(err) {
		return f.rest(f.now.Add(pollEvery))
	} else if err != nil {
		return err
	}
	current.growing = &growing{feed: f, file: current.File}
	files := append(f.rotatedFiles(current), current)
	defer func() {
		for _, file := range files {
			file.Close()
		}
	}()
	starts := map[*reader]start{}
	for _, r := range f.readers {
		starts[r] = f.startOf(r, files)
	}
	for i, file := range files {
		err := f.readFile(file, "", func(r *reader) (*Mark, bool) {
			if s := starts[r]; s.file == i {
				return s.mark, true
			}
			return nil, starts[r].file < i
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// rotation matches what logrotate and its like add to a name: ".1", "-20261221", ".2.gz".
var rotation = regexp.MustCompile(`^[._-][0-9][0-9._T-]*(gz|bz2|xz|zst)?$`)

// rotatedFiles opens those beside the source that a reader may have been in, or that
// came after, oldest first. Packing a file may round its time down to a second.
func (f *feed) rotatedFiles(current *file) (files []*file) {
	since, inodes := int64(math.MaxInt64), map[uint64]*Mark{}
	for _, r := range f.readers {
		if mark := r.Marks.all[MarkKey{Source: f.path}]; mark != nil {
			since, inodes[mark.Stamp.Inode] = min(since, mark.Stamp.Modified), mark
		}
	}
	if len(inodes) == 0 {
		return nil
	}
	folder, base := filepath.Split(f.path)
	names, _ := os.ReadDir(folder) // A reader that then misses its file says so.
	for _, name := range names {
		path := filepath.Join(folder, name.Name())
		entry, err := watch.Stat(path)
		if err != nil || path == f.path || f.Own(path) || entry.Stamp.Inode != 0 && entry.Stamp.Inode == current.stamp.Inode {
			continue
		}
		suffix, related := strings.CutPrefix(name.Name(), base)
		rotated := related && rotation.MatchString(suffix) && entry.Stamp.Modified >= since-int64(time.Second)
		if unpacked, compression := xmlfiles.CutCompression(path); compression != "" && rotated {
			_, err := watch.Stat(unpacked)
			rotated = watch.Absent(err) // Otherwise it is still being packed.
		}
		mark := inodes[entry.Stamp.Inode]
		if !rotated && (mark == nil || mark.Length == 0 || entry.Stamp.Inode == 0) {
			continue
		}
		opened, err := f.openFile(path)
		if err != nil {
			continue
		}
		if !rotated { // It may have been renamed, or be another that was given its inode.
			rotated, _ = opened.continues(mark)
		}
		if rotated {
			files = append(files, opened)
		} else {
			opened.Close()
		}
	}
	slices.SortFunc(files, func(a, b *file) int {
		return cmp.Or(cmp.Compare(a.stamp.Modified, b.stamp.Modified), cmp.Compare(b.Name(), a.Name()))
	})
	return files
}

// A start is where a reader goes on: a place among some files, and its mark there unless it begins that file.
type start struct {
	file int
	mark *Mark
}

func (f *feed) startOf(r *reader, files []*file) start {
	last, mark := len(files)-1, r.Marks.all[MarkKey{Source: f.path}]
	if mark == nil {
		return start{file: last}
	}
	// Every file begins with no bytes, so after an empty one only inodes and times tell.
	for _, byInode := range []bool{true, false} {
		for i, file := range slices.Backward(files) {
			if (file.stamp.Inode == mark.Stamp.Inode) != byInode || mark.Length == 0 && (!byInode || i == last) {
				continue
			}
			if same, longer := file.continues(mark); same && !longer && mark.Done && i < last {
				return start{file: i + 1}
			} else if same {
				return start{i, mark}
			}
		}
	}
	if !mark.Done && mark.Length > 0 {
		r.Notice(f.path + ": the file that was being read is gone, with anything that was added to it meanwhile")
	}
	return start{file: slices.IndexFunc(files, func(file *file) bool { return file == files[last] || file.stamp.Modified > mark.Stamp.Modified })}
}

// growing reads a file until it is truncated, or another with something in it takes its name.
type growing struct {
	feed   *feed
	file   *os.File
	offset int64
	tail   []byte // the last bytes read, which show a truncation even if the file has grown again
}

const tailBytes = 256

func (g *growing) Read(p []byte) (int, error) {
	for {
		replaced := g.isReplaced() // Asked first, so that nothing is written unseen in between.
		n, err := g.file.ReadAt(p, g.offset)
		switch {
		case err != nil && err != io.EOF:
			return 0, err
		case g.isTruncated():
			return 0, io.EOF
		case n > 0:
			g.offset += int64(n)
			g.tail = append(g.tail, p[max(0, n-tailBytes):n]...)
			g.tail = slices.Delete(g.tail, 0, max(0, len(g.tail)-tailBytes))
			return n, nil
		case replaced:
			return 0, io.EOF
		}
		if err := g.feed.wait(g.feed.now.Add(pollEvery)); err != nil {
			return 0, err
		}
	}
}

func (g *growing) isTruncated() bool {
	var now [tailBytes]byte
	n, _ := g.file.ReadAt(now[:len(g.tail)], g.offset-int64(len(g.tail))) // A short read is the answer.
	return !bytes.Equal(now[:n], g.tail)
}

// isReplaced waits for the new file to have content: until then its writer may still be at the old one.
func (g *growing) isReplaced() bool {
	named, err := os.Stat(g.file.Name())
	if err != nil || named.Size() == 0 {
		return false
	}
	open, err := g.file.Stat()
	return err == nil && !os.SameFile(named, open)
}
