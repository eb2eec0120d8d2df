package xmlscan

import (
	"encoding/xml"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

// A generator writes random documents within what encoding/xml reads by the standard.
type generator struct {
	*rand.Rand
	strings.Builder
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) words(extra ...string) {
	for range g.IntN(5) {
		g.WriteString(g.pick(append(extra, "tide", " ", "등대", "é", "🌊", "\uFFFD", "&lt;", "&#xE9;", "&#10;", "a longer run of words, ")...))
	}
}

func (g *generator) element(depth int) {
	name := g.pick("", "", "p:", "q:") + g.pick("a", "b", "item", "이름", "x-1.y")
	g.WriteString("<" + name)
	if depth == 0 || g.IntN(6) == 0 {
		fmt.Fprintf(g, " xmlns:p='urn:p%d' xmlns:q='urn:q%d' xmlns='%s'", g.IntN(3), g.IntN(3), g.pick("", "urn:p0", "urn:d"))
	}
	for _, attr := range []string{"a", "p:a", "q:a", "key"} {
		if quote := g.pick(`"`, "'"); g.IntN(3) == 0 {
			g.WriteString(g.pick(" ", "\r\n\t") + attr + g.pick("=", " = ") + quote)
			g.words(">", "&quot;")
			g.WriteString(quote)
		}
	}
	if depth > 5 || g.IntN(5) == 0 {
		g.WriteString(g.pick("/>", " />"))
		return
	}
	g.WriteString(">")
	for range g.IntN(7) {
		switch g.IntN(7) {
		case 0:
			g.WriteString("<![CDATA[" + g.pick("", "<&>", "]]", "a\r\nb") + "]]>")
		case 1:
			g.WriteString(g.pick("<!--- <a> -->", "<?p a?b?>"))
		case 2, 3:
			g.words("\r\n", "\r.", "\n", "] ", "'")
		default:
			g.element(depth + 1)
		}
	}
	g.WriteString("</" + name + g.pick(">", "\n>"))
}

// standardNodes gives encoding/xml's reading of a document in the test notation.
func standardNodes(t *testing.T, document string) string {
	name := func(n xml.Name) *Name {
		if n.Space == "xmlns" {
			return &Name{Space: XMLNS, Prefix: "xmlns", Local: n.Local}
		}
		return &Name{Space: n.Space, Local: n.Local}
	}
	var nodes strings.Builder
	var text []byte
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		next, err := decoder.Token()
		if err == io.EOF {
			return nodes.String()
		}
		must(t, err)
		token := Token{Kind: EndTag}
		switch next := next.(type) {
		case xml.CharData:
			text = append(text, next...)
			continue
		case xml.StartElement:
			token = Token{Kind: StartTag, Name: name(next.Name)}
			for _, a := range next.Attr {
				token.Attrs = append(token.Attrs, Attr{Name: name(a.Name), Value: []byte(a.Value)})
			}
		case xml.Comment:
			token = Token{Kind: Comment, Value: next}
		case xml.ProcInst:
			token = Token{Kind: Instruction, Name: &Name{Local: next.Target}, Value: next.Inst}
		}
		if len(text) > 0 {
			nodes.WriteString(notation(&Token{Kind: Text, Value: text}))
			text = nil
		}
		nodes.WriteString(notation(&token))
	}
}

func randomDocument(seed uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	g.element(0)
	return g.String()
}

func TestAgreesWithEncodingXML(t *testing.T) {
	for seed := range uint64(300) {
		document := randomDocument(seed)
		wantNodes(t, scan(t, document, Options{Strict: true}), standardNodes(t, document))
	}
}

func TestEntityReadsAsItsText(t *testing.T) {
	quote := strings.NewReplacer("&", "&#38;", `"`, "&#34;")
	for seed := range uint64(100) {
		content := "a" + randomDocument(seed) + "b"
		want := scan(t, "<r>1"+content+content+"2</r>", Options{}).nodes
		wantNodes(t, scan(t, `<!DOCTYPE r [<!ENTITY e "`+quote.Replace(content)+`">]><r>1&e;&e;2</r>`, Options{}), want)
	}
}

// A choppyReader gives pieces of random size.
type choppyReader struct {
	io.Reader
	*rand.Rand
}

func (c choppyReader) Read(b []byte) (int, error) {
	return c.Reader.Read(b[:min(len(b), 1+c.IntN(1<<c.IntN(18)))])
}

func TestSameTokensWhateverTheReadsAndEncoding(t *testing.T) {
	var b strings.Builder
	for seed := uint64(0); b.Len() < 4*bufferSize; seed++ {
		b.WriteString(randomDocument(seed))
	}
	long := strings.Repeat("등대 ", bufferSize/4)
	document := "\uFEFF<r>" + b.String() + long + "<a b='&lt;' c='" + long + "'/>&lt;" + long + b.String() + "</r>"
	want := record(t, New(strings.NewReader(document), Options{}))
	if want.text != document {
		t.Fatalf("the tokens do not give the text back: %s", want.err)
	}
	for seed, encoding := range []string{"UTF-8", "UTF-8", "UTF-8", "UTF-16LE", "UTF-32BE"} {
		r := choppyReader{strings.NewReader(encoded(t, document, encoding)), rand.New(rand.NewPCG(uint64(seed), 2))}
		if got := record(t, New(r, Options{})); got != want {
			t.Errorf("seed %d, %s: the tokens differ (error %q)", seed, encoding, got.err)
		}
	}
}

func TestRepairAndRecoveryLeaveAWellFormedDocumentAsItIs(t *testing.T) {
	documents := []string{"<script>&lt;<br/></script>", "<a><![CDATA[\n<?xml version='1.0'?>]]>\n<a>\n<a/></a></a><!-- <a/> -->"}
	for _, c := range wellFormed {
		documents = append(documents, c.document)
	}
	for seed := range uint64(200) {
		documents = append(documents, randomDocument(seed), damaged(randomDocument(seed), seed))
	}
	for _, document := range documents {
		checkLeniency(t, document, Options{})
	}
}

// damaged changes a few bytes of a document, which may well leave it well-formed.
func damaged(document string, seed uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 3))}
	for range 1 + g.IntN(2) {
		at := g.IntN(len(document))
		document = document[:at] + g.pick("", "<", ">", "&", "'", " ", "\x1b", "\xc3", "</a>", "<b>", "--", "x") + document[min(at+g.IntN(2), len(document)):]
	}
	return document
}

// checkLeniency checks that what is read at one level of leniency is read the same at the next.
func checkLeniency(t testing.TB, document string, o Options) {
	t.Helper()
	strict, recovering := o, o
	strict.Strict, recovering.Recover = true, true
	exact, repaired, recovered := scan(t, document, strict), scan(t, document, o), scan(t, document, recovering)
	// To the letter, ISO-8859-1 and declarations after an unread entity mean something else.
	if exact.err == "" && exact.warnings == "" && exact.text == document && repaired != exact {
		t.Errorf("%q is well-formed, but repair gives\n%+v, want\n%+v", document, repaired, exact)
	}
	if repaired.err == "" && recovered.nodes != repaired.nodes {
		t.Errorf("%q needs no recovery, but it gives\n%+v, want\n%+v", document, recovered, repaired)
	}
	if exact.err != "" && recovered.err == "" && recovered.warnings == "" {
		t.Errorf("%q is read without a warning, though %s", document, exact.err)
	}
}

func TestRecoveryKeepsTheWholeRecordsWhereverAFileIsCut(t *testing.T) {
	for seed := range uint64(30) {
		record := "<record>" + randomDocument(seed) + "</record>"
		for n := 0; n < len(record); n += 1 + len(record)/20 {
			wantNodes(t, scan(t, "<log><record/>"+record[:n], Options{Recover: true}), "<log><record></></>")
		}
	}
}
