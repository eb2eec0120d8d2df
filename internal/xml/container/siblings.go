package container

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
)

// Siblings are the files of one container, among which its members find their DTDs and what
// they include. They are safe for concurrent use.
//
// A tar file or a mail can only be read from its start, and a DTD may come after its users. So the
// first request reads it through once more, and copies the parts of DTDs. A request for any other
// file does so a last time, and copies all.
type Siblings struct {
	prefix  string
	archive *archive

	mu        sync.Mutex
	files     map[uint64]func() (io.ReadCloser, error) // by the name's hash; nil for a file that was not copied
	spool     Spool
	kept      map[string]xmlscan.Resource
	keptBytes int
}

const maxKeptBytes = 4 << 20

var (
	errOutside  = errors.New("it is outside the document's container")
	errAbsent   = errors.New("the document's container holds no such file")
	errTooLarge = fmt.Errorf("it is larger than the size limit of %d MB", xmlscan.MaxResourceBytes>>20)
)

// Resolve implements xmlscan.Resolver. Nothing outside the container is read.
func (s *Siblings) Resolve(systemID, _, base string) (xmlscan.Resource, error) {
	from, inside := strings.CutPrefix(base, s.prefix)
	reference := strings.ReplaceAll(systemID, `\`, "/")
	if link, err := url.Parse(reference); err == nil && (link.Scheme != "" || link.Host != "") {
		inside = false
	}
	if plain, err := url.PathUnescape(reference); err == nil {
		reference = plain
	}
	name := path.Join(path.Dir(filepath.ToSlash(from)), reference)
	if path.IsAbs(reference) {
		name = path.Clean(reference)[1:]
	}
	if !inside || name == ".." || strings.HasPrefix(name, "../") {
		return xmlscan.Resource{}, errOutside
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.resource(name)
}

func (s *Siblings) resource(name string) (xmlscan.Resource, error) {
	if resource, ok := s.kept[name]; ok {
		return resource, nil
	}
	content, err := s.read(name)
	if err != nil {
		return xmlscan.Resource{}, err
	}
	resource := xmlscan.Resource{Path: s.prefix + filepath.FromSlash(name), Content: content, Hash: xxh3.Hash128(content).Bytes()}
	if s.keptBytes += len(content) + len(resource.Path); s.kept == nil || s.keptBytes > maxKeptBytes {
		s.kept, s.keptBytes = map[string]xmlscan.Resource{}, len(content)
	}
	s.kept[name] = resource
	return resource, nil
}

func (s *Siblings) read(name string) ([]byte, error) {
	if s.files == nil {
		s.list(func(other string) bool { return other == name || xmlfiles.IsPartOfDTD(other) })
	}
	hash := xxh3.HashString(name)
	if open, listed := s.files[hash]; listed && open == nil {
		s.list(func(string) bool { return true })
	}
	if s.files[hash] == nil {
		return nil, errAbsent
	}
	file, err := s.files[hash]()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, xmlscan.MaxResourceBytes+1))
	if len(content) > xmlscan.MaxResourceBytes {
		return nil, errTooLarge
	}
	return content, err
}

// list goes as far as the container can be read, and the limits allow. The walk will tell why that is not to its end.
func (s *Siblings) list(wanted func(name string) bool) {
	s.spool.Close()
	s.files = map[uint64]func() (io.ReadCloser, error){}
	// The walk counts these bytes too, so here they are counted apart.
	again := *s.archive
	if again.kind != Zip {
		again.growth = &growth{limit: again.limits.Growth, size: again.file.Size()}
		again.growth.packed.Store(again.file.Size())
	}
	for e, err := range again.entries() {
		if err != nil || len(s.files) > s.archive.limits.Members {
			return
		}
		hash := xxh3.HashString(e.name)
		switch _, earlier := s.files[hash]; {
		case earlier:
		case s.archive.kind == Zip:
			s.files[hash] = e.open
		case wanted(e.name):
			s.files[hash] = s.copy(e)
		default:
			s.files[hash] = nil
		}
	}
}

func (s *Siblings) copy(e entry) func() (io.ReadCloser, error) {
	var copied *io.SectionReader
	content, err := e.open()
	if err == nil {
		copied, err = s.spool.Add(io.LimitReader(content, xmlscan.MaxResourceBytes+1))
	}
	return func() (io.ReadCloser, error) {
		if err != nil {
			return nil, err
		}
		return io.NopCloser(io.NewSectionReader(copied, 0, copied.Size())), nil
	}
}

func (s *Siblings) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spool.Close()
}
