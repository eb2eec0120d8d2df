package lex

import "unicode/utf8"

// A Reference is a parsed &name; or &#number;.
type Reference struct {
	Len   int // from & to ; inclusive
	Named bool
	Char  rune // unless Named
}

// ParseReference reads the reference that begins s, and reports whether XML allows it.
func ParseReference(s []byte, xml11 bool) (Reference, bool) {
	if r, n := CharNumber(s); n > 0 {
		allowed := utf8.ValidRune(r) && r != 0 && r != 0xFFFE && r != 0xFFFF && (xml11 || !IsControl(r))
		return Reference{Len: n, Char: r}, allowed
	}
	end := 1 + NameLen(s[1:])
	return Reference{Len: end + 1, Named: true}, end > 1 && HasPrefix(s[end:], ";")
}

// CharNumber returns the number in the character reference that begins s, whether
// or not XML allows it, and the reference's length, which is 0 if there is none.
func CharNumber[T Text](s T) (r rune, n int) {
	first, base := 2, rune(10)
	if HasPrefix(s, "&#x") {
		first, base = 3, 16
	} else if !HasPrefix(s, "&#") {
		return 0, 0
	}
	end := first
	for ; end < len(s) && digit(s[end]) < base; end++ {
		r = min(r*base+digit(s[end]), utf8.MaxRune+1)
	}
	if end == first || !HasPrefix(s[end:], ";") {
		return 0, 0
	}
	return r, end + 1
}

// digit returns the value of a hexadecimal digit, and 16 for anything else.
func digit(c byte) rune {
	switch {
	case '0' <= c && c <= '9':
		return rune(c - '0')
	case 'a' <= c|0x20 && c|0x20 <= 'f':
		return rune(c|0x20-'a') + 10
	}
	return 16
}

// Predefined returns the character of one of XML's five built-in entities, or 0.
func Predefined(name []byte) rune {
	switch string(name) {
	case "amp":
		return '&'
	case "lt":
		return '<'
	case "gt":
		return '>'
	case "quot":
		return '"'
	case "apos":
		return '\''
	}
	return 0
}
