package xmlscan

import (
	"bytes"
	"io"

	"xmledge/internal/xml/xmlscan/lex"
)

const (
	bufferSize  = 64 << 10
	minRead     = 4 << 10
	maxReusable = 1 << 20
	// maxLookahead bounds how far on the reading of a flaw may depend.
	maxLookahead = 64 << 10
	maxIdleRead  = 100 // reads in a row that give nothing
)

// A buffer is the part of the text that is in memory:
//
//	0          start          pos            len(buf)       len(store)   cap(store)
//	| consumed | this token   | checked      | unchecked    | free       |
//
// Characters are checked as they get into buf, so the rest of the scanner need not check.
// Reading more may move the buffer: an index is stale after it, unless relative to start or pos.
// Inside an entity, buf and pos are the entity's.
type buffer struct {
	buf   []byte
	pos   int
	start int
	store []byte
	base  int64 // offset of store[0] in the text

	source      io.Reader
	sourceErr   error
	blocked     bool  // by a bad character at len(buf)
	suspect     int64 // the offset after the last bad character that was let into buf
	passedTo    int64 // the offset after the last token that was passed over whole
	inStrayText bool  // any bytes may come
	before      byte  // the one that stood before store[0]
	counted     int64 // the offset up to which the text has been credited to the entity growth limit

	origin lex.Position // of store[0]
	mark   lex.Position // of store[markAt], the last place asked for
	markAt int
}

func (b *buffer) reset(r io.Reader) {
	store := reusable(b.store)
	*b = buffer{buf: store, store: store, source: r, origin: lex.Start(), mark: lex.Start()}
}

// reusable empties a buffer, and lets go of one that an unusual token has inflated.
func reusable(b []byte) []byte {
	if cap(b) > maxReusable {
		return nil
	}
	return b[:0]
}

// position returns the line and column of store[i].
func (b *buffer) position(i int) lex.Position {
	if i < b.markAt {
		b.mark, b.markAt = b.origin, 0
	}
	b.mark, b.markAt = b.mark.After(b.store[b.markAt:i]), i
	return b.mark
}

// textPos returns the current place in store, which stays put while an entity is read.
func (s *Scanner) textPos() int {
	if len(s.entities) > 0 {
		return s.entities[0].pos
	}
	return s.pos
}

// have reports whether n bytes follow the current place, reading if it must.
func (s *Scanner) have(n int) bool { return len(s.buf)-s.pos >= n || s.await(n) }

func (s *Scanner) await(n int) bool {
	for len(s.buf)-s.pos < n {
		if !s.more() {
			return false
		}
	}
	return true
}

// at reports whether prefix stands at the current place. It reads no further than the first difference.
func (s *Scanner) at(prefix string) bool { return s.after(0, prefix) }

// after is at for the place n bytes on.
func (s *Scanner) after(n int, prefix string) bool {
	for i := range len(prefix) {
		if !s.have(n+i+1) || s.buf[s.pos+n+i] != prefix[i] {
			return false
		}
	}
	return true
}

// find returns the distance from the current place to the first end that is at least from
// bytes on, or -1 if the input gives out first.
func (s *Scanner) find(end string, from int) int {
	for {
		if i := bytes.Index(s.buf[s.pos+from:], []byte(end)); i >= 0 {
			return from + i
		}
		from = max(from, len(s.buf)-s.pos-len(end)+1)
		if !s.more() {
			return -1
		}
	}
}

// peek returns the input from the current place on, unchecked, but no more than n bytes.
// In a series it gives only what has come.
func (s *Scanner) peek(n int) []byte {
	if len(s.entities) > 0 {
		return s.buf[s.pos:min(len(s.buf), s.pos+n)]
	}
	for len(s.store)-s.pos < n && s.sourceErr == nil && !s.options.Series {
		s.read()
	}
	return s.store[s.pos:min(len(s.store), s.pos+n)]
}

// atLineStart reports whether a line of the text begins at the current place.
func (s *Scanner) atLineStart() bool {
	before := s.before
	if s.pos > 0 {
		before = s.buf[s.pos-1]
	}
	return before == '\n' || before == '\r'
}

// more extends buf. If it cannot, either the input has ended or obstacle says why.
func (s *Scanner) more() bool {
	if len(s.entities) > 0 {
		return false
	}
	for !s.blocked {
		n, bad := lex.ValidPrefix(s.store[len(s.buf):])
		s.buf = s.store[:len(s.buf)+n]
		s.blocked = bad || s.sourceErr == io.EOF && len(s.buf) < len(s.store)
		switch {
		case n > 0:
			return true
		case s.blocked:
		case s.sourceErr != nil || s.overlong():
			return false
		default:
			s.read()
		}
	}
	return s.admit()
}

// overlong reports whether the token is past the value limit, even allowing for look-ahead.
func (s *Scanner) overlong() bool { return len(s.buf)-s.start-len(cdataOpen) > s.expander.MaxValue }

// obstacle returns what stopped more, or nil if it was the end of the file.
func (s *Scanner) obstacle() error {
	switch {
	case s.overlong():
		return s.errorInText(s.start, s.expander.CheckValue(len(s.buf)-s.start).Error())
	case s.blocked && !s.endsInsideCharacter():
		return s.badCharacter(len(s.buf))
	case s.sourceErr != nil && s.sourceErr != io.EOF:
		err := s.errorInText(len(s.buf), s.sourceErr.Error())
		err.Err = s.sourceErr
		return err
	}
	return nil
}

// read appends some bytes to store, or sets sourceErr.
func (s *Scanner) read() {
	if cap(s.store)-len(s.store) < minRead || s.start > 4*maxReusable {
		s.slide()
	}
	for range maxIdleRead {
		n, err := s.source.Read(s.store[len(s.store):cap(s.store)])
		s.store, s.sourceErr = s.store[:len(s.store)+n], err
		if n > 0 || err != nil {
			return
		}
	}
	s.sourceErr = io.ErrNoProgress
}

// slide drops the consumed text, and sizes the buffer to the token that it holds.
func (s *Scanner) slide() {
	s.pinOpenElements()
	s.origin = s.position(s.start)
	if s.markAt = 0; s.start > 0 {
		s.before = s.store[s.start-1]
	}
	kept, store := s.store[s.start:], s.store[:0]
	if size := max(2*len(kept), bufferSize); size > cap(store) || size < cap(store)/16 {
		if len(kept) > s.expander.MaxValue/2 {
			size = max(len(kept), s.expander.MaxValue) + bufferSize
		}
		store = make([]byte, 0, size)
	}
	s.store = append(store, kept...)
	s.buf = s.store[:len(s.buf)-s.start]
	s.base += int64(s.start)
	s.pos -= s.start
	s.start = 0
	if len(s.scratch) == 0 {
		s.scratch = reusable(s.scratch)
	}
}

// pinOpenElements notes the lines of start tags that are about to leave the buffer.
func (s *Scanner) pinOpenElements() {
	first := len(s.open)
	for first > 0 && s.open[first-1].line == 0 {
		first--
	}
	for i := first; i < len(s.open); i++ {
		s.open[i].line = s.position(int(s.open[i].offset - s.base)).Line
	}
}

// creditInput tells the expander how much of the text has been read.
func (s *Scanner) creditInput() {
	offset := s.base + int64(s.textPos())
	s.expander.Input += offset - s.counted
	s.counted = offset
}
