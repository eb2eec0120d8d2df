package xmlscan

import (
	"errors"
	"fmt"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

// doctype reads the document type declaration and whatever it draws in.
func (s *Scanner) doctype() error {
	n, closed := s.doctypeLen()
	if !closed {
		if err := s.obstacle(); err != nil {
			return err
		}
	}
	text := s.buf[s.pos : s.pos+n]
	if lex.HasForeignLineEnds(text, s.expander.XML11) {
		text = lex.AppendNormalized(nil, text, s.expander.XML11)
	}
	d, fault := s.options.Cache.parse(text, s.expander.Rules, s.resolve)
	if fault != nil {
		at := s.position(s.pos).After(text[:fault.Offset])
		return &Error{File: s.options.File, Line: at.Line, Column: at.Column, Cause: fault.Cause}
	}
	for _, cause := range d.Warnings {
		s.warn(cause)
	}
	s.expander.DTD = d
	s.names.meet(d)
	s.pos += n
	return nil
}

// doctypeLen finds the end of the DOCTYPE. For a malformed one it gives enough for the parser to say why.
func (s *Scanner) doctypeLen() (n int, closed bool) {
	inSubset, inDeclaration := false, false
	for n = len(doctypeOpen); s.have(n + 1); n++ {
		switch c := s.buf[s.pos+n]; {
		case c == '>' && !inSubset:
			return n + 1, true
		case c == '>':
			inDeclaration = false
		case c == '[' || c == ']':
			inSubset = c == '['
		case c == '"':
			n = s.lastOf(`"`, n+1)
		case c == '\'':
			n = s.lastOf("'", n+1)
		case c != '<':
		case !inSubset || inDeclaration || !s.have(n+len(commentOpen)):
			return n + 1, true
		case lex.HasPrefix(s.buf[s.pos+n:], commentOpen):
			n = s.lastOf("-->", n+len(commentOpen))
		case s.buf[s.pos+n+1] == '?':
			n = s.lastOf("?>", n+len("<?"))
		case s.buf[s.pos+n+1] == '!':
			inDeclaration = true
		default:
			return n + 1, true
		}
	}
	return len(s.buf) - s.pos, false
}

// lastOf is like find, but returns the distance to the last byte of end, or else to the end of the input.
func (s *Scanner) lastOf(end string, from int) int {
	if i := s.find(end, from); i >= 0 {
		return i + len(end) - 1
	}
	return len(s.buf) - s.pos
}

// A Dependency is an external resource that a document asked for.
type Dependency struct {
	SystemID, PublicID string
	Base               string // path of the document or DTD that asked
	Path               string // where it was found; if Missing, where it may yet appear, or empty
	Content            []byte // shared and read-only
	Hash               [16]byte
	Missing            bool
}

// Dependencies lists the external resources asked for so far, each once, whether or not they
// could be read and whether or not the DTD came from the cache. In a series they are those
// of the current document.
func (s *Scanner) Dependencies() []Dependency { return s.dependencies }

type resolution struct {
	resource Resource
	err      error
}

var errNoResolver = errors.New("external resources are not read for this input")

// resolve asks the resolver, once a document for each identifier, and records the dependency.
func (s *Scanner) resolve(id dtd.ExternalID) (Resource, error) {
	if r, ok := s.resolved[id]; ok {
		return r.resource, r.err
	}
	base := id.Base
	if base == "" {
		base = s.options.File
	}
	var r resolution
	switch limit := s.options.Limits.ValueBytes; {
	case s.options.Resolver == nil:
		r.err = errNoResolver
	case s.resourceBytes > limit:
		r.err = fmt.Errorf("the document's external resources together are past the value size limit of %d bytes (the setting limits.value)", limit)
	default:
		r.resource, r.err = s.options.Resolver.Resolve(id.System, id.Public, base)
		s.resourceBytes += len(r.resource.Content)
	}
	if s.resolved == nil {
		s.resolved = map[dtd.ExternalID]resolution{}
	}
	s.resolved[id] = r
	s.dependencies = append(s.dependencies, Dependency{
		SystemID: id.System, PublicID: id.Public, Base: base,
		Path: r.resource.Path, Content: r.resource.Content, Hash: r.resource.Hash, Missing: r.err != nil,
	})
	return r.resource, r.err
}

func (s *Scanner) forgetResources() {
	s.dependencies = nil
	clear(s.resolved)
}
