package xmlscan

import "fmt"

// A caller that has read a stretch of content before, in the same setting, may pass over it.

// InContent reports whether the next token begins in the text itself, inside the root element.
func (s *Scanner) InContent() bool { return s.stage == inRoot && !s.closing && len(s.entities) == 0 }

// Ahead returns the next n bytes of the text, or false if there are fewer that XML allows.
// It needs InContent. The bytes are valid, and the last token is not, until the next call but Pass.
func (s *Scanner) Ahead(n int) ([]byte, bool) {
	if s.start = s.pos; !s.have(n) {
		return nil, false
	}
	return s.buf[s.pos:][:n], true
}

// Pass steps over n bytes that Ahead has returned. They must be whole, well-formed nodes.
func (s *Scanner) Pass(n int) { s.pos += n }

// Setting describes all that bears on how content is read, apart from the text before it.
func (s *Scanner) Setting() string {
	setting := fmt.Sprint(s.options.Strict, s.options.Encoding, s.options.Limits)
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
