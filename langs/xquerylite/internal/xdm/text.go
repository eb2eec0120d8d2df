package xdm

import (
	"strings"
	"unicode"
)

// IsSpace reports whether r is XML white space.
func IsSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }

// TrimSpace removes XML white space from both ends of text.
func TrimSpace(text string) string {
	for text != "" && IsSpace(rune(text[0])) {
		text = text[1:]
	}
	for text != "" && IsSpace(rune(text[len(text)-1])) {
		text = text[:len(text)-1]
	}
	return text
}

// NormalizeSpace trims text and makes each run of XML white space one space.
func NormalizeSpace(text string) string {
	text = TrimSpace(text)
	if !strings.ContainsAny(text, "\n\t\r") && !strings.Contains(text, "  ") {
		return text
	}
	return strings.Join(strings.FieldsFunc(text, IsSpace), " ")
}

// IsChar reports whether XML 1.0 allows the code point.
func IsChar(code int64) bool {
	return code == '\t' || code == '\n' || code == '\r' || 0x20 <= code && code <= 0xD7FF ||
		0xE000 <= code && code <= 0xFFFD || 0x10000 <= code && code <= unicode.MaxRune
}

// NameStart holds the characters that may begin an XML name, and NameRest the
// further ones that may continue it.
var (
	NameStart = &unicode.RangeTable{
		R16: []unicode.Range16{
			{Lo: ':', Hi: ':', Stride: 1}, {Lo: 'A', Hi: 'Z', Stride: 1}, {Lo: '_', Hi: '_', Stride: 1},
			{Lo: 'a', Hi: 'z', Stride: 1}, {Lo: 0xC0, Hi: 0xD6, Stride: 1}, {Lo: 0xD8, Hi: 0xF6, Stride: 1},
			{Lo: 0xF8, Hi: 0x2FF, Stride: 1}, {Lo: 0x370, Hi: 0x37D, Stride: 1}, {Lo: 0x37F, Hi: 0x1FFF, Stride: 1},
			{Lo: 0x200C, Hi: 0x200D, Stride: 1}, {Lo: 0x2070, Hi: 0x218F, Stride: 1}, {Lo: 0x2C00, Hi: 0x2FEF, Stride: 1},
			{Lo: 0x3001, Hi: 0xD7FF, Stride: 1}, {Lo: 0xF900, Hi: 0xFDCF, Stride: 1}, {Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
		},
		R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
	}
	NameRest = &unicode.RangeTable{
		R16: []unicode.Range16{
			{Lo: '-', Hi: '.', Stride: 1}, {Lo: '0', Hi: '9', Stride: 1}, {Lo: 0xB7, Hi: 0xB7, Stride: 1},
			{Lo: 0x300, Hi: 0x36F, Stride: 1}, {Lo: 0x203F, Hi: 0x2040, Stride: 1},
		},
	}
)

// IsNCName reports whether text is an XML name without a colon.
func IsNCName(text string) bool {
	for i, r := range text {
		if r == ':' || !unicode.Is(NameStart, r) && (i == 0 || !unicode.Is(NameRest, r)) {
			return false
		}
	}
	return text != ""
}
