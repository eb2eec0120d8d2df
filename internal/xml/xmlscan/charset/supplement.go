package charset

import (
	"bytes"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/transform"
)

// A supplement holds the characters of an encoding that the library's tables lack. Most are
// user-defined ones, which map to Unicode's private use area. Each takes three bytes in UTF-8.
type supplement struct {
	chars map[string]rune
	codes map[rune]string
}

// supplements are built when they are first needed. None of these encodings has shift states.
var supplements = map[string]func() supplement{
	"Shift_JIS": sync.OnceValue(cp932Supplement),
	"EUC-KR":    sync.OnceValue(cp949Supplement),
	"GBK":       sync.OnceValue(gbkSupplement),
	"GB18030":   sync.OnceValue(gb18030Supplement),
}

const firstPrivate = 0xE000

func newSupplement() supplement { return supplement{map[string]rune{}, map[rune]string{}} }

func (s supplement) add(code string, r rune) { s.chars[code], s.codes[r] = r, code }

// addArea numbers the codes of the area in order, and returns the next number.
func (s supplement) addArea(first, last uint16, r rune) rune {
	for _, code := range area(first, last) {
		s.add(code, r)
		r++
	}
	return r
}

// area returns the two-byte codes of a rectangle in the code table, given two of its corners.
func area(first, last uint16) (codes []string) {
	for lead := first >> 8; lead <= last>>8; lead++ {
		for trail := first & 0xFF; trail <= last&0xFF; trail++ {
			if trail != 0x7F {
				codes = append(codes, string([]byte{byte(lead), byte(trail)}))
			}
		}
	}
	return codes
}

func cp932Supplement() supplement {
	s := newSupplement()
	s.addArea(0xF040, 0xF9FC, firstPrivate)
	return s
}

func cp949Supplement() supplement {
	s := newSupplement()
	s.addArea(0xFEA1, 0xFEFE, s.addArea(0xC9A1, 0xC9FE, firstPrivate))
	return s
}

// gbkSupplement numbers the three user-defined areas, and then every other gap in the table.
func gbkSupplement() supplement {
	s := newSupplement()
	next := s.addArea(0xAAA1, 0xAFFE, firstPrivate)
	next = s.addArea(0xF8A1, 0xFEFE, next)
	next = s.addArea(0xA140, 0xA7A0, next)
	decoder := simplifiedchinese.GBK.NewDecoder()
	for _, code := range area(0xA140, 0xFEFE) {
		if _, userDefined := s.chars[code]; userDefined {
			continue
		}
		if text, _ := decoder.String(code); text == replacement {
			s.add(code, next)
			next++
		} else if wasGapInGBK(code) {
			next++
		}
	}
	return s
}

// wasGapInGBK reports whether a code had a private number before it was given a character.
func wasGapInGBK(code string) bool {
	return code == "\xA2\xE3" || code == "\xA8\xBF" || code >= "\xA9\x89" && code <= "\xA9\x95" || code >= "\xFE\x50"
}

// gb18030Supplement follows the edition of 2022, which fills some gaps of GBK.
func gb18030Supplement() supplement {
	s := gbkSupplement()
	for code, r := range map[string]rune{
		"\xA6\xD9": 0xFE10, "\xA6\xDA": 0xFE12, "\xA6\xDB": 0xFE11, "\xA6\xDC": 0xFE13, "\xA6\xDD": 0xFE14,
		"\xA6\xDE": 0xFE15, "\xA6\xDF": 0xFE16, "\xA6\xEC": 0xFE17, "\xA6\xED": 0xFE18, "\xA6\xF3": 0xFE19,
		"\xFE\x59": 0x9FB4, "\xFE\x61": 0x9FB5, "\xFE\x66": 0x9FB6, "\xFE\x67": 0x9FB7, "\xFE\x6D": 0x9FB8,
		"\xFE\x7E": 0x9FB9, "\xFE\x90": 0x9FBA, "\xFE\xA0": 0x9FBB, "\xA8\xBC": 0x1E3F, "\x84\x31\xA4\x37": utf8.RuneError,
	} {
		s.add(code, r)
	}
	return s
}

// at returns the character that src begins with, and its size, which is 0 if it is not in the supplement.
func (s supplement) at(src []byte) (rune, int) {
	for size := 2; size <= min(len(src), 4); size += 2 {
		if r, ok := s.chars[string(src[:size])]; ok {
			return r, size
		}
	}
	return 0, 0
}

// A supplementedDecoder asks the supplement wherever the library writes a replacement character.
type supplementedDecoder struct {
	transform.Transformer
	supplement func() supplement
}

func (d supplementedDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	const stride = 256 // The text after a replacement character is decoded again, so it is kept short.
	for {
		end := min(len(dst), nDst+stride)
		written, read, err := d.Transformer.Transform(dst[nDst:end], src[nSrc:], atEOF)
		at := bytes.Index(dst[nDst:nDst+written], []byte(replacement))
		if at < 0 {
			if nDst, nSrc = nDst+written, nSrc+read; err != transform.ErrShortDst || end == len(dst) {
				return nDst, nSrc, err
			}
			continue
		}
		// A decoder stops before the first character that does not fit.
		_, read, _ = d.Transformer.Transform(dst[nDst:nDst+at], src[nSrc:], atEOF)
		nDst, nSrc = nDst+at, nSrc+read
		nSrc += d.decodeUnknown(dst[nDst:nDst+len(replacement)], src[nSrc:], atEOF)
		nDst += len(replacement)
	}
}

// decodeUnknown fills dst from a code that the library does not know, and returns the code's size.
func (d supplementedDecoder) decodeUnknown(dst, src []byte, atEOF bool) int {
	r, size := d.supplement().at(src)
	if size > 0 {
		utf8.EncodeRune(dst, r)
		return size
	}
	_, size, _ = unforgiving{d.Transformer}.Transform(dst, src, atEOF)
	return size
}
