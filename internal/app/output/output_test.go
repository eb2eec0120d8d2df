package output

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"xmledge/internal/model/result"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// stored returns the document node of /data/a.xml.
func stored(t testing.TB, blockBytes int, source string) tree.Node {
	t.Helper()
	fixture := storetest.New(t, blockBytes)
	fixture.Put("/data/a.xml", source)
	return fixture.Root("/data/a.xml")
}

func named(root tree.Node, name string) tree.Node {
	for _, node := range storetest.Nodes(root) {
		if node.Path().Step() == name {
			return node
		}
	}
	panic("no " + name)
}

func written(t testing.TB, options Options, items ...langs.Item) string {
	t.Helper()
	var text strings.Builder
	w, err := New(t.Context(), new(langs.Env), &text, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, item := range items {
		err = errors.Join(err, w.Write(item))
	}
	if err = w.End(err); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func text(value string) langs.Atom    { return langs.Atom{Type: "xs:string", Value: value} }
func integer(value string) langs.Atom { return langs.Atom{Type: "xs:integer", Value: value} }

func TestFormats(t *testing.T) {
	root := stored(t, 0, "<world>\n<city id='s'><name>Seoul &amp; 서울</name></city></world>")
	city, name := named(root, "city"), named(root, "name")
	items := []langs.Item{integer("3"), name, named(root, "@id")}
	hit := langs.Hit{Node: name, Score: 1.5, Snippet: "Seoul & 서울", Marks: [][2]int{{0, 5}}, Fields: []langs.Field{{Name: "who", Values: []string{"a", "b"}}}}
	columns := []string{"n", "what", "gone"}
	rows := []langs.Item{
		langs.Row{Names: columns, Items: []langs.Item{integer("7"), text("서울"), nil}},
		langs.Row{Names: columns, Items: []langs.Item{integer("120"), result.List{"x", "y"}, text("z")}},
	}
	const nameMembers = `"type":"element","value":"Seoul & 서울","xml":"<name>Seoul &amp; 서울</name>","file":"/data/a.xml","line":2,"label":"1.2.1","path":"/world[1]/city[1]/name[1]"`
	for _, c := range []struct {
		format string
		items  []langs.Item
		want   string
	}{
		{"text", items, "3\n<name>Seoul &amp; 서울</name>\nid=\"s\"\n"},
		{"text", []langs.Item{hit}, "a.xml:2: /world[1]/city[1]/name[1]\n  Seoul & 서울\n  who: a; b\n"},
		{"text", rows, "  n  what  gone\n  7  서울\n120  x; y  z\n"},
		{"text", []langs.Item{langs.Row{Names: []string{"n", "c"}, Items: []langs.Item{name, city}}}, "n             c\nSeoul & 서울  a.xml:2: /world[1]/city[1]\n"},
		{"text", nil, ""},
		{"jsonl", items[:2], `{"type":"xs:integer","value":"3"}` + "\n{" + nameMembers + "}\n"},
		{"jsonl", []langs.Item{hit}, "{" + nameMembers + `,"score":1.5,"snippet":"Seoul & 서울","fields":{"who":["a","b"]}}` + "\n"},
		{"jsonl", []langs.Item{langs.Row{Names: []string{"n"}, Items: []langs.Item{name}}}, `{"n":{` + nameMembers + "}}\n"},
		{"json", rows, "[\n" + `{"n":7,"what":"서울","gone":null},` + "\n" + `{"n":120,"what":["x","y"],"gone":"z"}` + "\n]\n"},
		{"json", nil, "[]\n"},
		{"xml", items, "<results>\n<item type=\"xs:integer\">3</item>\n<name>Seoul &amp; 서울</name>\n<item type=\"attribute\" name=\"id\">s</item>\n</results>\n"},
		{"xml", rows[:1], "<results>\n<row><column name=\"n\">7</column><column name=\"what\">서울</column></row>\n</results>\n"},
		{"xml", nil, "<results/>\n"},
		{"csv", items[:2], "type,value,file,line,label,path\nxs:integer,3,,,,\nelement,Seoul & 서울,/data/a.xml,2,1.2.1,/world[1]/city[1]/name[1]\n"},
		{"csv", []langs.Item{hit}, "score,snippet,file,line,label,path,who\n1.5,Seoul & 서울,/data/a.xml,2,1.2.1,/world[1]/city[1]/name[1],\"a; b\"\n"},
		{"csv", rows, "n,what,gone\n7,서울,\n120,\"x; y\",z\n"},
		{"csv", nil, "n,what,gone\n"},
	} {
		if got := written(t, Options{Format: c.format, Folder: "/data", Columns: columns}, c.items...); got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.format, got, c.want)
		}
	}
}

func TestCSVGuardsFormulas(t *testing.T) {
	for value, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", " \t=A1": "' \t=A1", "-Inf": "'-Inf",
		"-5": "-5", "+1.5e3": "+1.5e3", "a=b": "a=b", "say \"x\",\nthen": "say \"x\",\nthen", "": "",
	} {
		row := langs.Row{Names: []string{"=name"}, Items: []langs.Item{text(value)}}
		guarded, err := csv.NewReader(strings.NewReader(written(t, Options{Format: "csv"}, row))).ReadAll()
		if err != nil || guarded[0][0] != "'=name" || guarded[1][0] != want {
			t.Errorf("%q: got %q, %v; want %q", value, guarded, err, want)
		}
		raw, err := csv.NewReader(strings.NewReader(written(t, Options{Format: "csv", Raw: true}, row))).ReadAll()
		if err != nil || raw[1][0] != value {
			t.Errorf("%q raw: got %q, %v", value, raw, err)
		}
	}
}

func TestCSVGuardsFormulasInsideCells(t *testing.T) {
	for _, c := range []struct {
		delimiter   Delimiter
		value, want string
	}{
		{',', "a;=1+1", "a;'=1+1"}, {',', `a; "@x;+A1`, `a; "'@x;'+A1`}, {',', "a\r\n-2+3", "a\r\n'-2+3"},
		{',', "a,=1+1", "a,=1+1"}, {',', "a;-5\n-1.5,2 -3", "a;-5\n-1.5,2 -3"},
		{';', "a,=1;=2", "a,'=1;=2"}, {'\t', "a,=1;=2\tb", "a,'=1;'=2\tb"}, {'|', "a|b", "a|b"},
	} {
		options := Options{Format: "csv", Delimiter: c.delimiter}
		reader := csv.NewReader(strings.NewReader(written(t, options, text(c.value))))
		reader.Comma = rune(c.delimiter)
		// The reader drops the CR of a line end.
		if got, err := reader.ReadAll(); err != nil || got[1][1] != strings.ReplaceAll(c.want, "\r", "") {
			t.Errorf("%q with %s: got %q, %v; want %q", c.value, c.delimiter, got, err, c.want)
		}
	}
	large := named(stored(t, 4096, "<r>"+strings.Repeat("<p>a;</p><p> </p><p>-1</p><p>+x</p>", 3000)+"</r>"), "r")
	if got := strings.Count(written(t, Options{Format: "csv"}, large), "a; '-1+x"); got != 3000 {
		t.Errorf("%d of 3000 formulas that span texts are guarded", got)
	}
}

func TestLargeNodes(t *testing.T) {
	root := stored(t, 4096, "<r>=sum"+strings.Repeat("<p>등대 \"light\"</p>\n", 6000)+"</r>")
	element := named(root, "r")
	var got struct {
		Value, XML string
		Truncated  bool
	}
	if err := json.Unmarshal([]byte(written(t, Options{Format: "jsonl"}, element)), &got); err != nil || got.Value != element.String() || got.XML != element.XML() {
		t.Errorf("the element did not come back whole from JSON: %v", err)
	}
	got.XML = ""
	err := json.Unmarshal([]byte(written(t, Options{Format: "jsonl"}, langs.Hit{Node: element, Score: math.Inf(1)})), &got)
	if err != nil || !got.Truncated || got.XML != "" || len(got.Value) > result.LargeHitValue || len(got.Value) < result.LargeHitValue-3 || !strings.HasPrefix(element.String(), got.Value) {
		t.Errorf("the hit has %d bytes of value and %d of XML, truncated %v: %v", len(got.Value), len(got.XML), got.Truncated, err)
	}
	records, err := csv.NewReader(strings.NewReader(written(t, Options{Format: "csv"}, element))).ReadAll()
	if err != nil || records[1][1] != "'"+element.String() {
		t.Errorf("the element did not come back whole and guarded from CSV: %v", err)
	}
}

func TestNoControlCharacterReachesATerminal(t *testing.T) {
	const hostile = "a\x1b]0;b\x07\r\u009b\x7f\xff\u202e"
	root := stored(t, 0, "<?xml version='1.1'?><r k='&#x1b;'>&#x1b;[2J&#x9b;<!--\u202e--></r>")
	items := []langs.Item{text(hostile), root, named(root, "text()"), langs.Hit{Node: named(root, "r"), Snippet: hostile},
		langs.Row{Names: []string{hostile}, Items: []langs.Item{text(hostile)}}}
	echo := func(_ context.Context, _ *langs.Env, w io.Writer) (result.Encoder, error) { return echoEncoder{w}, nil }
	plugins := map[string]result.Format{"echo": echo}
	for _, format := range result.FormatNames(plugins) {
		got := written(t, Options{Format: format, Terminal: true, Raw: true, Plugins: func() map[string]result.Format { return plugins }}, items...)
		if strings.ContainsAny(got, "\x1b\x07\r\u009b\x7f\u202e") || strings.Contains(got, "\xff") || got == "" {
			t.Errorf("%s: got %q", format, got)
		}
	}
	if got := written(t, Options{}, items[0]); got != `a\x1b]0;b\x07\x0d\u009b\x7f\xff\u202e`+"\n" {
		t.Errorf("piped text: got %q", got)
	}
	if got := written(t, Options{Raw: true}, items[0]); got != hostile+"\n" {
		t.Errorf("raw piped text: got %q", got)
	}
	if err := xml.Unmarshal([]byte(written(t, Options{Format: "xml"}, items[0], items[4])), new(struct{})); err != nil {
		t.Error(err)
	}
}

type echoEncoder struct{ w io.Writer }

func (e echoEncoder) Encode(item langs.Item) error {
	_, err := fmt.Fprintln(e.w, item)
	return err
}

func (echoEncoder) End(bool) error { return nil }

func TestGuardTakesAnyPieces(t *testing.T) {
	const source = "등대\r\n\u009b\r𝄞\xe4\xb8"
	var got strings.Builder
	guard := Guard(&got)
	for i := range len(source) {
		guard.Write([]byte{source[i]})
	}
	if guard.Close(); got.String() != "등대\r\n"+`\u009b\x0d𝄞\xe4\xb8` {
		t.Errorf("got %q", got.String())
	}
}

func TestColourAddsOnlyColour(t *testing.T) {
	root := stored(t, 0, `<r k="a>b" e=""><!-- <"> --><?pi a>b?>x<e/></r>`)
	coloured := written(t, Options{Colour: true}, root, langs.Hit{Node: named(root, "e"), Snippet: "a b", Marks: [][2]int{{2, 3}, {1, 9}}})
	if got, want := regexp.MustCompile("\x1b[^m]*m").ReplaceAllString(coloured, ""), root.XML()+"\n/data/a.xml:1: /r[1]/e[1]\n  a b\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, want := range []style{blue + `<!-- <"> -->` + plain, plain + "x" + blue, green + `"a&gt;b"`, boldRed + "b" + plain} {
		if !strings.Contains(coloured, string(want)) {
			t.Errorf("%q lacks %q", coloured, want)
		}
	}
}

func TestAFailedOutputIsLeftOpen(t *testing.T) {
	cause := errors.New("the query failed")
	for format, want := range map[string]string{"json": "[\n{\"type\":\"xs:integer\",\"value\":\"1\"}\n", "xml": "<results>\n<item type=\"xs:integer\">1</item>\n"} {
		var got strings.Builder
		w, _ := New(t.Context(), new(langs.Env), &got, Options{Format: format})
		if err := errors.Join(w.Write(integer("1")), w.End(cause)); !errors.Is(err, cause) || got.String() != want {
			t.Errorf("%s: got %q, %v", format, got.String(), err)
		}
	}
}

func TestAFailedWriteStopsTheResults(t *testing.T) {
	for _, format := range result.FormatNames(nil) {
		reader, writer := io.Pipe()
		reader.Close()
		w, _ := New(t.Context(), new(langs.Env), writer, Options{Format: format})
		if err := w.Write(text(strings.Repeat("x", 100_000))); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func BenchmarkNodes(b *testing.B) {
	var names []langs.Item
	for _, node := range storetest.Nodes(stored(b, 0, "<r>"+strings.Repeat("<city id='c'>\n<name>Seoul</name></city>\n", 50_000)+"</r>")) {
		if node.Name().Local == "name" {
			names = append(names, node)
		}
	}
	for _, format := range result.FormatNames(nil) {
		b.Run(format, func(b *testing.B) {
			w, _ := New(b.Context(), nil, io.Discard, Options{Format: format})
			for i := 0; b.Loop(); i++ {
				if err := w.Write(names[i%len(names)]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
