package xmlscan

import (
	"strings"
	"testing"
)

// A flawed document is read as nodes, with a warning that holds the text of warning.
type flawed struct{ document, nodes, warning string }

const (
	declared   = "<?xml version='1.0'?>"
	undeclared = "{urn:xmledge:undeclared:"
)

var repaired = []flawed{
	{"<a>R&D &amp; ?x=1&y=2&#top &</a>", `<a>"R&D & ?x=1&y=2&#top &"</>`, "1:5: & begins no reference; read as the character itself (here and at 3 later places)"},
	{"<a b='&amp;\r\n\r\nx&y=&amp;'/>", `<a b="&  x&y=&"></>`, "3:2: & begins no reference"},
	{"<a>1 < 2 <=3<4 <<b/>< </a>", `<a>"1 < 2 <=3<4 <"<b></>"< "</>`, "1:6: < begins no tag"},
	{"<a><me@example.org> a<b && c>d <http://x/> <!? <? i<n</a>", `<a>"<me@example.org> a<b && c>d <http://x/> <!? <? i<n"</>`, "1:4: < begins no tag"},
	{"<a> <x and y</a>", `<a>" <x and y"</>`, "1:5: < begins no tag"},
	{"<a b='1 < 2' c=\"<i>x</i>\"/>", `<a b="1 < 2" c="<i>x</i>"></>`, "1:9: < is not allowed in an attribute value"},
	{"<a>x]]>y</a>", `<a>"x]]>y"</>`, "1:5: ]]> is not allowed in text"},
	{"<a><!-- run --fast ---></a>", `<a><!" run --fast -"></>`, "1:13: -- is not allowed inside a comment"},
	{"<a b='\x1b'>\n\x00\x0b<![CDATA[\x01]]></a>", `<a b="\x1b">"\n\x00\v\x01"</>`, "1:7: a control character is not allowed in XML; it is kept (here and at 3 later places)"},
	{"<a b='\x1b'>long enough for a word at a time</a>", `<a b="\x1b">"long enough for a word at a time"</>`, "1:7: a control character"},
	{"<a b='&#1;'>&#27;&#x0;</a>", `<a b="\x01">"\x1b\x00"</>`, "1:7: a reference to a control character"},
	{"<?xml version='1.1'?><a>\u0080</a>", `<a>"\u0080"</>`, "1:25: XML 1.1 allows"},
	{"<p:a><b xmlns:p='u'/><b p:c=''/></p:a>", "<" + undeclared + `p}a><b xmlns:p="u"></><b ` + undeclared + `p}c=""></></>`, "1:1: the prefix p is not declared"},
	{"<a xsi:nil='true'><xs:b/></a>", `<a {http://www.w3.org/2001/XMLSchema-instance}nil="true"><{http://www.w3.org/2001/XMLSchema}b></></>`, "1:4: the prefix xsi"},
	{"<a xmlns:p=''/>", `<a xmlns:p=""></>`, "1:4: the prefix p is declared with an empty namespace"},
	{`<a k='&lt;' j='' k="&#60;"/>`, `<a k="<" j=""></>`, "1:18: the attribute k is given twice"},
	{"<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", `<a xmlns:p="u" xmlns:q="u" {u}b=""></>`, "1:35: p:b and q:b are the same attribute"},

	{"<!DOCTYPE a [\r\n<!ELEMENT a (b,c|d)><!ENTITY e 'x'>]><a>&e;</a>", `<a>"x"</>`, "2:17: the DTD is malformed: got '|'"},
	{"<!DOCTYPE a [<!ATTLIST a k CDATA #IMPLIED\n<!ELEMENT a EMPTY>\n j CDATA #IMPLIED>\n<!ATTLIST a d CDATA 'v'>]><a/>", `<a d="v"></>`, "2:1: the DTD is malformed"},
	{"<!DOCTYPE a [<!ENTITY f 'open><!ENTITY e \"x\">]>\n<a b='1'>&e;<![CDATA[]]></a>", `<a b="1">"x"</>`, "the DTD is malformed"},
	{"<!DOCTYPE a [<!-- a -- b --><!ENTITY e 'AT&T 100%'>]><a>&e;</a>", `<a>"AT&T 100%"</>`, "-- is not allowed inside a comment"},

	{"<a/>\nmade in <b>0.2</b> s \xff", `<a></>`, "2:1: there is text after the root element (22 bytes passed over)"},
	{"<r/><script>if (a<b) w('<r/>')</script><div>x</div>", `<r></>`, "1:5: there is text after the root element"},
	{"<r/>\n<br />\n<b>Warning</b>: on line <b>3</b><br />", `<r></>`, "2:1: there is text after"},
	{"<r/>\n<!DOCTYPE html>\n<html><body><p>Error</body></html>", `<r></>`, "2:1: there is text after"},
	{"dumper 2.1 <c>\n\n<a/>", `<a></>`, "1:1: there is text before the root element"},
	{"caf\xe9\n<?xml version='1.0' encoding='latin1'?><a>\xe9</a>", `<a>"é"</>`, "1:1: there is text before"},
	{"<!--\xe9--><?xml version='1.0' encoding='latin1'?><a/>", `<!"é"><a></>`, "1:9: the XML declaration does not come first"},
	{"<a>x</a>\r\n\x1a", `<a>"x"</>`, "2:1: there are zero bytes, control characters"},
	{"<?xml version='1.1'?><a/>\x1a" + strings.Repeat("\x00", 2*bufferSize) + "\n", `<a></>`, "zero bytes"},

	{"<a/>\n<!--c--><b>1</b><a/>", `<a></><!"c"><b>"1"</><a></>`, "2:9: a further root element begins here; the file is read as one document with several roots (here and at 1 later place)"},
	{"<a/>\x00<a/>\x00\uFEFF" + declared + "<a/>", `<a></><a></><a></>`, "1:5: there are zero bytes"},
	{declared + "<!DOCTYPE a [<!ENTITY e '1'><!ATTLIST a k CDATA 'v'>]><a>&e;</a><a>&e;</a><!DOCTYPE a [<!ENTITY e '2'>]><a>&e;</a>" + declared + "<a/>",
		`<a k="v">"1"</><a k="v">"1"</><a>"2"</><a></>`, "a further root element"},
	{"<a>é</a><?xml version='1.0' encoding='US-ASCII'?><a>e</a>" + declared, `<a>"é"</><a>"e"</>`, "last document has no root"},

	{"\n<?xml version='1.0' encoding='latin1'?><a>\xe9</a>", `<a>"é"</>`, "space before the XML declaration"},
	{"<?xml version='1.0' encoding='UTF-16'?><a>é</a>", `<a>"é"</>`, "the bytes are UTF-8"},
	{"\uFEFF<?xml version='1.0' encoding='latin1'?><a>é</a>", `<a>"é"</>`, "the bytes are UTF-8"},
	{"<\x00a\x00>\x00\xe9\x00<\x00/\x00a\x00>\x00", `<a>"é"</>`, "no byte order mark"},
	{"<?xml version='1.0' encoding='IBM-1047'?><a>é</a>", `<a>"é"</>`, "the bytes are UTF-8"},
	{"<!DOCTYPE a SYSTEM 'gone.dtd'><a b='&eacute;'>&LT;&semi;</a>", `<a b="é">"<;"</>`, "&eacute; is not declared"},
	{"<a>&mdash;</a>", `<a>"—"</>`, "&mdash; is not declared"},
}

func TestRepairsAreWarnedOfAndStrictRefusesThem(t *testing.T) {
	for _, c := range repaired {
		got := scan(t, c.document, Options{})
		wantNodes(t, got, c.nodes)
		wantPart(t, c.document, got.warnings, c.warning)
		if recovered := scan(t, c.document, Options{Recover: true}); recovered != got {
			t.Errorf("%q: recovery gives\n%+v, and repair\n%+v", c.document, recovered, got)
		}
		if err := scan(t, c.document, Options{Strict: true, Recover: true}).err; err == "" || strings.Contains(err, "--recover") {
			t.Errorf("%q: strict gives the error %q", c.document, err)
		}
	}
}

var recovered = []flawed{
	{"<a b='\xe2\x82'>caf\xc3</a>", "<a b=\"\uFFFD\">\"caf\uFFFD\"</>", "1:7: these bytes are not valid UTF-8; read as U+FFFD (2 bytes passed over)"},
	{"<a>\uFFFF&#xD83D;x</a>", "<a>\"\uFFFD\uFFFDx\"</>", "&#xD83D; refers to a character"},
	{"<a b='&own;'>1&own;2</a>", `<a b="&own;">"1&own;2"</>`, "1:15: the entity &own; is not declared; left as written"},
	{"<!DOCTYPE a [<!ENTITY e SYSTEM 'x'>]><a>&e;</a>", `<a>"&e;"</>`, "which was not read"},
	{"<r><n><b>2</n></b><n>3</n></r>", `<r><n><b>"2"</></><n>"3"</></>`, "1:11: got </n>, but <b> is still open; it ends here"},
	{"<r>a</b>c</b></r>", `<r>"ac"</>`, "1:10: the end tag </b> matches no open element (4 bytes passed over)"},
	{"<r><Name>a</name><b></b x></r>", `<r><Name>"a"</><b></></>`, "taken as its end"},
	{"<r/></r>", `<r></>`, "1:5: an end tag, but no element is open"},
	{"<r>a<!bad>b<?xml version='1.0'?><!DOCTYPE c [<!ENTITY e ''>]><c/></r>", `<r>"ab"<c></></>`, `1:5: "<!bad>" cannot stand here`},
	{"<?xml version='1.0' encoding='latin1' standalone='true'?><r>\xe9</r>", `<r>"é"</>`, "standalone must be"},
	{"<r><!-- a <!-- b --></r>", `<r><!" a <!-- b "></>`, "another comment begins"},

	{"<r App Version='2' v='1'/>", `<r Version="2" v="1"></>`, "1:1: got 'V', want = and a value after the attribute App; the rest of the tag is read (3 bytes passed over)"},
	{`<r a=1 b="2"c="3" d="the "big" one" @e="x" f=g/>`, `<r a="1" b="2" c="3" d="the \"big\" one" f="g"></>`, "(6 bytes passed over)"},
	{`<r><a k="1" b="open>x</a><c d="1"/></r>`, `<r><a k="1">"x"</><c d="1"></></>`, "< in the value"},
	{`<r><a k="1"<b/></a></r>`, `<r><a k="1"><b></></></>`, "got '<'"},
	{"<r k='1' k='2'/>", `<r k="1"></>`, "1:10: the attribute k is given twice, with different values; the first is kept"},

	{"10:00 got <m><i>1</i></m>\n10:01 a < b at X.<init>(List<T>)\n10:02 got <b>2</b> ok\n", `<m><i>"1"</></><b>"2"</>`, "2:1: the XML stands among other text (42 bytes passed over)"},
	{"<a>1</a>\nnoise\n<b>2</b>", `<a>"1"</><b>"2"</>`, "2:1: the XML stands among"},
	{"<e>1</e>\n<e><n>cut\n<e>3</e>", `<e>"1"</><e><n>"cut\n"</></><e>"3"</>`, "3:1: another record begins, but <n> is still open"},
	{declared + "<log><r/>\n" + declared + "<log><r/></log>", `<log><r></>"\n"</><log><r></></>`, "2:1: another record begins"},

	{"<run><h><i>1</i></h>\n<h><i>2</i><i>3", `<run><h><i>"1"</></>"\n"</>`, "2:1: the file ends, but <run> from line 1 is still open; only whole records are kept (15 bytes passed over)"},
	{"<log><r/><r/>\n", `<log><r></><r></></>`, "only whole records are kept"},
	{"<log><r/><r k='", `<log><r></></>`, "(6 bytes passed over)"},
	{"<log><r/><r>caf\xc3", `<log><r></></>`, "(7 bytes passed over)"},
	{"<run><info/><h><i>1</i>", `<run><info></></>`, "only whole records"},
	{"<rss><ch><t>x</t><i>1</i><i><t>2</t><![CDATA[", `<rss><ch><t>"x"</><i>"1"</></></>`, "<ch> from line 1 is still open"},
	{"<osm><node id='1'/><node id='2'/><way><nd/><nd/>", `<osm><node id="1"></><node id="2"></></>`, "only whole records"},
	{"<r><e>1</e><e>2<e>3</e><e>4", `<r><e>"1"</><e>"2"<e>"3"</></></>`, "only whole records"},
	{"<e>1</e><e>2</e><e><n/><n/>", `<e>"1"</><e>"2"</>`, "1:17: the file ends inside a record"},
}

func TestRecoveryIsOfferedAndWarnsAtEachPlace(t *testing.T) {
	for _, c := range recovered {
		got := scan(t, c.document, Options{Recover: true})
		wantNodes(t, got, c.nodes)
		wantPart(t, c.document, got.warnings, c.warning)
		wantPart(t, c.document, scan(t, c.document, Options{}).err, "--recover")
	}
}

func TestWarningsAreBoundedAndCountTheRest(t *testing.T) {
	s := New(strings.NewReader("<r>"+strings.Repeat("</x>", 100)+numbered("&e%d;%d", 100)+"</r>"), Options{Recover: true})
	must(t, drain(s))
	var places, passed int64
	for _, warning := range s.Warnings() {
		places, passed = places+1+warning.Later, passed+warning.Passed
	}
	if len(s.Warnings()) != doubtfulPlaces+maxCauses || places != 200 || passed != 400 {
		t.Errorf("%d warnings count %d places and %d bytes", len(s.Warnings()), places, passed)
	}
}

type growth bool

func (g growth) Growing() bool { return bool(g) }

func TestAGrowingFileGivesItsWholeRoots(t *testing.T) {
	const whole, last = "<e>1</e>\n<e>2</e>\n", declared + "<!DOCTYPE e [<!ENTITY x 'y'>]><e k='v'><n>é&x;</n><!--c--></e>"
	for n := 1; n < len(last); n++ {
		wantNodes(t, scan(t, whole+last[:n], Options{Growth: growth(true)}), `<e>"1"</><e>"2"</>`)
	}
	wantPart(t, "closed", scan(t, whole+"<e>3", Options{Growth: growth(false)}).err, "--recover")
	wantPart(t, "one root", scan(t, "<e>1</e><e>2", Options{Growth: growth(true)}).err, "--recover")
}

func TestALongFileIsCutAtItsLastWholeRecord(t *testing.T) {
	const record, count = "<e><n>1</n><n>2</n></e>", 2 * tailBytes / 20
	s := New(strings.NewReader("<r><all>"+strings.Repeat(record, count)+record[:19]), Options{Recover: true})
	records := 0
	for token, err := s.Next(); err == nil; token, err = s.Next() {
		if token.Kind == StartTag && token.Name.Local == "e" {
			records++
		}
	}
	if records != count || s.Depth() != 0 || cap(s.store) > 3*tailBytes {
		t.Errorf("got %d records of %d, with %d elements open and a buffer of %d bytes", records, count, s.Depth(), cap(s.store))
	}
}

func TestAGivenEncodingServesOnlyWhereTheLabelIsDisproved(t *testing.T) {
	far := strings.Repeat("<b/>", 300_000)
	for _, c := range []struct {
		document, text, encoding string
		recover                  bool
	}{
		{labelled("UTF-8", "\xbc \xa4"), "Œ €", "ISO-8859-15", false},
		{labelled("US-ASCII", "\xa4"), "€", "ISO-8859-15", false},
		{labelled("UTF-8", "é\xa4"), "Ã©€", "ISO-8859-15", false},
		{labelled("UTF-8", far+"\xa4"), "€", "ISO-8859-15", false},
		{labelled("UTF-8", far+"€"), "€", "UTF-8", false},
		{labelled("UTF-8", "€"), "€", "UTF-8", false},
		{labelled("latin1", "\xa4"), "¤", "windows-1252", false},
		{labelled("UTF-8", "ééé\xc3"), "ééé\uFFFD", "UTF-8", true},
	} {
		s, text := New(strings.NewReader(c.document), Options{Encoding: "latin9", Recover: c.recover}), ""
		for token, err := s.Next(); err == nil; token, err = s.Next() {
			text += string(token.Value)
		}
		if warned := len(s.Warnings()) > 0; text != c.text || s.Encoding() != c.encoding || warned != (c.encoding == "ISO-8859-15" || c.recover) {
			t.Errorf("%.60q: got %q in %s, with the warnings %v", c.document, text, s.Encoding(), s.Warnings())
		}
	}
}

func TestALaterDocumentInAnotherEncodingIsRefused(t *testing.T) {
	wantPart(t, "error", scan(t, labelled("latin1", "\xe9")+labelled("UTF-8", "é"), Options{}).err, "declares the encoding UTF-8, but the file began in windows-1252")
}
