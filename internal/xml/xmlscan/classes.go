package xmlscan

import (
	"encoding/binary"
	"math/bits"

	"xmledge/internal/xml/xmlscan/lex"
)

// Bits of byteClass.
const (
	inName      = 1 << iota // an ASCII name character, or any byte of another character
	stopsText               // ends a run of text that stands for itself
	stopsValue              // the same in an attribute value
	stopsText11             // may begin one of XML 1.1's further line ends
)

var byteClass = func() (class [256]uint8) {
	for c := range class {
		if c >= 0x80 || lex.IsNameChar(rune(c)) {
			class[c] = inName
		}
	}
	for _, c := range "<&\r]" {
		class[c] |= stopsText
	}
	for _, c := range `<&'"` {
		class[c] |= stopsValue
	}
	for c := range ' ' {
		class[c] |= stopsValue
	}
	class[0xC2] |= stopsText11
	class[0xE2] |= stopsText11
	return class
}()

// textEnd returns the index of the first byte from b[i] on that stops text, or len(b).
func (s *Scanner) textEnd(b []byte, i int) int {
	if s.expander.XML11 {
		return runEnd(b, i, stopsText|stopsText11)
	}
	for ; i+8 <= len(b); i += 8 {
		w := binary.LittleEndian.Uint64(b[i:])
		if found := (equal(w, '<') | equal(w, '&') | equal(w, '\r') | equal(w, ']')) &^ w & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	return runEnd(b, i, stopsText)
}

// valueEnd is textEnd for an attribute value.
func (s *Scanner) valueEnd(b []byte, i int) int {
	if s.expander.XML11 {
		return runEnd(b, i, stopsValue|stopsText11)
	}
	for ; i+8 <= len(b); i += 8 {
		w := binary.LittleEndian.Uint64(b[i:])
		control, ampersandOrApostrophe := w-ones*' ', equal(w|ones, '\'')
		if found := (equal(w, '"') | equal(w, '<') | ampersandOrApostrophe | control) &^ w & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	return runEnd(b, i, stopsValue)
}

const ones, highs = 0x0101010101010101, 0x8080808080808080

// equal sets the high bit of the first byte of w that is c, and of no earlier ASCII byte.
func equal(w, c uint64) uint64 { return (w ^ ones*c) - ones }

func runEnd(b []byte, i int, classes uint8) int {
	for i < len(b) && byteClass[b[i]]&classes == 0 {
		i++
	}
	return i
}
