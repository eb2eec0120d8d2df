// Package charset finds the encoding of an XML file and converts between it and UTF-8.
//
// A byte order mark is an ordinary character here: decoding keeps it and encoding adds none.
package charset

import (
	"fmt"
	"strings"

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

// Canonical returns the name of the encoding that a label means. A legacy label means its
// Windows superset, except that strict keeps ISO-8859-1, which gives some bytes another meaning.
func Canonical(label string, strict bool) (string, error) {
	switch strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(label), "-", ""), "_", "") {
	case "utf8":
		return UTF8, nil
	case "utf16", "utf16le", "ucs2", "iso10646ucs2", "unicode":
		return UTF16LE, nil
	case "utf16be":
		return UTF16BE, nil
	case "utf32", "utf32le", "ucs4", "iso10646ucs4":
		return UTF32LE, nil
	case "utf32be":
		return UTF32BE, nil
	case "iso88591", "latin1", "l1":
		if strict {
			return latin1, nil
		}
		return "windows-1252", nil
	case "cp949", "ms949", "uhc", "xwindows949":
		return "EUC-KR", nil
	case "cp932", "windows932", "shiftjis":
		return "Shift_JIS", nil
	case "cp936", "ms936", "windows936", "euccn":
		return "GBK", nil
	case "cp950", "ms950", "windows950":
		return "Big5", nil
	case "cp874", "ms874":
		return "windows-874", nil
	case "cp437", "ibm437":
		return "IBM437", nil
	case "cp850", "ibm850":
		return "IBM850", nil
	case "cp852", "ibm852":
		return "IBM852", nil
	}
	return webName(label)
}

// webName looks a label up in the WHATWG Encoding Standard, which reads legacy labels as Windows does.
func webName(label string) (string, error) {
	var name string
	found, err := htmlindex.Get(label)
	if err == nil {
		name, err = htmlindex.Name(found)
	}
	switch {
	case err != nil || name == "replacement" || name == "x-user-defined":
		return "", fmt.Errorf("the encoding %.40q is not known", label)
	case name == "shift_jis":
		return "Shift_JIS", nil
	case name == "big5":
		return "Big5", nil
	case strings.HasPrefix(name, "windows-") || strings.Contains(name, "mac"):
		return name, nil
	}
	return strings.ToUpper(name), nil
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
	case "IBM437":
		return charmap.CodePage437, nil
	case "IBM850":
		return charmap.CodePage850, nil
	case "IBM852":
		return charmap.CodePage852, nil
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
