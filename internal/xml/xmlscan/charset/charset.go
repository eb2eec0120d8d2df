// Package charset finds the encoding of an XML file and converts between it and UTF-8.
//
// A byte order mark is an ordinary character here: decoding keeps it and encoding adds none.
//
// Bytes come in, and UTF-8 goes out, and back. Start with Sniff and NewReader.
package charset

import (
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The names of the Unicode encodings, as Canonical gives them.
const (
	UTF8    = "UTF-8"
	UTF16LE = "UTF-16LE"
	UTF16BE = "UTF-16BE"
	UTF32LE = "UTF-32LE"
	UTF32BE = "UTF-32BE"
)

const latin1 = "ISO-8859-1"

// codePages are those of DOS and EBCDIC, which the WHATWG Encoding Standard lacks.
var codePages = map[string]*charmap.Charmap{
	"IBM437": charmap.CodePage437, "IBM850": charmap.CodePage850, "IBM852": charmap.CodePage852,
	"IBM855": charmap.CodePage855, "IBM858": charmap.CodePage858, "IBM860": charmap.CodePage860,
	"IBM862": charmap.CodePage862, "IBM863": charmap.CodePage863, "IBM865": charmap.CodePage865,
	"IBM037": charmap.CodePage037, "IBM1047": charmap.CodePage1047, "IBM1140": charmap.CodePage1140,
}

// lookup returns the encoding of a canonical name.
func lookup(name string) (encoding.Encoding, error) {
	switch name {
	case UTF8:
		return encoding.Nop, nil
	case UTF16LE:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case UTF16BE:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case UTF32LE:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case UTF32BE:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case latin1:
		return charmap.ISO8859_1, nil
	}
	if table := codePages[name]; table != nil {
		return table, nil
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("the encoding %.40q is not known", name)
	}
	return found, nil
}

// width returns the bytes in a code unit of the named encoding.
func width(name string) int {
	switch name {
	case UTF16LE, UTF16BE:
		return 2
	case UTF32LE, UTF32BE:
		return 4
	}
	return 1
}

// keepsASCII reports whether ASCII stands for itself in the named encoding.
func keepsASCII(name string) bool { return width(name) == 1 && !isEBCDIC(name) }
