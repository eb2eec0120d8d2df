package xmlscan

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
)

func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func TestLimitsAreExact(t *testing.T) {
	const limit = 50
	x := func(n int) string { return strings.Repeat("x", n) }
	for _, c := range []struct {
		limits   Limits
		document func(n int) string
	}{
		{Limits{Depth: limit}, func(n int) string { return strings.Repeat("<a>", n) + strings.Repeat("</a>", n) }},
		{Limits{ValueBytes: limit}, func(n int) string { return "<a>" + x(n) + "</a>" }},
		{Limits{ValueBytes: limit}, func(n int) string { return "<a b='" + x(n-9) + "'/>" }},
		{Limits{ValueBytes: limit}, func(n int) string { return "<!--" + x(n-7) + "--><a/>" }},
		{Limits{ValueBytes: limit}, func(n int) string { return "<!DOCTYPE a [<!ENTITY e '" + x(20) + "'>]><a>&e;&e;" + x(n-40) + "</a>" }},
		{Limits{NameBytes: limit}, func(n int) string { return "<" + x(n) + "/>" }},
		{Limits{Attributes: limit}, func(n int) string { return "<a" + numbered(" b%d='%d'", n) + "/>" }},
		{Limits{Names: limit}, func(n int) string { return "<a>" + numbered("<b%d>%d</b%[1]d>", n-1) + "</a>" }},
		{Limits{Names: limit}, func(n int) string { return "<a>" + numbered("<a xmlns='u%d'>%d</a>", n-2) + "</a>" }},
	} {
		wantPart(t, c.document(limit), scan(t, c.document(limit), Options{Limits: c.limits}).err, "")
		wantPart(t, c.document(limit+1), scan(t, c.document(limit+1), Options{Limits: c.limits}).err, "limit of 50")
	}
}

// doubling declares entities of which the first expands to 2^40 copies of leaf.
func doubling(leaf string) string {
	return numbered("<!ENTITY e%d '&e%d;&e%[2]d;'>", 40) + "<!ENTITY e40 '" + leaf + "'>"
}

func TestEntityGrowthIsRefused(t *testing.T) {
	for name, document := range map[string]string{
		"text":       "<!DOCTYPE a [" + doubling("wave") + "]><a>&e0;</a>",
		"nothing":    "<!DOCTYPE a [" + doubling("") + "]><a>&e0;</a>",
		"elements":   "<!DOCTYPE a [" + doubling("<b/>") + "]><a>&e0;</a>",
		"attribute":  "<!DOCTYPE a [" + doubling("wave") + "]><a b='&e0;'/>",
		"default":    "<!DOCTYPE a [" + doubling("wave") + "<!ATTLIST a b CDATA '&e0;'>]><a/>",
		"parameters": "<!DOCTYPE a [" + numbered("<!ENTITY %% p%d '&#37;p%d;&#37;p%[2]d;'>", 40) + "<!ENTITY % p40 ''>%p0;]><a/>",
		"wide":       "<!DOCTYPE a [<!ENTITY e '" + strings.Repeat("x", 20_000) + "'>]><a>" + strings.Repeat("&e;<b/>", 5000) + "</a>",
		"defaults":   "<!DOCTYPE a [<!ATTLIST b c CDATA '" + strings.Repeat("x", 20_000) + "'>]><a>" + strings.Repeat("<b/>", 5000) + "</a>",
		"chain":      "<!DOCTYPE a [" + numbered("<!ENTITY e%d '&e%d;'>", 1000) + "]><a>&e0;</a>",
		"groups":     "<!DOCTYPE a [<!ELEMENT a " + strings.Repeat("(", 1000) + "]><a/>",
	} {
		wantPart(t, name, fmt.Sprint(drain(New(strings.NewReader(document), Options{}))), "limit")
	}
}

func TestHonestEntitiesMayAddMuch(t *testing.T) {
	document := "<!DOCTYPE a [<!ENTITY e '" + strings.Repeat("x", 200) + "'>]><a>" + strings.Repeat("<b>&e;</b>", 100_000) + "</a>"
	if err := drain(New(strings.NewReader(document), Options{})); err != nil {
		t.Error(err)
	}
	if err := drain(New(strings.NewReader(document), Options{Limits: Limits{EntityGrowth: 2}})); err == nil {
		t.Error("a lower limit had no effect")
	}
}

// endless repeats its text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(b []byte) (int, error) {
	n := copy(b, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestEndlessTokensAreRefusedCheaply(t *testing.T) {
	const limit = 1 << 20
	for start, filler := range map[string]string{
		"<a>": "x", "<a>&": "x", "<a b='": "x", "<a": "x", "<a ": " ", "<a></a": " ", "<!--": "x", "<?p ": "x", "<a><![CDATA[": "x",
		"<!DOCTYPE a [": " ", "<?xml ": " ", "<a/>": " ", "": " ", "<b>": "&#65;",
	} {
		var err error
		r := io.MultiReader(strings.NewReader(start), &endless{text: strings.Repeat(filler, 100)})
		if n := allocated(func() { err = drain(New(r, Options{Limits: Limits{ValueBytes: limit}})) }); n > 8*limit {
			t.Errorf("%q: allocated %d bytes", start, n)
		}
		wantPart(t, start, fmt.Sprint(err), "limit")
	}
}

const ordinaryRecord = `<p:item xmlns:p="urn:p" id="n 1" note="a&amp;b">등대 &e; <![CDATA[x]]>` + "\r\n" + `<flag/><!-- c --></p:item>`

func TestTokensCostNoMemory(t *testing.T) {
	start := `<!DOCTYPE r [<!ENTITY e "<b>x</b>"><!ATTLIST flag on NMTOKEN "yes">]><r>`
	s := New(io.MultiReader(strings.NewReader(start), &endless{text: ordinaryRecord}), Options{})
	allocations := testing.AllocsPerRun(2, func() {
		for range 50_000 {
			if _, err := s.Next(); err != nil {
				t.Fatal(err)
			}
		}
	})
	if allocations > 0 || cap(s.store) > bufferSize {
		t.Errorf("got %v allocations and a buffer of %d bytes", allocations, cap(s.store))
	}
}

func TestSmallFilesAreCheap(t *testing.T) {
	r := strings.NewReader("")
	s := New(r, Options{})
	allocations := testing.AllocsPerRun(100, func() {
		r.Reset(`<?xml version="1.0" encoding="UTF-8"?><reading xmlns="urn:r" at="noon"><value>3</value></reading>`)
		if s.Reset(r, Options{}); drain(s) != nil {
			t.Fatal(drain(s))
		}
	})
	if allocations > 4 {
		t.Errorf("got %v allocations a file", allocations)
	}
}

// BenchmarkShapes shows cost in proportion: a shape's speed should not depend much on its size.
func BenchmarkShapes(b *testing.B) {
	for _, shape := range []struct {
		name     string
		document func(n int) string
	}{
		{"records", func(n int) string {
			return `<!DOCTYPE r [<!ENTITY e "x">]><r>` + strings.Repeat(ordinaryRecord, n) + "</r>"
		}},
		{"deep", func(n int) string { return strings.Repeat("<a xmlns:p='u'>", n) + strings.Repeat("</a>", n) }},
		{"text", func(n int) string { return "<a>" + strings.Repeat("some words ] and more\r\n", 10*n) + "</a>" }},
		{"attributes", func(n int) string { return "<a xmlns:p='u' xmlns:q='v'" + numbered(" p:b%d='' q:b%d=''", n/2) + "/>" }},
		{"names", func(n int) string { return "<a>" + numbered("<b%d>%d</b%[1]d>", n) + "</a>" }},
	} {
		for _, n := range []int{9_000, 90_000} {
			document := shape.document(n)
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				b.SetBytes(int64(len(document)))
				for b.Loop() {
					if err := drain(New(strings.NewReader(document), Options{Limits: Limits{Depth: n + 1, Attributes: 2 * n}})); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestATagPastALimitIsNotReadWhole(t *testing.T) {
	for _, document := range []string{"<" + strings.Repeat("a", 4<<20) + "/>", "<a" + numbered(" b%d='%d'", 250_000) + "/>"} {
		r := strings.NewReader(document)
		wantPart(t, "error", fmt.Sprint(drain(New(r, Options{}))), "limit")
		if read := len(document) - r.Len(); read > 1<<20 {
			t.Errorf("%d bytes were read", read)
		}
	}
}
