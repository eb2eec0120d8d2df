// Package lex holds the character-level rules of XML that documents and DTDs share.
//
// Text comes in, and the lengths and values of names, references and line ends go out. Start with
// chars.go.
package lex

import (
	"fmt"
	"unicode/utf8"
)

// Text is UTF-8 in either of Go's forms.
type Text interface{ string | []byte }

// BOM is the byte order mark in UTF-8.
const BOM = "\xef\xbb\xbf"

// IsSpace reports whether c is white space to XML.
func IsSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

// IsControl reports whether r is one of the control characters that XML 1.0 forbids.
func IsControl(r rune) bool { return r < ' ' && !IsSpace(byte(r)) }

// IsNameStart reports whether r may begin a name.
func IsNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r == ':'
	}
	return 0xC0 <= r && r <= 0x2FF && r != 0xD7 && r != 0xF7 ||
		0x370 <= r && r <= 0x1FFF && r != 0x37E ||
		r == 0x200C || r == 0x200D ||
		0x2070 <= r && r <= 0x218F ||
		0x2C00 <= r && r <= 0x2FEF ||
		0x3001 <= r && r <= 0xD7FF ||
		0xF900 <= r && r <= 0xFDCF ||
		0xFDF0 <= r && r <= 0xFFFD ||
		0x10000 <= r && r <= 0xEFFFF
}

// IsNameChar reports whether r may continue a name.
func IsNameChar(r rune) bool {
	return IsNameStart(r) || '0' <= r && r <= '9' || r == '-' || r == '.' ||
		r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// FirstRune decodes the first character of s. The size is 0 if s is empty.
func FirstRune[T Text](s T) (r rune, size int) {
	if len(s) > 0 && s[0] < utf8.RuneSelf {
		return rune(s[0]), 1
	}
	return utf8.DecodeRuneInString(string(s[:min(len(s), utf8.UTFMax)]))
}

// NmtokenLen returns the length of the run of name characters that begins s.
func NmtokenLen[T Text](s T) int {
	n := 0
	for n < len(s) {
		r, size := FirstRune(s[n:])
		if !IsNameChar(r) {
			break
		}
		n += size
	}
	return n
}

// NameLen returns the length of the name that begins s, or 0 if none does.
func NameLen[T Text](s T) int {
	if r, _ := FirstRune(s); !IsNameStart(r) {
		return 0
	}
	return NmtokenLen(s)
}

// Describe names what begins s, for a "got X, want Y" message.
func Describe[T Text](s T) string {
	if len(s) == 0 {
		return "the end"
	}
	r, _ := FirstRune(s)
	return fmt.Sprintf("%q", r)
}

// Restricted returns the index of the first character that XML 1.0 allows,
// but XML 1.1 only as a reference, or -1.
func Restricted(b []byte) int {
	for i, c := range b {
		if c == 0x7F || c == 0xC2 && i+1 < len(b) && b[i+1] <= 0x9F && b[i+1] != 0x85 {
			return i
		}
	}
	return -1
}

// CollapseSpaces appends value to dst with no space at either end and single spaces inside.
func CollapseSpaces(dst, value []byte) []byte {
	begin, gap := len(dst), false
	for _, c := range value {
		if c == ' ' {
			gap = len(dst) > begin
			continue
		}
		if gap {
			dst, gap = append(dst, ' '), false
		}
		dst = append(dst, c)
	}
	return dst
}
