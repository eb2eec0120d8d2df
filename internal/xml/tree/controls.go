package tree

import (
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

// A repaired document may hold control characters, which XML 1.0 has no way to write. They are
// written as their pictures, such as U+241B for escape. XML 1.1 has references for them.

func isControl(c byte) bool { return c < ' ' && c != '\n' && c != '\t' && c != '\r' }

func hasControl[T string | []byte](text T) bool {
	for i := range len(text) {
		if isControl(text[i]) {
			return true
		}
	}
	return false
}

func pictureOf(control byte) rune { return 0x2400 + rune(control) }

var version11 = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[\x{FEFF}\s]*<\?xml\s+version\s*=\s*["']1\.1["']`)
})

// IsXML11 reports whether the document declares XML 1.1. A tree in memory does if it was read
// from such a document, or has control characters that were copied from one.
func (d *Document) IsXML11() bool {
	if d.Stored() && !d.versionKnown {
		d.xml11, d.versionKnown = version11().MatchString(d.Text(0)), true
	}
	return d.xml11
}

// appendUnescaped appends the content of a comment or an instruction, where references mean nothing.
func appendUnescaped(out []byte, text string) []byte {
	for i := range len(text) {
		if isControl(text[i]) {
			out = utf8.AppendRune(out, pictureOf(text[i]))
		} else {
			out = append(out, text[i])
		}
	}
	return out
}

// appendComment writes a comment, with a space after each hyphen that would make it malformed.
func appendComment(out []byte, text string) []byte {
	for strings.Contains(text, "--") {
		text = strings.ReplaceAll(text, "--", "- -")
	}
	if strings.HasSuffix(text, "-") {
		text += " "
	}
	return append(appendUnescaped(append(out, "<!--"...), text), "-->"...)
}
