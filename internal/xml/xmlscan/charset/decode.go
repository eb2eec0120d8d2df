package charset

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// undecodable stands in the output for bytes that the encoding does not define. It is
// never valid UTF-8, so the reader of the text finds the fault at its exact place.
const undecodable = 0xFF

// replacement is what the library's decoders write for bytes that they do not know.
const replacement = "\uFFFD"

// NewReader decodes r, which is in the named encoding, to UTF-8. Bytes that cannot be
// decoded come out as invalid UTF-8, never as a replacement character.
func NewReader(r io.Reader, name string) (io.Reader, error) {
	decoder, err := newDecoder(name)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(r, decoder), nil
}

func decode(content []byte, name string) ([]byte, error) {
	decoder, err := newDecoder(name)
	if err != nil {
		return nil, err
	}
	text, _, err := transform.Bytes(decoder, content)
	return text, err
}

func newDecoder(name string) (transform.Transformer, error) {
	switch name {
	case UTF8:
		return transform.Nop, nil
	case UTF16LE:
		return utf16Decoder(binary.LittleEndian), nil
	case UTF16BE:
		return utf16Decoder(binary.BigEndian), nil
	case UTF32LE:
		return utf32Decoder(binary.LittleEndian), nil
	case UTF32BE:
		return utf32Decoder(binary.BigEndian), nil
	}
	found, err := lookup(name)
	if err != nil {
		return nil, err
	}
	if table, ok := found.(*charmap.Charmap); ok && isEBCDIC(name) {
		return ebcdicDecoder(table), nil
	} else if ok {
		return byteDecoder(table), nil
	}
	if supplement := supplements[name]; supplement != nil {
		return supplementedDecoder{found.NewDecoder(), supplement}, nil
	}
	return unforgiving{found.NewDecoder()}, nil
}

// A runeDecoder reads the first character of src. The size is 0 if src is too short, and
// the character is an invalid one if the bytes are undecodable.
type runeDecoder func(src []byte) (r rune, size int)

func (runeDecoder) Reset() {}

func (next runeDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		r, size := next(src[nSrc:])
		if size == 0 {
			if !atEOF {
				return nDst, nSrc, transform.ErrShortSrc
			}
			r, size = -1, len(src)-nSrc
		}
		n := utf8.RuneLen(r)
		if nDst+max(n, 1) > len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		if n < 0 {
			dst[nDst] = undecodable
			nDst++
		} else {
			nDst += utf8.EncodeRune(dst[nDst:], r)
		}
		nSrc += size
	}
	return nDst, nSrc, nil
}

func utf16Decoder(order binary.ByteOrder) runeDecoder {
	return func(src []byte) (rune, int) {
		if len(src) < 2 {
			return 0, 0
		}
		r := rune(order.Uint16(src))
		if !utf16.IsSurrogate(r) {
			return r, 2
		}
		if len(src) < 4 {
			return 0, 0
		}
		if pair := utf16.DecodeRune(r, rune(order.Uint16(src[2:]))); pair != utf8.RuneError {
			return pair, 4
		}
		return -1, 2
	}
}

func utf32Decoder(order binary.ByteOrder) runeDecoder {
	return func(src []byte) (rune, int) {
		if len(src) < 4 {
			return 0, 0
		}
		return rune(order.Uint32(src)), 4
	}
}

func byteDecoder(table *charmap.Charmap) runeDecoder {
	return func(src []byte) (rune, int) {
		switch r := table.DecodeByte(src[0]); {
		case r != utf8.RuneError:
			return r, 1
		case src[0] < 0xA0: // Windows reads its unassigned bytes here as the C1 controls.
			return rune(src[0]), 1
		}
		return -1, 1
	}
}

// unforgiving spoils the replacement characters that a library decoder writes for bad bytes.
type unforgiving struct{ transform.Transformer }

func (u unforgiving) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = u.Transformer.Transform(dst, src, atEOF)
	for out := dst[:nDst]; ; {
		i := bytes.Index(out, []byte(replacement))
		if i < 0 {
			return nDst, nSrc, err
		}
		out[i] = undecodable
		out = out[i+1:]
	}
}
