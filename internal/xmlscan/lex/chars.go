// Package lex holds the character-level rules of XML that documents and DTDs share.
package lex

import (
	"encoding/binary"
	"fmt"
	"unicode/utf8"
)

// Text is UTF-8 in either of Go's forms.
type Text interface{ string | []byte }

// BOM is the byte order mark in UTF-8.
const BOM = "\xef\xbb\xbf"

// IsSpace reports whether c is white space to XML.
func IsSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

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

// ValidPrefix returns the length of the longest prefix of b that is UTF-8 for characters
// XML allows. The rest is bad, or else it is empty or a character that is not yet complete.
func ValidPrefix(b []byte) (n int, bad bool) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	const lows = ^uint64(highs)
	for n < len(b) {
		for len(b)-n >= 8 {
			w := binary.LittleEndian.Uint64(b[n:])
			// Each term has the high bit set in the bytes that pass it, provided all are ASCII.
			printable := w + ones*0x60
			tabOrNewline := (w + ones*(0x80-'\t')) &^ (w + ones*(0x80-'\n'-1))
			carriageReturn := ^((w ^ ones*'\r') + lows)
			if (printable|tabOrNewline|carriageReturn)&^w&highs != highs {
				break
			}
			n += 8
		}
		for stop := min(n+8, len(b)); n < stop || n < len(b) && b[n] >= utf8.RuneSelf; {
			switch c := b[n]; {
			case c < utf8.RuneSelf:
				if c < ' ' && !IsSpace(c) {
					return n, true
				}
				n++
			case c-0xC2 < 0xE0-0xC2 && n+1 < len(b) && b[n+1]&0xC0 == 0x80:
				n += 2
			case c-0xE1 < 0xED-0xE1 && n+2 < len(b) && b[n+1]&0xC0 == 0x80 && b[n+2]&0xC0 == 0x80:
				n += 3
			default:
				r, size := utf8.DecodeRune(b[n:])
				if size == 1 || r == 0xFFFE || r == 0xFFFF {
					return n, utf8.FullRune(b[n:])
				}
				n += size
			}
		}
	}
	return n, false
}

// BadCharacter explains why ValidPrefix stopped at rest, which was decoded from encoding.
func BadCharacter(rest []byte, encoding string) string {
	r, size := utf8.DecodeRune(rest)
	if r != utf8.RuneError || size > 1 {
		return fmt.Sprintf("the character %U is not allowed in XML", r)
	}
	return fmt.Sprintf("these bytes are not valid %s: name the file's real encoding in its XML declaration or, "+
		"if it declares none, in the folder's settings", encoding)
}

// Restricted returns the index of the first character that XML 1.1 allows only as a reference, or -1.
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
