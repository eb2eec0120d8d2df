package container

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"xmledge/internal/xml/xmlfiles"
)

// Limits bound what one file may cost, with all the containers inside it.
type Limits struct {
	Nesting    int   // containers, one inside another
	Members    int   // files of any kind
	Growth     int   // times the file's size
	Dictionary int64 // bytes, for xz and zstd
}

// A Member is an XML document in a container, or something in it that could not be read.
type Member struct {
	// Path is the container's, then xmlfiles.MemberMark, then the member's name.
	Path     string
	Modified time.Time // zero if unknown
	Size     int64     // as declared; 0 if unknown
	CRC      uint32    // as declared; 0 if unknown
	Charset  string    // as a mail's header gives it
	// Renamed says that an earlier member had its name, so that it was given a number.
	Renamed bool
	// Err says why it cannot be read. If it is itself a container, some of its members may have come before.
	Err error

	// Content is valid until the visit returns.
	Content io.Reader
	// Siblings are valid until Leave is called for the container that holds the member.
	Siblings *Siblings
}

// A Walk goes through one file. It is used once.
type Walk struct {
	Limits Limits
	// Judge chooses among the members by their paths.
	Judge func(path string) xmlfiles.Verdict
	// Visit is called for each member. Its error ends the walk.
	Visit func(*Member) error
	// Leave is called at the end of each container, however that ends.
	Leave func()

	growth  growth
	members int
	paths   pathSet
	fatal   error // what ends the whole walk, and not just the container at hand
}

// Run visits the members of the container at a path, in the order in which they are stored.
// It returns the visitor's error, or what is wrong with the container as a whole.
func (w *Walk) Run(path string, file io.ReaderAt, size int64) error {
	w.growth.limit, w.growth.size, w.paths = w.Limits.Growth, size, pathSet{}
	return w.container(path, io.NewSectionReader(w.growth.counting(file), 0, size), 1)
}

// Met reports whether the walk has visited a member with that path.
func (w *Walk) Met(path string) bool { return w.paths.visited(path) }

// Grow counts bytes that a member's own compression gave towards the limit on growth. It is safe for concurrent use.
func (w *Walk) Grow(bytes int) error { return w.growth.add(bytes) }

func (w *Walk) container(path string, file *io.SectionReader, depth int) error {
	a, err := w.open(path, file)
	if err != nil {
		return err
	}
	defer a.spool.Close()
	siblings := &Siblings{prefix: path + xmlfiles.MemberMark, archive: a}
	defer siblings.close()
	defer w.Leave()
	told := false
	for e, err := range a.entries() {
		if w.members++; w.members > w.Limits.Members {
			w.fatal = tooManyMembers(w.Limits.Members)
		}
		if err = cmp.Or(w.failure(), err); err != nil {
			return err
		}
		e.Path, e.Siblings = siblings.prefix+filepath.FromSlash(e.name), siblings
		verdict := w.Judge(e.Path)
		if verdict == xmlfiles.Skip {
			continue
		}
		e.isXML = e.isXML || verdict == xmlfiles.Take
		e.Path, e.Renamed = w.paths.add(e.Path)
		// Of the unreadable members that need not be XML, such as the pictures in a locked file, one tells the cause.
		if e.Err = w.entry(&e, depth); e.Err != nil && (e.isXML || !told || !errors.As(e.Err, new(unopened))) {
			told = true
			w.visit(&e.Member)
		}
	}
	return w.failure()
}

// unopened is the error of an entry of which nothing could be read.
type unopened struct{ error }

func (w *Walk) failure() error { return cmp.Or(w.fatal, w.growth.add(0)) }

func (w *Walk) visit(m *Member) {
	if w.failure() == nil {
		w.paths.visit(m.Path)
		w.fatal = w.Visit(m)
	}
}

// entry visits a document or walks a container, and passes over anything else.
func (w *Walk) entry(e *entry, depth int) error {
	content, err := e.open()
	if err != nil {
		return unopened{err}
	}
	defer content.Close()
	head, whole, err := xmlfiles.PeekHead(content, w.Limits.Dictionary)
	switch {
	case err != nil:
		return err
	case KindOf(e.Path, head) != 0:
		return w.nested(e.Path, whole, depth+1)
	case len(head.Bytes) == 0 && head.Compression == "": // Office files hold empty parts with XML names.
	case e.isXML || head.Declared() || head.Damaged:
		e.Content = whole
		w.visit(&e.Member)
	}
	return nil
}

func (w *Walk) nested(path string, content io.Reader, depth int) error {
	if depth > w.Limits.Nesting {
		return fmt.Errorf("containers lie inside one another past the limit of %d (the setting limits.nesting)", w.Limits.Nesting)
	}
	var spool Spool
	defer spool.Close()
	file, err := spool.Add(content)
	if err != nil {
		return err
	}
	return w.container(path, file, depth)
}

// tooManyMembers is the limit that was passed.
type tooManyMembers int

func (e tooManyMembers) Error() string {
	return fmt.Sprintf("it holds more than the limit of %d files (the setting limits.members)", int(e))
}
