package xinclude

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/internal/xml/xmlscan"
)

const declaration = ` xmlns:xi="` + xmlscan.XInclude + `"`

// read returns a.xml as it is with its inclusions, each text node in brackets, or else the error.
// In the files, XI stands for the declaration of the prefix xi.
func read(t *testing.T, files map[string]string, recover bool) string {
	outer := t.TempDir()
	root := filepath.Join(outer, "root")
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(strings.ReplaceAll(content, " XI", declaration)), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	text := strings.ReplaceAll(files["a.xml"], " XI", declaration)
	options := xmlscan.Options{File: filepath.Join(root, "a.xml"), Recover: recover, Resolver: xmlscan.NewFolderResolver(root, nil)}
	r := NewReader(xmlscan.New(strings.NewReader(text), options))
	var out, source strings.Builder
	for {
		token, err := r.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return filepath.ToSlash(strings.ReplaceAll(err.Error(), root+string(filepath.Separator), ""))
		}
		if token.Offset != int64(source.Len()) {
			t.Errorf("%s: a token is at %d, after %d bytes", text, token.Offset, source.Len())
		}
		source.Write(token.Raw)
		write(&out, token)
	}
	if source.String() != text {
		t.Errorf("got the source %s, want %s", &source, text)
	}
	for _, warning := range r.Warnings() {
		out.WriteString(" warning: " + warning.Cause)
	}
	return out.String()
}

func write(out io.Writer, token *xmlscan.Token) {
	switch token.Kind {
	case xmlscan.StartTag:
		fmt.Fprint(out, "<", token.Name.Local)
		for _, a := range token.Attrs {
			if a.Name.Space == xmlscan.XMLNS && a.Name.Local != "xi" {
				fmt.Fprintf(out, " xmlns:%s=%s", a.Name.Local, a.Value)
			} else if a.Name.Space != xmlscan.XMLNS {
				fmt.Fprintf(out, " %s=%s", a.Name.Local, a.Value)
			}
		}
		fmt.Fprint(out, ">")
	case xmlscan.EndTag:
		fmt.Fprint(out, "</>")
	case xmlscan.Text:
		fmt.Fprintf(out, "[%s]", token.Value)
	case xmlscan.Comment:
		fmt.Fprintf(out, "(%s)", token.Value)
	}
}

var others = map[string]string{
	"c.xml":          "<?xml version='1.0'?>\n<!--c-->\n<c>tide</c>\n",
	"my notes.txt":   "1 < 2",
	"empty.txt":      "",
	"latin.txt":      "caf\xe9",
	"sub/d.xml":      `<d XI><xi:include href="e.xml"/></d>`,
	"sub/e.xml":      `<!DOCTYPE e SYSTEM "e.dtd"><e>&x;</e>`,
	"sub/e.dtd":      `<!ENTITY x "deep">`,
	"parts.xml":      `<r xmlns:p="urn:p"><s id="one">1<p:t p:k="v"/></s><g xml:base="g/"><s xml:id="two">2</s></g><s k="3">3</s></r>`,
	"bad.xml":        "<a>\n</b>",
	"loop1.xml":      `<l XI><xi:include href="loop2.xml"/></l>`,
	"loop2.xml":      `<l XI><xi:include href="./loop1.xml"/></l>`,
	"../outside.xml": "<secret/>",
}

func withOthers(a string) map[string]string {
	files := maps.Clone(others)
	files["a.xml"] = a
	return files
}

func TestInclusions(t *testing.T) {
	for content, want := range map[string]string{
		`x<xi:include href="c.xml"/>y`:                                                                   "[x](c)<c>[tide]</>[y]",
		`x <xi:include href="my%20notes.txt" parse="text"> </xi:include> y`:                              "[x 1 < 2 y]",
		`x<xi:include href="empty.txt" parse="text"/>y<xi:include href="c.xml" xpointer="element(/1)"/>`: "[xy]<c>[tide]</>",
		`<xi:include href="latin.txt" parse="text" encoding="ISO-8859-1"/>`:                              "[café]",
		`<xi:include href="sub/d.xml"/>`:                                                                 "<d base=sub/d.xml><e>[deep]</></>",
		`<b xml:base="sub/"><xi:include href="e.xml"/></b>`:                                              "<b base=sub/><e>[deep]</></>",
		`<b xmlns="urn:b"><xi:include href="c.xml"/></b>`:                                                "<b xmlns:=urn:b>(c)<c xmlns:=>[tide]</></>",
		`<xi:include href="c.xml"><xi:fallback><xi:include href="no"/></xi:fallback></xi:include>`:       "(c)<c>[tide]</>",
		`x<xi:include href="no" xmlns:p="urn:p"> <i/><xi:fallback>y<p:f/></xi:fallback></xi:include>`:    "[xy]<f xmlns:p=urn:p></>",
		`<xi:include href="no"><xi:fallback><xi:include href="c.xml"/></xi:fallback></xi:include>`:       "(c)<c>[tide]</>",
		`<xi:include href="c.xml" xpointer="no"><xi:fallback>y</xi:fallback></xi:include>`:               "[y]",
		`<xi:include href="parts.xml" xpointer="one"/>`:                                                  "<s id=one>[1]<t k=v xmlns:p=urn:p></></>",
		`<xi:include href="parts.xml" xpointer="element(no) element(two)"/>`:                             "<s id=two base=g/>[2]</>",
		`<xi:include href="parts.xml" xpointer="element(/1/3)"/>`:                                        "<s k=3>[3]</>",
		`<xi:include href="parts.xml" xpointer="xpointer(//s/text())"/>`:                                 "[123]",
		`<xi:include href="parts.xml" xpointer="xpointer(/r/s[2]/node())"/>`:                             "[3]",
		`<xi:include href="parts.xml" xpointer="xpointer(//*[@k='3'])"/>`:                                "<s k=3>[3]</>",
		`<xi:include href="parts.xml" xpointer="xmlns(q=urn:p)xpointer(id('one')/q:t)"/>`:                "<t k=v xmlns:p=urn:p></>",
		`<xi:include href="sub/d.xml" xpointer="xpointer(/d/e)"/>`:                                       "<e base=sub/d.xml>[deep]</>",
		`<b id="b">1</b><xi:include xpointer="b"/>`:                                                      "<b id=b>[1]</><b id=b>[1]</>",
	} {
		if got := read(t, withOthers("<a XI>"+content+"</a>"), false); got != "<a>"+want+"</>" {
			t.Errorf("%s: got %s, want %s", content, got, want)
		}
	}
	if got, want := read(t, withOthers(`<xi:include XI href="c.xml"/>`), false), "(c)<c>[tide]</>"; got != want {
		t.Errorf("in place of the root: got %s, want %s", got, want)
	}
}

func TestFaults(t *testing.T) {
	for content, want := range map[string]string{
		`<xi:include href="no.xml"/>`:                             `a.xml:2:1: "no.xml" cannot be included: `,
		`<xi:include href="../outside.xml"/>`:                     "outside the document's folder",
		`<xi:include href="bad.xml"><xi:fallback/></xi:include>`:  "a.xml:2:1: bad.xml:2:",
		`<xi:include href="loop1.xml"/>`:                          "the includes form a loop: loop1.xml includes loop2.xml includes loop1.xml",
		`<xi:include href="a.xml"/>`:                              "the includes form a loop: a.xml includes a.xml",
		`<b id="b"><xi:include xpointer="b"/></b>`:                "the includes form a loop: a.xml#b includes a.xml#b",
		`<xi:include href="latin.txt" parse="text"/>`:             "cannot be included as text",
		`<xi:include href="c.xml" xpointer="no"/>`:                `the xpointer "no" finds nothing in c.xml`,
		`<xi:include href="c.xml" xpointer="xpointer(/c/..)"/>`:   "is not read",
		`<xi:include href="parts.xml" xpointer="xpointer(//*)"/>`: "inside one another",
		`<xi:include href="c.xml#x"/>`:                            "may not have a fragment",
		`<xi:fallback/>`:                                          "must stand directly in",
	} {
		if got := read(t, withOthers("<a XI>\n"+content+"</a>"), false); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", content, got, want)
		}
	}
}

func TestRecoveryLeavesOutWhatIsMissing(t *testing.T) {
	got := read(t, map[string]string{"a.xml": `<a XI>x<xi:include href="no.xml"/>y</a>`}, true)
	if !strings.HasPrefix(got, `<a>[xy]</> warning: "no.xml" cannot be included`) {
		t.Errorf("got %s", got)
	}
}

func TestGrowthIsBounded(t *testing.T) {
	files := map[string]string{"a.xml": `<xi:include XI href="0.xml"/>`, "12.xml": "<l/>"}
	for i := range 12 {
		files[fmt.Sprint(i, ".xml")] = "<l XI>" + strings.Repeat(fmt.Sprintf(`<xi:include href="%d.xml"/>`, i+1), 10) + "</l>"
	}
	if got := read(t, files, false); !strings.Contains(got, "limits.entity_growth") {
		t.Errorf("got %.200s", got)
	}
}
