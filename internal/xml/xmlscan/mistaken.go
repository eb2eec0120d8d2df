package xmlscan

import (
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

const seriesAdvice = "; put the records inside one root element, or read the file without --strict"

// mistakes are what a download that went wrong often begins with. It helps to be told what came instead.
var mistakes = []struct{ start, guess string }{
	{"{", "this looks like JSON"},
	{"[{", "this looks like JSON"},
	{"&lt;", "this is XML that has been escaped as text"},
	{"HTTP/", "this is an HTTP response with its headers"},
	{"version https://git-lfs", "this is a Git LFS pointer; fetch the file with `git lfs pull`"},
	{garbledBOM, "this is a byte order mark that was read in a wrong encoding and saved again"},
}

const garbledBOM = "ï»¿"

// notXML refuses the text at the current place, outside the root element.
func (s *Scanner) notXML() *Error {
	got := lex.Describe(s.buf[s.pos:])
	if s.stage == afterRoot {
		return s.errorAt(s.pos, "got %s after the end of the root element", got)
	}
	guess := "this does not look like XML"
	for _, m := range mistakes {
		if s.at(m.start) {
			guess = m.guess
		}
	}
	return s.errorAt(s.pos, "got %s, want < to begin the root element: %s", got, guess)
}

// looksLikeHTML reports whether a fault at the current place is one that a web page would be expected to have.
func (s *Scanner) looksLikeHTML() bool {
	if len(s.open) > 0 {
		return s.open[0].name.Space == "" && strings.EqualFold(s.open[0].qname.text, "html")
	}
	return s.stage == inProlog && s.at("<!doctype html")
}
