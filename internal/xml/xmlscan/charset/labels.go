package charset

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/htmlindex"
)

// aliases gives the canonical names of the labels, without case and punctuation, that webName does not find.
var aliases = func() map[string]string {
	names := map[string]string{}
	for name, labels := range map[string]string{
		UTF8:           "utf8 utf8sig utf8bom utf8mb4 al32utf8 cp65001",
		UTF16LE:        "utf16 utf16le ucs2 iso10646ucs2 unicode",
		UTF16BE:        "utf16be",
		UTF32LE:        "utf32 utf32le ucs4 iso10646ucs4",
		UTF32BE:        "utf32be",
		latin1:         "iso88591 latin1 l1",
		"ISO-8859-15":  "latin9",
		"windows-1252": "usascii",
		"windows-874":  "tis620",
		"macintosh":    "macroman",
		"KOI8-R":       "koi8r",
		"KOI8-U":       "koi8u",
		"EUC-KR":       "euckr uhc cp949",
		"EUC-JP":       "eucjp",
		"ISO-2022-JP":  "iso2022jp",
		"Shift_JIS":    "shiftjis cp932",
		"GBK":          "euccn cp936",
		"Big5":         "cp950",
		"IBM037":       "ebcdiccpus ebcdiccpca",
	} {
		for label := range strings.FieldsSeq(labels) {
			names[label] = name
		}
	}
	for name := range codePages {
		names[plainLabel(name)] = name
	}
	return names
}()

// Canonical returns the name of the encoding that a label means. A legacy label means its
// Windows superset, except that strict keeps ISO-8859-1, which gives some bytes another meaning.
func Canonical(label string, strict bool) (string, error) {
	plain := plainLabel(label)
	if name := aliases[plain]; name == latin1 && !strict {
		return "windows-1252", nil
	} else if name != "" {
		return name, nil
	}
	for _, spelling := range []string{label, plain, strings.Replace(plain, "cp", "windows-", 1)} {
		if name := webName(spelling); name != "" {
			return name, nil
		}
	}
	return "", fmt.Errorf("the encoding %.40q is not known", label)
}

// plainLabel drops case and punctuation, and spells every numbered code page as in cp37.
func plainLabel(label string) string {
	plain := strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(label), "-", ""), "_", "")
	number := strings.TrimLeftFunc(plain, unicode.IsLetter)
	switch strings.TrimSuffix(plain, number) {
	case "cp", "ibm", "ms", "win", "windows", "xwindows":
		return "cp" + strings.TrimLeft(number, "0")
	}
	return plain
}

// webName looks a label up in the WHATWG Encoding Standard, which reads legacy
// labels as Windows does. It returns "" if the label is not there.
func webName(label string) string {
	var name string
	found, err := htmlindex.Get(label)
	if err == nil {
		name, err = htmlindex.Name(found)
	}
	switch {
	case err != nil || name == "replacement" || name == "x-user-defined":
		return ""
	case name == "shift_jis":
		return "Shift_JIS"
	case name == "big5":
		return "Big5"
	case strings.HasPrefix(name, "windows-") || strings.Contains(name, "mac"):
		return name
	}
	return strings.ToUpper(name)
}
