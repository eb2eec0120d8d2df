package xmlscan

import (
	"errors"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

const seriesAdvice = "; put the records inside one root element, or read them with `xmledge stream`"

// strayText explains text outside the root element. Before it, that is often a
// download that went wrong, and it helps to be told what came instead.
func (s *Scanner) strayText() error {
	got := lex.Describe(s.buf[s.pos:])
	if s.stage == afterRoot {
		return s.errorAt(s.pos, "got %s after the end of the root element", got)
	}
	guess := "this does not look like XML"
	switch {
	case s.at("{") || s.at("[{"):
		guess = "this looks like JSON"
	case s.at("&lt;"):
		guess = "this is XML that has been escaped as text"
	case s.at("HTTP/"):
		guess = "this is an HTTP response with its headers"
	case s.at("version https://git-lfs"):
		guess = "this is a Git LFS pointer; fetch the file with `git lfs pull`"
	case s.at("ï»¿"):
		guess = "this is a byte order mark that was read in a wrong encoding and saved again"
	}
	return s.errorAt(s.pos, "got %s, want < to begin the root element: %s", got, guess)
}

// noteHTML adds to a fault that a web page would be expected to have.
func (s *Scanner) noteHTML(err error) error {
	inPage := len(s.open) > 0 && s.open[0].name.Space == "" && strings.EqualFold(s.open[0].qname.text, "html")
	if fault, ok := errors.AsType[*Error](err); ok && fault.Err == nil && (inPage || s.stage == inProlog && s.at("<!doctype html")) {
		fault.Cause += "; this looks like HTML, which is not XML"
	}
	return err
}
