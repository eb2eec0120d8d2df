package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// An UnencodableError names a character that an encoding lacks.
type UnencodableError struct {
	Char     rune
	Offset   int // of the character in the UTF-8 text
	Encoding string
}

func (e *UnencodableError) Error() string {
	return fmt.Sprintf("the character %q (%U) cannot be written in the encoding %s; in text or an attribute value, write &#x%X;",
		e.Char, e.Char, e.Encoding, e.Char)
}

// Encode converts UTF-8 text to the named encoding.
func Encode(text []byte, name string) ([]byte, error) {
	if !utf8.Valid(text) {
		return nil, errors.New("the text is not valid UTF-8")
	}
	found, err := lookup(name)
	if err != nil {
		return nil, err
	}
	var codes map[rune]string
	if supplement := supplements[name]; supplement != nil {
		codes = supplement().codes
	}
	encoded, encoder := make([]byte, 0, len(text)), found.NewEncoder()
	for start := 0; start < len(text); {
		end := len(text)
		if i := bytes.IndexFunc(text[start:], func(r rune) bool { return codes[r] != "" }); i >= 0 {
			end = start + i
		}
		var n int
		if encoded, n, err = transform.Append(encoder, encoded, text[start:end]); err != nil {
			r, _ := utf8.DecodeRune(text[start+n:])
			return nil, &UnencodableError{Char: r, Offset: start + n, Encoding: name}
		}
		if start = end; start < len(text) {
			r, size := utf8.DecodeRune(text[start:])
			encoded, start = append(encoded, codes[r]...), start+size
		}
	}
	return encoded, nil
}

// Holds reports whether a character can be written in a file that is read in the named encoding and
// declares a label, which may be empty. Other programs take a legacy label at its word, so the
// characters that only its Windows superset has do not count.
func Holds(name, label string, r rune) bool {
	code, err := Encode([]byte(string(r)), name)
	if err != nil {
		return false
	}
	switch plain := plainLabel(label); {
	case r < utf8.RuneSelf || plain == "" || strings.HasPrefix(plain, "cp"):
		return true
	case strings.HasSuffix(plain, "ascii"):
		return false
	case strings.HasPrefix(name, "windows-"):
		return code[0] >= 0xA0
	case name == "EUC-KR", name == "GBK" && plain != "gbk":
		return slices.Min(code) > 0xA0
	case name == "Shift_JIS":
		return code[0] != 0x87 && code[0] < 0xED
	}
	return true
}

// SourceOffsets maps ascending offsets in the decoded text of r to offsets in r's bytes.
func SourceOffsets(r io.Reader, name string, offsets ...int64) ([]int64, error) {
	if name == "ISO-2022-JP" {
		return nil, errors.New("the encoding ISO-2022-JP has shift states, so a part of the file cannot be addressed")
	}
	decoder, err := newDecoder(name)
	if err != nil {
		return nil, err
	}
	const chunk = 32 << 10
	in, out := bufio.NewReaderSize(r, chunk), make([]byte, chunk)
	mapped := make([]int64, len(offsets))
	var text, source int64
	for i, offset := range offsets {
		for text != offset {
			src, err := in.Peek(chunk)
			if err != nil && err != io.EOF {
				return nil, err
			}
			// A decoder stops before the first character that does not fit.
			nDst, nSrc, _ := decoder.Transform(out[:max(0, min(offset-text, chunk))], src, err == io.EOF)
			if nSrc == 0 {
				return nil, fmt.Errorf("no character of the text begins at offset %d", offset)
			}
			if _, err := in.Discard(nSrc); err != nil {
				return nil, err
			}
			text, source = text+int64(nDst), source+int64(nSrc)
		}
		mapped[i] = source
	}
	return mapped, nil
}
