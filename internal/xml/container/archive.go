package container

import (
	"bufio"
	"errors"
	"io"
	"iter"

	"github.com/klauspost/compress/zip"

	"xmledge/internal/xml/xmlfiles"
)

// An entry is a file of any kind in a container.
type entry struct {
	Member        // without Path, Content and Siblings
	name   string // with slashes
	isXML  bool   // the container says so
	// open may be called only until the next entry is asked for, except in a zip file.
	open func() (io.ReadCloser, error)
}

// A listing goes through a container's entries. An error ends it.
type listing = iter.Seq2[entry, error]

// An archive is one open container, of any kind.
type archive struct {
	kind        Kind
	compression xmlfiles.Compression
	file        *io.SectionReader
	limits      Limits
	growth      *growth

	directory []*zip.File
	spool     Spool // holds a zip file that was compressed as a whole
}

func (w *Walk) open(path string, file *io.SectionReader) (*archive, error) {
	a := &archive{file: file, limits: w.Limits, growth: &w.growth}
	head, _, err := xmlfiles.PeekHead(a.fromStart(), w.Limits.Dictionary)
	if err != nil {
		return nil, err
	}
	switch a.kind, a.compression = KindOf(path, head), head.Compression; a.kind {
	case 0:
		err = errors.New("it is not a zip, tar or mail file")
	case LockedOffice:
		err = errors.New("it is protected by a password, or is an older Office file under a newer name")
	case Zip:
		if a.compression != "" {
			file, err = a.spool.Add(a.stream())
		}
		if err == nil {
			a.directory, err = readDirectory(file, w.Limits)
		}
	}
	if err != nil {
		a.spool.Close()
	}
	return a, err
}

// entries lists the archive from its start, and counts what it unpacks. Several listings may be in use at once.
func (a *archive) entries() listing {
	switch a.kind {
	case Zip:
		return zipEntries(a.directory, a.growth)
	case Tar:
		return tarEntries(a.stream(), a.growth)
	case Mail:
		return mailEntries(a.stream())
	}
	return mailboxEntries(a.stream())
}

func (a *archive) fromStart() io.Reader { return io.NewSectionReader(a.file, 0, a.file.Size()) }

func (a *archive) stream() *bufio.Reader {
	size := int(min(a.file.Size()*8, 64<<10))
	buffered := bufio.NewReaderSize(a.fromStart(), size)
	if a.compression == "" {
		return buffered
	}
	return bufio.NewReaderSize(a.growth.reader(xmlfiles.Decompress(a.compression, buffered, a.limits.Dictionary)), size)
}

// opened is the open of an entry whose content is at hand.
func opened(content io.Reader) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) { return io.NopCloser(content), nil }
}

// An explained reader words the errors of a format's own reader.
type explained struct {
	io.Reader
	explain func(error) error
}

func (r explained) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = r.explain(err)
	}
	return n, err
}
