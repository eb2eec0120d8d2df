package edit

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/klauspost/compress/gzip"
	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

func forget(splice) error { return nil }

// copy writes a file with its change made, in one pass, and returns the new hash. It refuses an old file
// that is not the store's. If no indexer is to read the new one, it also refuses one that is unreadable.
func (j *job) copy(c *change, file store.File, to io.Writer, old io.Reader, undo func(splice) error) (after [16]byte, err error) {
	splices, err := j.inBytes(c, file)
	if err != nil {
		return after, err
	}
	oldHash, newHash := xxh3.New(), xxh3.New()
	content, header, err := j.copier.unpack(c.path, io.TeeReader(old, oldHash))
	if err == nil {
		err = repack(io.MultiWriter(stoppable{j.ctx}, to, newHash), header, func(to io.Writer) error {
			if j.Writer == nil {
				return j.spliceAndScan(file, to, content, splices)
			}
			return j.copier.splice(to, content, splices, undo)
		})
	}
	if err != nil || oldHash.Sum128().Bytes() != c.before {
		return after, unlessChanged(c.path, c.before, cmp.Or(err, changedOnDisk(c.path)))
	}
	return newHash.Sum128().Bytes(), nil
}

// repack has write fill a file, through gzip if there is a header.
func repack(to io.Writer, header *gzip.Header, write func(io.Writer) error) error {
	if header == nil {
		return write(to)
	}
	packer := gzip.NewWriter(to)
	packer.Name, packer.Comment = header.Name, header.Comment
	return cmp.Or(write(packer), packer.Close())
}

// stoppable is a writer that fails once its context has ended.
type stoppable struct{ ctx context.Context }

func (s stoppable) Write(p []byte) (int, error) { return len(p), s.ctx.Err() }

func (j *job) spliceAndScan(file store.File, to io.Writer, content *bufio.Reader, splices iter.Seq[splice]) error {
	source, err := j.editedSource(file)
	if err != nil {
		return err
	}
	output, input := io.Pipe()
	defer input.Close()
	verdict := make(chan error, 1)
	go func() {
		scanner, err := j.scan(output, source.Scan), error(nil)
		for err == nil {
			_, err = scanner.Next()
		}
		_, _ = io.Copy(io.Discard, output) // The splices' own error is the one that counts.
		verdict <- err
	}()
	err = j.copier.splice(io.MultiWriter(to, input), content, splices, forget)
	input.Close()
	if flaw, ok := errors.AsType[*xmlscan.Error](<-verdict); ok && err == nil {
		return unreadable(file.Path, flaw.Line, flaw.Column, flaw.Message())
	}
	return err
}

const copyBytes = 256 << 10

// A copier has the buffers through which one file after another is copied.
type copier struct {
	packed, content *bufio.Reader
	out             *bufio.Writer
}

// unpack returns a file's content, which is valid until the next call, and its gzip header if it has one.
func (c *copier) unpack(path string, file io.Reader) (*bufio.Reader, *gzip.Header, error) {
	if c.out == nil {
		*c = copier{bufio.NewReaderSize(nil, copyBytes), bufio.NewReaderSize(nil, copyBytes), bufio.NewWriterSize(nil, copyBytes)}
	}
	c.packed.Reset(file)
	magic, _ := c.packed.Peek(xmlfiles.MagicBytes)
	if compression := xmlfiles.CompressionOf(magic); compression == "" {
		return c.packed, nil, nil
	} else if compression != xmlfiles.Gzip {
		return nil, nil, refusef("%s is compressed with %s, and such a file cannot be edited: unpack it, or pack it with gzip", path, compression)
	}
	unpacked, err := xmlfiles.NewGzipReader(c.packed)
	if err != nil {
		return nil, nil, err
	}
	c.content.Reset(unpacked)
	return c.content, &unpacked.Header, nil
}

// splice writes content with the splices made. It passes to undo those that would bring the content back.
func (c *copier) splice(to io.Writer, content *bufio.Reader, splices iter.Seq[splice], undo func(splice) error) error {
	c.out.Reset(to)
	var read, written int64
	for s := range splices {
		if err := pass(content, s.Start-read, func(piece []byte) error { return writeAll(c.out, piece) }); err != nil {
			return err
		}
		written += s.Start - read
		read = s.End
		back := splice{Start: written, End: written + int64(len(s.Bytes))}
		written = back.End
		err := writeAll(c.out, s.Bytes)
		if err == nil && s.Start == s.End {
			err = undo(back)
		} else if err == nil {
			err = pass(content, s.End-s.Start, func(piece []byte) error {
				defer func() { back.Start = back.End }()
				return undo(splice{back.Start, back.End, piece})
			})
		}
		if err != nil {
			return err
		}
	}
	if _, err := io.Copy(c.out, content); err != nil {
		return err
	}
	return c.out.Flush()
}

// pass gives the next count bytes to take, a piece at a time.
func pass(from *bufio.Reader, count int64, take func([]byte) error) error {
	for count > 0 {
		if _, err := from.Peek(1); err != nil {
			return err
		}
		piece, _ := from.Peek(int(min(count, int64(from.Buffered()))))
		if err := take(piece); err != nil {
			return err
		}
		_, _ = from.Discard(len(piece)) // It is in the buffer.
		count -= int64(len(piece))
	}
	return nil
}

func writeAll(to io.Writer, data []byte) error {
	_, err := to.Write(data)
	return err
}
