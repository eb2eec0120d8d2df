package xmlscan

import (
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

// doctype reads the document type declaration and whatever it draws in.
func (s *Scanner) doctype() error {
	n, closed := s.doctypeLen()
	d, fault := s.parseDoctype(n)
	if !s.options.Strict && (fault != nil && !fault.Limit || fault == nil && len(d.Repairs) > 0) {
		// A malformed declaration may have hidden the end.
		if end := s.subsetEnd(); end > 0 && end != n {
			n, closed = end, true
			d, fault = s.parseDoctype(n)
		}
	}
	if !closed {
		return s.cutShort("the DOCTYPE")
	}
	if fault != nil {
		err := s.errorAt(s.inDoctype(n, fault.Offset), "%s", fault.Cause)
		err.recoverable = !fault.Limit
		return err
	}
	for _, cause := range d.Warnings {
		s.warn(s.pos, lex.Flaw{Cause: cause})
	}
	for _, repair := range d.Repairs {
		if err := s.mend(s.inDoctype(n, repair.Offset), repair.Flaw); err != nil {
			return err
		}
	}
	s.expander.DTD, s.doctypeHash, s.external = d, xxh3.Hash(s.buf[s.pos:][:n]), nil
	s.names.meet(d)
	s.pos += n
	return nil
}

// parseDoctype parses the next n bytes.
func (s *Scanner) parseDoctype(n int) (*dtd.DTD, *dtd.Error) {
	text := s.buf[s.pos : s.pos+n]
	if lex.HasForeignLineEnds(text, s.expander.XML11) {
		text = lex.AppendNormalized(nil, text, s.expander.XML11)
	}
	if s.options.Recover && s.suspect > s.base+int64(s.pos) {
		text = lex.Replaced(text)
	}
	return s.options.Cache.parse(text, s.expander.Rules, s.resolve)
}

// inDoctype returns the index in buf of an offset that the parser gave for a DOCTYPE of n bytes.
func (s *Scanner) inDoctype(n, offset int) int {
	i := s.pos
	for ; offset > 0 && i < s.pos+n; offset-- {
		i += max(lex.LineEndLen(s.buf[i:s.pos+n], s.expander.XML11), 1)
	}
	return i
}

// subsetEnd returns the length of a DOCTYPE with an internal subset, without trusting its
// declarations: it ends at the first ]>. It is 0 if an element or another document comes first.
func (s *Scanner) subsetEnd() int {
	inSubset := false
	for n := len(doctypeOpen); s.have(n + 2); n++ {
		switch c, before := s.buf[s.pos+n], s.buf[s.pos+n-1]; {
		case !inSubset && c == '>':
			return 0
		case c == '[':
			inSubset = true
		case c == ']' && before != ']':
			end := n + 1
			for s.have(end+1) && lex.IsSpace(s.buf[s.pos+end]) {
				end++
			}
			if s.after(end, ">") {
				return end + 1
			}
		case c == '<' && (before == '\n' && len(s.nameAfter(n+1)) > 0 || s.declarationAfter(n) || s.after(n, doctypeOpen)):
			return 0
		}
	}
	return 0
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
		case !inSubset || inDeclaration:
			return n + 1, true
		case !s.have(n + len(commentOpen)):
			return n + 1, false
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
