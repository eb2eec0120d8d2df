package charset

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"xmledge/internal/xml/xmlscan/lex"
)

// The EBCDIC code pages agree on the characters of a declaration, so any will do to read one.
const (
	ebcdicOpen    = "\x4c\x6f\xa7\x94" // <?xm
	ebcdicClose   = 0x6e               // >
	ebcdicNewLine = 0x15
	ebcdicHead    = 256
)

func isEBCDIC(name string) bool { return name == "IBM037" || name == "IBM1047" || name == "IBM1140" }

// ebcdicDecoder reads the mainframe's new line as a line feed, as Java does. In
// Unicode's tables it is U+0085, which XML 1.0 does not count as white space.
func ebcdicDecoder(table *charmap.Charmap) runeDecoder {
	return func(src []byte) (rune, int) {
		if src[0] == ebcdicNewLine {
			return '\n', 1
		}
		return table.DecodeByte(src[0]), 1
	}
}

// sniffEBCDIC takes the code page from the declaration, since the pages differ in [, ] and more.
func sniffEBCDIC(head []byte) (Evidence, error) {
	head, _, _ = bytes.Cut(head[:min(len(head), ebcdicHead)], []byte{ebcdicClose})
	text, err := decode(head, "IBM037")
	if err != nil {
		return Evidence{}, err
	}
	d, _ := lex.ParseDeclaration(strings.TrimSuffix(string(text), "?")) // The scanner reports its faults.
	if name, _ := Canonical(d.Encoding, false); isEBCDIC(name) {
		return Evidence{Encoding: name}, nil
	}
	const advice = "want IBM037, IBM1047 or IBM1140; convert any other with iconv"
	if d.Encoding == "" {
		return Evidence{}, errors.New("the bytes are EBCDIC, but no encoding is declared: " + advice)
	}
	return Evidence{}, fmt.Errorf("the bytes are EBCDIC, and the declared encoding is %.40q: %s", d.Encoding, advice)
}
