package xmlscan

import (
	"bytes"
	"errors"
	"io"
)

// nextDocument moves a series on. Names keep their pointers and IDs from one document to
// the next, until so many have gathered that they might crowd out the next one's.
func (s *Scanner) nextDocument() {
	s.warnings = warnings{}
	s.beginDocument()
	s.forgetResources()
	if t := &s.names; t.overgrown() || max(t.count, t.seen) > s.options.Limits.Names/2 {
		t.reset()
	}
}

// Skip clears the error that Next returned in a series, and discards the rest of the malformed
// document. That ends after its root's end tag or, if sooner, before an XML declaration or a
// line that begins with a start tag named like its root. No token covers the skipped text.
// Skip fails if the reader has, for then nothing can follow.
func (s *Scanner) Skip() error {
	fault, ok := errors.AsType[*Error](s.err)
	if !ok {
		return nil
	}
	if !s.options.Series || fault.Err != nil {
		return s.err
	}
	s.pos = s.start
	if len(s.entities) > 0 {
		s.buf, s.entities = s.entities[0].buf, s.entities[:0]
	}
	s.newSkipper().run()
	s.err = nil
	s.nextDocument()
	if s.sourceErr != nil && s.sourceErr != io.EOF && s.pos == len(s.buf) {
		s.err = s.obstacle()
	}
	return s.err
}

// A skipper looks for the end of a malformed document, going by its tags alone.
type skipper struct {
	*Scanner
	root      string // empty until known
	depth     int    // open elements called root
	stray     bool   // the fault lay between documents, so any start tag begins the next
	lineStart bool
}

func (s *Scanner) newSkipper() *skipper {
	k := &skipper{Scanner: s}
	for _, e := range s.open {
		if e.qname == s.open[0].qname {
			k.root = e.qname.text
			k.depth++
		}
	}
	k.stray = len(s.open) == 0 && (!s.at("<") || s.at("</"))
	switch {
	case k.stray || len(s.open) > 0:
	case !s.begun() && s.atDeclaration():
		s.pos++ // The declaration is itself at fault.
	case !s.at("<?") && !s.at("<!") && k.tagName(false) == "":
		// The root's name is spoilt. The documents of a series tend to be alike.
		k.root, k.depth, k.stray = s.lastRoot, 1, s.lastRoot == ""
	}
	return k
}

func (k *skipper) run() {
	for k.seek('<') && !k.atDeclaration() {
		closes := k.at("</")
		name := k.tagName(closes)
		switch {
		case k.stray && !closes && (name != "" || k.at(doctypeOpen)):
			return
		case name == "" || k.stray || k.root != "" && name != k.root:
			k.pos++
			k.lineStart = false
		case !closes && k.root != "" && k.lineStart:
			return
		default:
			k.root = name
			if k.passRootTag(closes); k.depth <= 0 {
				return
			}
		}
	}
}

// seek moves to the next c, over any bad characters, and reports whether there is one.
func (k *skipper) seek(c byte) bool {
	for {
		rest := k.buf[k.pos:]
		i := bytes.IndexByte(rest, c)
		if i >= 0 {
			rest = rest[:i]
		}
		if len(rest) > 0 {
			k.lineStart = rest[len(rest)-1] == '\n'
		}
		k.pos += len(rest)
		if k.start = k.pos; i >= 0 {
			return true
		}
		for !k.more() {
			if !k.blocked {
				return false
			}
			k.store[len(k.buf)], k.blocked = '?', false
		}
	}
}

// tagName returns the name in the tag at the current place, if it is one.
func (k *skipper) tagName(closes bool) string {
	if closes {
		return string(k.nameAfter(len("</")))
	}
	return string(k.nameAfter(len("<")))
}

// passRootTag steps over a tag named like the root, and counts it.
func (k *skipper) passRootTag(closes bool) {
	var last byte
	for k.pos++; k.have(1) && k.buf[k.pos] != '<' && k.buf[k.pos] != '>'; k.pos++ {
		last, k.start = k.buf[k.pos], k.pos
	}
	ended := k.at(">")
	if ended {
		k.pos++
	}
	k.lineStart = !ended && last == '\n'
	if closes {
		k.depth--
	} else if !ended || last != '/' {
		k.depth++
	}
}
