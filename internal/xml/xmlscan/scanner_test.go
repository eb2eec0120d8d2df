package xmlscan

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

var wellFormed = []struct{ name, document, nodes string }{
	{"empty element", `<a/>`, `<a></>`},
	{"space in tags", "<a\n b = 'x\"' c=\"'\"\t></a\r\n>", `<a b="x\"" c="'"></>`},
	{"outside the root", "\uFEFF<?xml version='1.0' standalone='no'?>\n<!--c--><?p?><a/> <?q  r ?>", `<!"c"><?p ""><a></><?q "r ">`},
	{"one text node", `<a>x&amp;<![CDATA[<y>]]]><![CDATA[]]>&#x1F30A;&#65;]] ></a>`, `<a>"x&<y>]🌊A]] >"</>`},
	{"empty CDATA", `<a><![CDATA[]]></a>`, `<a></>`},
	{"line ends", "<a b='1\r\n2\r3\t4&#10;'>\r\n\r<![CDATA[\r\n]]>&#13;<!--\r\n--><?p a\rb?></a>", `<a b="1 2 3 4\n">"\n\n\n\r"<!"\n"><?p "a\nb"></>`},
	{"names beyond ASCII", `<등대 높이="3"><é·/></등대>`, `<등대 높이="3"><é·></></>`},
	{"namespace scope", `<a xmlns="u" b="1"><a xmlns=""/><p:a p:b="2" xmlns:p="v"><p:a xmlns:p="w"/><p:a/></p:a><a/></a>`,
		`<{u}a xmlns="u" b="1"><a xmlns=""></><{v}a {v}b="2" xmlns:p="v"><{w}a xmlns:p="w"></><{v}a></></><{u}a></></>`},
	{"xml:id", `<a xml:id="  k " xml:lang=" en"/>`, `<a xml:id="k" xml:lang=" en"></>`},
	{"XML 1.1", "<?xml version='1.1'?><a\u0085xmlns:p='' b='\u2028'>&#1;\r\u0085\u2028é</a>", `<a xmlns:p="" b=" ">"\x01\n\né"</>`},
	{"next line in XML 1.0", "<a>\u0085</a>", `<a>"\u0085"</>`},
	{"text across entities", `<!DOCTYPE a [<!ENTITY e "1<b>2&f;</b>3"><!ENTITY f "&#38;#60;"><!ENTITY z "">]><a>0&e;4&z;&e;<c>&z;</c></a>`,
		`<a>"01"<b>"2<"</>"341"<b>"2<"</>"3"<c></></>`},
	{"return in an entity", `<!DOCTYPE a [<!ENTITY e "&#13;&#10;">]><a b="&e;">&e;</a>`, `<a b="  ">"\r\n"</>`},
	{"first declaration binds", `<!DOCTYPE a [<!ENTITY e "1"><!ENTITY e "2"><!ATTLIST a b CDATA "&e;" b CDATA "3">]><a/>`, `<a b="1"></>`},
	{"defaults", `<!DOCTYPE a [<!ATTLIST a xmlns CDATA #FIXED "u" b (x|y) " x " c NMTOKENS #IMPLIED d CDATA "">]><a c=" 1  2 "><a b="y"/></a>`,
		`<{u}a c="1 2" xmlns="u" b="x" d=""><{u}a b="y" xmlns="u" d=""></></>`},
	{"parameter entity", `<!DOCTYPE a [<!ENTITY % p "<!ENTITY e ']>'>"> %p; <!-- ']> --><?p "]>?>]><a>&e;</a>`, `<a>"]>"</>`},
}

func TestWellFormed(t *testing.T) {
	for _, c := range wellFormed {
		t.Run(c.name, func(t *testing.T) {
			got := scan(t, c.document, Options{Strict: true})
			wantNodes(t, got, c.nodes)
			wantPart(t, "warnings", got.warnings, "")
		})
	}
}

var malformed = []struct{ document, err string }{
	{"", "1:1: the file is empty"},
	{"<!-- -->", "1:9: the file has no root element"},
	{"text", "1:1: got 't', want < to begin the root element: this does not look like XML"},
	{"{}", "1:1: got '{', want < to begin the root element: this looks like JSON"},
	{"<html><br></html>", "1:11: got </html>, but <br> from line 1 is still open; this looks like HTML"},
	{"<!doctype html><html/>", "1:1: <! must begin <!--, <![CDATA[ or <!DOCTYPE; this looks like HTML"},
	{"<a>&#xD83D;x</a>", "1:4: &#xD83D; refers to a character"},
	{"<a>&#xDE00;&#xD83D;</a>", "1:4: &#xDE00; refers to a character"},
	{"<a>\x00\x00", "1:6: the file ends, but <a>"},
	{"<a>\n <b>\r\n\r</a>", "4:1: got </a>, but <b> from line 2 is still open"},
	{"<a>\n등대", "2:3: the file ends, but <a> from line 1 is still open"},
	{"</a>", "1:1: an end tag, but no element is open"},
	{"<a b='1' b='2'/>", "1:10: the attribute b is given twice"},
	{"<a b='1'c='2'/>", "1:9: got 'c', want a space"},
	{"<a b=1/>", "1:6: got '1', want quotes"},
	{"<a b/>", "1:5: got '/', want ="},
	{"<a b='1", "1:1: the file ends inside a tag"},
	{"<a>&#99999999999999999999;</a>", "1:4: &#999"},
	{"<a>&own;</a>", "1:4: the entity &own; is not declared"},
	{"<a><![CDATA[</a>", "1:4: the file ends inside a CDATA section"},
	{"<a>\uFFFF</a>", "1:4: the character U+FFFF is not allowed"},
	{"<?xml version='2.0'?><a/>", "1:1: XML version"},
	{"<a><?xml version='1.0'?></a>", "1:4: an XML declaration may stand only at the very start"},
	{"<a:b:c/>", "1:2: the name a:b:c misuses the colon"},
	{"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:39: in the entity &e;: the entity e refers to itself"},
	{"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "1:39: in the entity &e;: it ends, but <b> is still open"},
	{"<!DOCTYPE a [<!ENTITY e '</a>'>]><a>&e;", "1:40: in the entity &e;: an end tag for an element that began outside"},
	{"<!DOCTYPE a [<!ENTITY e 'x'>]><a>&nbsp;</a>", "1:34: the entity &nbsp; is not declared"},
	{"<!DOCTYPE a SYSTEM 'gone.dtd'><a>&notes;</a>", `1:34: the entity &notes; is not declared, and the DTD "gone.dtd" was not read: external resources`},
	{"<!DOCTYPE a><!DOCTYPE a><a/>", "1:13: a DOCTYPE may stand only once"},
}

func TestMalformed(t *testing.T) {
	for _, c := range malformed {
		wantPart(t, c.document, scan(t, c.document, Options{}).err, "a.xml:"+c.err)
	}
}

func TestSurrogatePairsAreJoinedWithOneWarning(t *testing.T) {
	const document = "<a b='&#55356;&#57098;'>&#xD83C;&#xDF0A;!</a>"
	got := scan(t, document, Options{})
	wantNodes(t, got, `<a b="🌊">"🌊!"</>`)
	if strings.Count(got.warnings, "surrogates") != 1 {
		t.Errorf("got the warnings %q", got.warnings)
	}
	wantPart(t, "strict", scan(t, document, Options{Strict: true}).err, "1:7: &#55356; refers to a character")
}

func TestTokenFields(t *testing.T) {
	const doctype = `<!DOCTYPE r [<!ELEMENT r (a,(b|(b,c)),a)><!ENTITY m "<c k='1'/>y">` +
		`<!ATTLIST a i ID #IMPLIED j IDREF #IMPLIED k IDREFS "p q">]>`
	_, got, _ := strings.Cut(scan(t, doctype+`<r><a i="n" j=" n"/><b><![CDATA[v]]></b>x&m;z</r>`, Options{}).tokens, "\n")
	const want = `StartTag "<r>" <r> -1 false false
StartTag "<a i=\"n\" j=\" n\"/>" <a i="n" j="n" k="p q"> -1 false true 3-8@6:1 9-15@-1:2 -1--1@-1:3
EndTag "" </> -1 false false
StartTag "<b>" <b> -1 false false
Text "<![CDATA[v]]>" "v" 9 false false
EndTag "</b>" </> -1 false false
Text "x" "x" 0 false false
StartTag "&m;" <c k="1"> -1 true false -1--1@-1:0
EndTag "" </> -1 true false
Text "z" "yz" -1 true false
EndTag "</r>" </> -1 false false
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPlacesSurviveTheBuffer(t *testing.T) {
	document := "<r>\r\n<a>" + strings.Repeat("<b/>\r\n", 40_000) + strings.Repeat("<é/>", 40_000) + "</r>"
	err := drain(New(strings.NewReader(document), Options{File: "a.xml"}))
	const want = "a.xml:40002:160001: got </r>, but <a> from line 2 is still open; --recover reads past this"
	if err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestLine(t *testing.T) {
	s := New(strings.NewReader("<r>"+strings.Repeat("<a/>\n", 30_000)+"</r>"), Options{})
	line := 0
	for token, err := s.Next(); err == nil; token, err = s.Next() {
		if token.Kind == StartTag && s.Depth() == 2 {
			if line++; s.Line() != line {
				t.Fatalf("got line %d, want %d", s.Line(), line)
			}
		}
	}
	if line != 30_000 {
		t.Errorf("got %d elements", line)
	}
}

func TestReadErrorIsKept(t *testing.T) {
	broken := errors.New("the disk is gone")
	for _, start := range []string{"", "<a>x", "<a b='", "<a/>", "<?xml version='1.0' encoding='latin1'?><a>"} {
		s := New(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), Options{})
		if err := drain(s); !errors.Is(err, broken) {
			t.Errorf("after %q: got %v", start, err)
		}
	}
}

func TestResetLeavesNothingBehind(t *testing.T) {
	s := New(nil, Options{})
	for _, before := range malformed {
		for _, c := range wellFormed {
			s.Reset(strings.NewReader(before.document), Options{})
			if drain(s) == nil {
				t.Fatalf("%q was accepted", before.document)
			}
			s.Reset(strings.NewReader(c.document), Options{})
			wantNodes(t, record(t, s), c.nodes)
		}
	}
}
