package xmlscan

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/xml/xmlscan/charset"
)

func encoded(t *testing.T, text, encoding string) string {
	t.Helper()
	b, err := Encode([]byte(text), encoding)
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func labelled(label, content string) string {
	return "<?xml version='1.0' encoding='" + label + "'?><a>" + content + "</a>"
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		document       string
		options        Options
		encoding, text string
	}{
		{labelled("utf8", "é"), Options{}, "UTF-8", "é"},
		{labelled("ISO-8859-1", "\x80\xe9"), Options{}, "windows-1252", "€é"},
		{labelled("ISO-8859-1", "\x80\xe9"), Options{Strict: true}, "ISO-8859-1", `\u0080é`},
		{labelled("windows-1252", "\x81"), Options{}, "windows-1252", `\u0081`},
		{labelled("euc-kr", "\x81\x41\xb0\xa1"), Options{}, "EUC-KR", "갂가"},
		{labelled("Shift_JIS", "\x87\x41\x83\x5c"), Options{}, "Shift_JIS", "②ソ"},
		{labelled("GB2312", "\xd6\xd0\x81\x40"), Options{}, "GBK", "中丂"},
		{labelled("GB18030", "\x84\x31\xa4\x37\xa6\xd9"), Options{}, "GB18030", "\uFFFD\uFE10"},
		{labelled("GB18030", "\xaa\xa1\xa1\x40\xd7\xfa\xfe\x91"), Options{}, "GB18030", `\ue000\ue4c6\ue810\ue855`},
		{labelled("cp932", "\xf0\x40a\xf9\xfc"), Options{}, "Shift_JIS", `\ue000a\ue757`},
		{labelled("cp949", "\xc9\xa1\xfe\xfe"), Options{}, "EUC-KR", `\ue000\ue0bb`},
		{labelled("ISO-2022-JP", "\x1b$B$\"\x1b(B"), Options{}, "ISO-2022-JP", "あ"},
		{labelled("koi8-r", "\xc4\xc1"), Options{Encoding: "latin1"}, "KOI8-R", "да"},
		{"<a>\xe4\xe0</a>", Options{Encoding: "cp1251"}, "windows-1251", "да"},
		{"\uFEFF<a>é</a>", Options{Encoding: "cp1251"}, "UTF-8", "é"},
		{"\xfe\xff\x00<\x00a\x00>\xd8\x3c\xdf\x0a\xff\xfd\x00<\x00/\x00a\x00>", Options{}, "UTF-16BE", "🌊\uFFFD"},
		{encoded(t, labelled("UTF-32", "🌊"), "UTF-32LE"), Options{}, "UTF-32LE", "🌊"},
		{encoded(t, labelled("ebcdic-cp-us", "[é]"), "IBM037"), Options{}, "IBM037", "[é]"},
		{encoded(t, labelled("IBM01140", "€"), "IBM1140"), Options{Strict: true}, "IBM1140", "€"},
		{encoded(t, labelled("IBM-1047", "[é]"), "IBM1047") + "\x15", Options{}, "IBM1047", "[é]"},
	} {
		got := scan(t, c.document, c.options)
		wantNodes(t, got, `<a>"`+c.text+`"</>`)
		wantPart(t, "warnings", got.warnings, "")
		s := New(strings.NewReader(c.document), c.options)
		if _, err := s.Next(); err != nil || s.Encoding() != c.encoding || s.Transcoded() != (c.encoding != "UTF-8") {
			t.Errorf("%q: got %s, transcoded %t, error %v", c.document, s.Encoding(), s.Transcoded(), err)
		}
		r, err := NewTextReader(strings.NewReader(c.document), c.encoding)
		if err != nil {
			t.Fatal(err)
		}
		if text, err := io.ReadAll(r); err != nil || string(text) != got.text {
			t.Errorf("the text reader gave %q, %v; the tokens %q", text, err, got.text)
		}
	}
}

func TestLabelsAreKnownHoweverTheyAreSpelt(t *testing.T) {
	for label, want := range map[string]string{
		"windows1252": "windows-1252", "win-1251": "windows-1251", "Cp1250": "windows-1250", "US_ASCII": "windows-1252",
		"ISO8859_2": "ISO-8859-2", "latin9": "ISO-8859-15", "MacRoman": "macintosh", "MS874": "windows-874", "IBM866": "IBM866",
		"EUC_KR": "EUC-KR", "x-windows-949": "EUC-KR", "EUC_JP": "EUC-JP", "MS932": "Shift_JIS", "windows-31j": "Shift_JIS",
		"IBM00858": "IBM858", "cp437": "IBM437", "AL32UTF8": "UTF-8", "utf-8-sig": "UTF-8", "ANSI": "", "windows": "", "cp1": "",
	} {
		if got, _ := charset.Canonical(label, false); got != want {
			t.Errorf("%s: got %q, want %q", label, got, want)
		}
	}
}

func TestUndecodableBytesFailTheFile(t *testing.T) {
	for document, want := range map[string]string{
		"<a>caf\xe9</a>":                                "1:7: these bytes are not valid UTF-8: name the file's real encoding",
		labelled("EUC-KR", "\xb0\xa1\xff\xff"):          "1:44: these bytes are not valid EUC-KR",
		labelled("GB18030", "\xaa\xa1\x84\x31\xa5\x30"): "these bytes are not valid GB18030",
		labelled("windows-1253", "\xd2"):                "these bytes are not valid windows-1253",
		labelled("klingon", ""):                         `the encoding "klingon" is not known`,
		"\xff\xfe<\x00a\x00>\x00\x00\xd8<\x00":          "these bytes are not valid UTF-16LE",
		"\xff\xfe<\x00a\x00>\x00\n":                     "these bytes are not valid UTF-16LE",
		"\x4c\x6f\xa7\x94\x93\x40\xa5\x85\x99\xa2\x89":  "the bytes are EBCDIC, but no encoding is declared",
		encoded(t, labelled("IBM273", ""), "IBM037"):    `the bytes are EBCDIC, and the declared encoding is "IBM273"`,
	} {
		wantPart(t, document, scan(t, document, Options{}).err, want)
	}
}

func TestSourceOffsets(t *testing.T) {
	for encoding, word := range map[string]string{
		"UTF-8": "é🌊", "UTF-16LE": "é🌊", "UTF-32BE": "é🌊", "windows-1252": "é€", "EUC-KR": "등대",
		"Shift_JIS": "ｱ\uE000表", "GB18030": "中\uFFFD\uE000🌊",
	} {
		piece := "<w>" + word
		file := encoded(t, strings.Repeat(piece, 20_000), encoding)
		var offsets, want []int64
		for _, n := range []int{0, 1, 1, 9_999, 20_000} {
			offsets, want = append(offsets, int64(n*len(piece))), append(want, int64(n*len(file)/20_000))
		}
		if got, err := SourceOffsets(strings.NewReader(file), encoding, offsets...); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", encoding, got, err, want)
		}
		if _, err := SourceOffsets(strings.NewReader(file), encoding, offsets[4]+1); err == nil {
			t.Errorf("%s: an offset past the end was mapped", encoding)
		}
	}
}

func TestEncodeNamesTheMissingCharacter(t *testing.T) {
	for _, encoding := range []string{"EUC-KR", "windows-1252"} {
		_, err := Encode([]byte(strings.Repeat("°", 500)+"🌊"), encoding)
		if e, ok := errors.AsType[*UnencodableError](err); !ok || e.Char != '🌊' || e.Offset != 1000 {
			t.Errorf("%s: got %v", encoding, err)
		}
	}
}

func TestALegacyLabelOnUTF8BytesIsNotPassedOverInSilence(t *testing.T) {
	got := scan(t, labelled("ISO-8859-1", "café"), Options{})
	wantNodes(t, got, `<a>"cafÃ©"</>`)
	wantPart(t, "declared", got.warnings, "its bytes look like UTF-8")
	wantPart(t, "given", scan(t, "<a>café</a>", Options{Encoding: "latin1"}).warnings, "its bytes look like UTF-8")
	for _, honest := range []string{"cafe", "caf\xe9", "\xc3\xa9 and \xe9"} {
		wantPart(t, honest, scan(t, labelled("ISO-8859-1", honest), Options{}).warnings, "")
	}
}

func TestADoubledByteOrderMarkIsRepaired(t *testing.T) {
	document := "\uFEFF\uFEFF" + labelled("UTF-8", "é")
	got := scan(t, document, Options{})
	wantNodes(t, got, `<a>"é"</>`)
	wantPart(t, "warnings", got.warnings, "more than one byte order mark")
	wantPart(t, "strict", scan(t, document, Options{Strict: true}).err, "more than one byte order mark")
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for head, want := range map[string]string{"PK\x03\x04": "zip archive", "\xfd7zXZ": "compressed", "BZh5": "compressed", "%PDF-1.4": "PDF", "bplist00": "binary property list"} {
		wantPart(t, head, scan(t, head, Options{}).err, want)
	}
}
