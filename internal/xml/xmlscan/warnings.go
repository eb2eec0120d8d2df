package xmlscan

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlscan/lex"
)

const (
	maxCauses = 30
	// doubtfulPlaces is how many places of a doubtful flaw get a warning each. Any other flaw gets one.
	doubtfulPlaces = 20
)

// otherFlaws stands for all that come after maxCauses.
var otherFlaws = lex.Flaw{Cause: "there are flaws of still other kinds", Reading: "they are read past too"}

// warnings are those of one file, or of one document of a series.
type warnings struct {
	listed  []*Error
	causes  map[string]*cause
	untaken []Tally
}

// A cause is one kind of flaw that has been met.
type cause struct {
	hash uint64
	last *Error // its last warning, which counts the later places
	room int    // how many more warnings it may get
}

// A Tally counts the places of one kind of flaw in a stretch of the text.
type Tally struct {
	Cause          uint64 // a hash
	Places, Passed int64
}

// AddTo adds t to the tally of its cause in a list.
func (t Tally) AddTo(list []Tally) []Tally {
	i := slices.IndexFunc(list, func(other Tally) bool { return other.Cause == t.Cause })
	if i < 0 {
		return append(list, t)
	}
	list[i].Places, list[i].Passed = list[i].Places+t.Places, list[i].Passed+t.Passed
	return list
}

// Warnings returns the flaws read past and the DTDs not read, in the order of their places.
// In a series they are those of the current document.
func (s *Scanner) Warnings() []*Error {
	slices.SortStableFunc(s.warnings.listed, func(a, b *Error) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return s.warnings.listed
}

// mend warns of a flaw at index i of the current input, or refuses it if the options say so.
func (s *Scanner) mend(i int, flaw lex.Flaw) error {
	if !s.mends(s.inText(i), flaw) {
		fault := s.errorAt(i, "%s", flaw.Refusal())
		fault.recoverable = flaw.Doubtful
		return fault
	}
	return nil
}

// mends reports whether a flaw at store[i] may be read past, and if so warns of it.
func (s *Scanner) mends(i int, flaw lex.Flaw) bool {
	o := &s.options
	if o.Strict || flaw.Doubtful && !o.Recover || o.EditedFrom > 0 && s.base+int64(i) >= o.EditedFrom {
		return false
	}
	s.warn(i, flaw)
	return true
}

// warn notes a flaw at store[i].
func (s *Scanner) warn(i int, flaw lex.Flaw) {
	w, passed := &s.warnings, int64(flaw.Passed)
	c := w.causes[flaw.Cause]
	if c == nil && len(w.causes) >= maxCauses {
		flaw = otherFlaws
		c = w.causes[flaw.Cause]
	}
	if c == nil {
		c = w.add(flaw)
	}
	if c.room > 0 {
		c.room, c.last = c.room-1, s.errorInText(i, flaw.Warning())
		w.listed = append(w.listed, c.last)
	} else {
		c.last.Later++
	}
	c.last.Passed += passed
	w.untaken = Tally{c.hash, 1, passed}.AddTo(w.untaken)
}

func (w *warnings) add(flaw lex.Flaw) *cause {
	c := &cause{hash: xxh3.HashString(flaw.Cause), room: 1}
	if flaw.Doubtful {
		c.room = doubtfulPlaces
	}
	if w.causes == nil {
		w.causes = map[string]*cause{}
	}
	w.causes[flaw.Cause] = c
	return c
}

// onlyCounted returns the cause with a hash, if further places of it would get no warning of their own.
func (w *warnings) onlyCounted(hash uint64) *cause {
	for _, c := range w.causes {
		if c.hash == hash && c.room == 0 {
			return c
		}
	}
	return nil
}

// warnOfFile gives a warning that has no place but the file's start.
func (s *Scanner) warnOfFile(cause string) {
	s.warnings.listed = append(s.warnings.listed, &Error{File: s.options.File, Line: 1, Column: 1, Cause: cause})
}
