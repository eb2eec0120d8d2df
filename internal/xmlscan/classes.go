package xmlscan

import "xmledge/internal/xmlscan/lex"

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
	for _, c := range "<&\r\n\t'\"" {
		class[c] |= stopsValue
	}
	class[0xC2] |= stopsText11
	class[0xE2] |= stopsText11
	return class
}()

// runEnd returns the index of the first byte from b[i] on that is in one of the classes, or len(b).
func runEnd(b []byte, i int, classes uint8) int {
	for ; i+4 <= len(b); i += 4 {
		w := b[i : i+4 : i+4]
		if (byteClass[w[0]]|byteClass[w[1]]|byteClass[w[2]]|byteClass[w[3]])&classes != 0 {
			break
		}
	}
	for i < len(b) && byteClass[b[i]]&classes == 0 {
		i++
	}
	return i
}

// stops adds to a class the bytes that the document's version of XML makes special.
func (s *Scanner) stops(class uint8) uint8 {
	if s.expander.XML11 {
		return class | stopsText11
	}
	return class
}
