package container

import (
	"errors"
	"fmt"
	"io"
	"iter"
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
// A tar file or a mail can only be read from its start, and a DTD may come after its users. So a
// second pass goes as far as the requests need, and copies the parts of DTDs on its way. A request
// for another file that it has passed starts a last pass, which copies all.
type Siblings struct {
	prefix  string
	archive *archive

	mu        sync.Mutex
	files     map[uint64]func() (io.ReadCloser, error) // by the name's hash; nil for a file that was not copied
	pass      pass
	spool     Spool
	kept      map[string]xmlscan.Resource
	keptBytes int
}

// A pass is a listing that can be left and taken up again.
type pass struct {
	next      func() (entry, error, bool) // nil before the first pass
	stop      func()
	copiesAll bool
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
	hash := xxh3.HashString(name)
	if open, passed := s.files[hash]; s.pass.next == nil || passed && open == nil {
		s.begin(passed)
	}
	s.advanceTo(hash)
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

func (s *Siblings) begin(copiesAll bool) {
	s.end()
	// The walk counts these bytes too, so here they are counted apart.
	again := *s.archive
	if again.kind != Zip {
		again.growth = &growth{limit: again.limits.Growth, size: again.file.Size()}
		again.growth.packed.Store(again.file.Size())
	}
	s.files, s.pass.copiesAll = map[uint64]func() (io.ReadCloser, error){}, copiesAll
	s.pass.next, s.pass.stop = iter.Pull2(again.entries())
}

// advanceTo goes no further than the container can be read and the limits allow. The walk will tell of that.
func (s *Siblings) advanceTo(wanted uint64) {
	for s.files[wanted] == nil && len(s.files) <= s.archive.limits.Members {
		e, err, more := s.pass.next()
		if err != nil || !more {
			return
		}
		hash := xxh3.HashString(e.name)
		switch _, earlier := s.files[hash]; {
		case earlier:
		case s.archive.kind == Zip:
			s.files[hash] = e.open
		case hash == wanted || s.pass.copiesAll || xmlfiles.IsPartOfDTD(e.name):
			s.files[hash] = s.copy(e)
		default:
			s.files[hash] = nil
		}
	}
}

func (s *Siblings) end() {
	if s.pass.stop != nil {
		s.pass.stop()
	}
	s.spool.Close()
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
	s.end()
}
