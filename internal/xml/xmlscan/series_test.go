package xmlscan

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

// readSeries returns the documents of a series in the test notation, with ! for each malformed one.
func readSeries(t testing.TB, r io.Reader, limits Limits, maxFaults int) string {
	t.Helper()
	s := New(r, Options{Series: true, Limits: limits})
	var done []string
	for current := ""; ; {
		token, err := s.Next()
		switch {
		case err == io.EOF:
			return strings.Join(done, " ")
		case err != nil:
			if maxFaults--; maxFaults < 0 || s.Skip() != nil {
				t.Fatalf("cannot get past %v", err)
			}
			done, current = append(done, "!"), ""
		case token.Kind == EndTag && s.Depth() == 0:
			done, current = append(done, current+notation(token)), ""
		default:
			current += notation(token)
		}
	}
}

func TestSeries(t *testing.T) {
	const declaration = "<?xml version='1.0'?>"
	for _, c := range []struct{ input, want string }{
		{"", ""},
		{"<a/><b>1</b>\n<!-- end -->\n", `<a></> <b>"1"</>`},
		{declaration + "<a/>\n\uFEFF" + declaration + "\n<a/>", "<a></> <a></>"},
		{"<!DOCTYPE a [<!ENTITY e '1'><!ATTLIST a k CDATA 'v'>]><a>&e;</a><a/><a>&e;</a>", `<a k="v">"1"</> <a></> !`},
		{"<a xmlns='u'/><a xmlns:p='v'><b></a><a/><p:a/>", `<{u}a xmlns="u"></> ! <a></> <{urn:xmledge:undeclared:p}a></>`},
		{"<a><a>&x;</a><a/></a><b/>", "! <b></>"},
		{"<a><b>cut" + declaration + "<c/>", "! <c></>"},
		{"<a><b c='cut\n<a>2</a>", `! <a>"2"</>`},
		{"<a b=1/><c/><a b=1><d/></a><e/>", "! <c></> ! <e></>"},
		{"noise </x> <a/>\x00\xff<b/>", "! <a></> ! <b></>"},
		{"<a>\xff\x01<b/></a><c/>", "! <c></>"},
		{"<?xml version='9'?>\n<a><b/></a>\n<c/>", "! <c></>"},
		{"<!DOCTYPE a BAD []>\n<a><b/></a><c/>", "! <c></>"},
		{"<a/><\x01><b/><b/></a><a/>", "<a></> ! <a></>"},
		{declaration + declaration + "<a/>" + declaration, "! <a></> !"},
		{"<a/><?xml version='1.0' encoding='latin1'?><b>\xc3\xa9</b><c/>", "<a></> ! <c></>"},
		{"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</a><c/>", "! <c></>"},
		{"<a/><a>", "<a></> !"},
	} {
		for _, r := range []io.Reader{strings.NewReader(c.input), iotest.OneByteReader(strings.NewReader(c.input))} {
			if got := readSeries(t, r, Limits{}, 10); got != c.want {
				t.Errorf("%q: got %s, want %s", c.input, got, c.want)
			}
		}
	}
}

func TestSeriesOutlastsTheNameLimit(t *testing.T) {
	got := readSeries(t, strings.NewReader(numbered("<a%d b%d=''/>", 5000)), Limits{Names: 10}, 0)
	if n := strings.Count(got, "</>"); n != 5000 {
		t.Errorf("got %d documents", n)
	}
}

// A stalledPipe has delivered its text, and fails the test if it is waited on for more.
type stalledPipe struct {
	*strings.Reader
	t *testing.T
}

func (p stalledPipe) Read(b []byte) (int, error) {
	if p.Len() == 0 {
		p.t.Fatal("the scanner waited for input that it did not need")
	}
	return p.Reader.Read(b[:1])
}

func TestMarkupIsDeliveredAtItsLastByte(t *testing.T) {
	pieces := []string{"<?xml version='1.0' encoding='%s'?>", "<!DOCTYPE r [<!ENTITY e ''>]>", "<r>", "<a b='>'>", "é\r</a>", "<!---->", "<?p?>", "<a/>", "</r >", "<r/>"}
	for _, encoding := range []string{"UTF-8", "UTF-16LE", "windows-1252", "GB18030"} {
		text := ""
		for _, piece := range pieces {
			text += strings.Replace(piece, "%s", encoding, 1)
			s := New(stalledPipe{strings.NewReader(encoded(t, text, encoding)), t}, Options{Series: true})
			for n := 0; n < len(text); {
				token, err := s.Next()
				must(t, err)
				n += len(token.Raw)
			}
		}
	}
}
