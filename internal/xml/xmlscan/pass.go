package xmlscan

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"
)

// A caller that has read a stretch of content before, in the same setting, may pass over it.

// InContent reports whether the next token begins in the text itself, inside a root element.
func (s *Scanner) InContent() bool { return s.stage == inRoot && s.BetweenNodes() }

// BetweenNodes reports whether the next token begins in the text itself, inside a root element or after one.
func (s *Scanner) BetweenNodes() bool {
	return (s.stage == inRoot || s.roots > 0) && !s.closing && len(s.entities) == 0
}

// Ahead returns the next n bytes of the text, or false if there are fewer that XML allows.
// It needs BetweenNodes. The bytes are valid, and the last token is not, until the next call but Pass.
func (s *Scanner) Ahead(n int) ([]byte, bool) {
	if s.start = s.pos; !s.have(n) {
		return nil, false
	}
	return s.buf[s.pos:][:n], true
}

// TakeTallies returns the flaws read past since the last call. They are valid until the next token.
func (s *Scanner) TakeTallies() []Tally {
	taken := s.warnings.untaken
	if len(taken) > 0 {
		s.warnings.untaken = taken[:0]
	}
	return taken
}

// CanPass reports whether text with such flaws would only add to the counts of earlier warnings.
func (s *Scanner) CanPass(flaws []Tally) bool {
	return !slices.ContainsFunc(flaws, func(t Tally) bool { return s.warnings.onlyCounted(t.Cause) == nil })
}

// Pass steps over n bytes that Ahead has returned. They must be whole nodes that leave
// State as it is, with flaws of which CanPass holds.
func (s *Scanner) Pass(n int, flaws []Tally) {
	s.pos += n
	for _, t := range flaws {
		last := s.warnings.onlyCounted(t.Cause).last
		last.Later, last.Passed = last.Later+t.Places, last.Passed+t.Passed
	}
}

// State is a hash of all that the text so far has put in force, apart from the open elements.
// It changes only outside the root elements and at their tags.
func (s *Scanner) State() uint64 {
	progress := uint64(s.stage)<<3 | uint64(s.roots)<<1
	if s.amongText {
		progress++
	}
	return s.declarationHash ^ bits.RotateLeft64(s.doctypeHash, 1) ^ xxh3.HashStringSeed(s.firstRoot, progress)
}

// Setting describes all that bears on how content is read, apart from the text before it.
func (s *Scanner) Setting() string {
	setting := fmt.Sprint(s.options.Strict, s.options.Recover, s.options.Encoding, s.options.Limits)
	for _, d := range s.dependencies {
		setting += fmt.Sprint(d.Missing, d.Hash)
	}
	return setting
}

// MayRepeat is Token.Repeats for a child of an element, each named as written.
func (s *Scanner) MayRepeat(parent, child string) bool {
	if s.expander.DTD == nil {
		return false
	}
	declared := s.expander.DTD.Element(parent)
	return declared != nil && declared.Repeats(child)
}
