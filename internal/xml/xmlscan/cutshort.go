package xmlscan

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"xmledge/internal/xml/xmlscan/lex"
)

// A file that is cut short gives only its whole records, and a token cannot be taken back.
// So where such an end is no fault, the scanner reads well ahead. When the end comes in sight, a
// second scanner rehearses the rest, and finds where the unfinished record begins.

// tailBytes is how far ahead that is. An unfinished element that is larger counts as no record.
const tailBytes = 2 << 20

// ending is what a scanner knows of the end of its file.
type ending struct {
	wary      bool  // the file may be cut short
	wholeTail bool  // the end is in the buffer, and has been rehearsed
	cutAt     int64 // the offset from which the text is passed over
	told      bool  // of the cut
}

// atCut reports whether the rest of the text is to be passed over.
func (s *Scanner) atCut() bool {
	if len(s.entities) > 0 || s.encoding == "" {
		return false
	}
	if !s.wholeTail && len(s.peek(tailBytes)) < tailBytes && s.sourceErr == io.EOF {
		s.wholeTail = true
		s.rehearse()
	}
	return s.base+int64(s.pos) >= s.cutAt
}

// cutsAt reports whether the fault of the token being read is an end that may be passed over.
// If so it goes back to the token's start.
func (s *Scanner) cutsAt(err error) bool {
	fault, ok := errors.AsType[*Error](err)
	if !ok || !s.wary || !fault.cutShort || !fault.recoverable || !s.options.Recover && len(s.open) > 0 {
		return false
	}
	s.pos, s.cutAt = s.start, s.base+int64(s.start)
	return true
}

// passCut makes the next token after the cut: the end of each open element, then all the rest as one.
func (s *Scanner) passCut() {
	if !s.told {
		s.told = true
		cause := "the file ends inside a record"
		if len(s.open) > 0 {
			cause = "the file ends, but " + s.innermost() + " is still open"
		}
		s.warn(s.pos, lex.Flaw{Cause: cause, Reading: "only whole records are kept", Passed: len(bytes.Trim(s.store[s.pos:], lex.Spaces))})
	}
	s.token.FromEntity = false
	if len(s.open) > 0 {
		s.closeElement()
		return
	}
	s.buf, s.blocked, s.stage, s.wary = s.store, false, afterRoot, false
	s.passOver(len(s.buf) - s.pos)
}

// A frame is an open element of a rehearsal, or the document.
type frame struct {
	name    *qname
	offset  int64
	early   bool // it began before the rehearsal
	repeats bool // it has an earlier sibling of its name
	list    bool // one of its children repeats
	nests   bool // it holds a whole element of its own name
}

// A rehearsal follows the open elements through the end of a file.
type rehearsal struct {
	frames []frame
	seen   map[sibling]int // the parent's count in parents
	// parents counts, for each depth, the elements that have been open there.
	parents []int
}

type sibling struct {
	depth int
	name  *qname
}

// rehearse sets cutAt if the file ends inside a record.
func (s *Scanner) rehearse() {
	double, base := s.double(), s.base+int64(s.pos)
	r := rehearsal{frames: []frame{{early: true}}, parents: []int{1}, seen: map[sibling]int{}}
	for i, e := range double.open {
		r.enter(frame{name: e.qname, offset: s.open[i].offset, early: true})
	}
	for {
		token, err := double.Next()
		if fault, ok := errors.AsType[*Error](err); ok && fault.cutShort {
			break
		} else if err != nil {
			return
		}
		switch token.Kind {
		case StartTag:
			// The first root is never left out, or there would be no document.
			first := double.roots == 0 && len(double.open) == 1
			r.enter(frame{name: double.open[len(double.open)-1].qname, offset: base + token.Offset, early: first})
		case EndTag:
			r.leave()
		}
	}
	for i := 1; i < len(r.frames); i++ {
		if f := r.frames[i]; !f.early && (!s.options.Recover && i == 1 || s.options.Recover && r.isRecord(i, s.base+int64(len(s.store)))) {
			s.cutAt = f.offset
			return
		}
	}
}

// double returns a scanner that reads the rest of the text as s will, but for namespaces.
func (s *Scanner) double() *Scanner {
	if s.rehearser == nil {
		s.rehearser = New(nil, Options{})
	}
	d, options := s.rehearser, s.options
	options.Growth = nil
	d.Reset(bytes.NewReader(s.store[s.pos:]), options)
	d.wary, d.wholeTail, d.encoding, d.evidence, d.before = false, true, s.encoding, s.evidence, s.before
	if s.pos > 0 {
		d.before = s.store[s.pos-1]
	}
	d.prolog, d.stage, d.roots, d.firstRoot, d.amongText = s.prolog, s.stage, s.roots, s.firstRoot, s.amongText
	d.expander.DTD, d.expander.Rules, d.expander.Input = s.expander.DTD, s.expander.Rules, s.base
	for _, e := range s.open {
		name, _ := d.intern([]byte(e.qname.text)) // It has been within the limits once.
		d.open = append(d.open, element{qname: name, name: e.name, line: 1})
	}
	return d
}

func (r *rehearsal) enter(f frame) {
	depth := len(r.frames)
	key, parent := sibling{depth, f.name}, r.parents[depth-1]
	if f.repeats = r.seen[key] == parent; f.repeats {
		r.frames[depth-1].list = true
	}
	if r.seen[key] = parent; depth == len(r.parents) {
		r.parents = append(r.parents, 0)
	}
	r.parents[depth]++
	r.frames = append(r.frames, f)
}

func (r *rehearsal) leave() {
	const nearest = 8
	last := len(r.frames) - 1
	for i := max(last-nearest, 0); i < last; i++ {
		r.frames[i].nests = r.frames[i].nests || r.frames[i].name == r.frames[last].name
	}
	r.frames = r.frames[:last]
}

// isRecord tells an unfinished record from a wrapper of records, such as a feed's channel.
// A wrapper holds a list, does not repeat, and is no small part of a list itself. One that holds
// whole elements of its own name is kept too: they may be the records that followed a broken one.
func (r *rehearsal) isRecord(i int, end int64) bool {
	f, parent := r.frames[i], r.frames[i-1]
	holdsList := slices.ContainsFunc(r.frames[i:], func(f frame) bool { return f.list })
	return !f.nests && (f.repeats || !holdsList || parent.list && end-f.offset < f.offset-parent.offset)
}
