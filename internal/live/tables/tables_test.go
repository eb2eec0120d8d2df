package tables

import (
	"fmt"
	"strings"
	"testing"

	"xmledge/internal/model/result"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rendered returns a table as lines: its columns with their types, each row as JSON, and the notices.
func rendered(t *testing.T, fixture *storetest.Fixture, noIndex bool, name string, options Options) (text string) {
	var lines []string
	env := &langs.Env{Snapshot: fixture.Snapshot(), Notice: func(text string) { lines = append(lines, text) }}
	selections, err := Open(t.Context(), env, noIndex).Select([]string{name}, options)
	if err == nil {
		var columns []string
		for _, c := range selections[0].Columns {
			columns = append(columns, strings.TrimSuffix(c.Name+":"+string(c.Format.Type), ":text"))
		}
		lines = append(lines, strings.Join(columns, " "))
		err = selections[0].Each(func(cells []langs.Item) error {
			lines = append(lines, result.Sequence(cells).JSON())
			return nil
		})
	}
	if err != nil {
		lines = append(lines, err.Error())
	}
	return strings.Join(lines, "\n")
}

func storeOf(t *testing.T, blockBytes int, documents ...string) *storetest.Fixture {
	fixture := storetest.New(t, blockBytes)
	for i, document := range documents {
		fixture.Put(fmt.Sprintf("/d/%d.xml", i), document)
	}
	return fixture
}

func types(choices ...string) Types {
	types, _ := ParseTypes(choices)
	return types
}

const shop = `<shop><order no="7"><line><item>rope</item><price cur="EUR">1.007,50</price></line><line><item>tar</item></line><to><name>Alder</name></to></order>
	<order no="8"><line><item>oar</item><price>2</price></line></order></shop>`

func TestWhatBecomesOfRecords(t *testing.T) {
	many := func(n int, format string) (text string) {
		for i := range n {
			text += fmt.Sprintf(format, i)
		}
		return text
	}
	for _, c := range []struct {
		xml, table string
		options    Options
		want       string
	}{
		{shop, "order", Options{}, "no:integer to_name\n[7,\"Alder\"]\n[8,null]"},
		{shop, "line", Options{Wide: true}, "order_no:integer order_to_name item price:decimal price_cur\n[7,\"Alder\",\"rope\",1007.50,\"EUR\"]\n[7,\"Alder\",\"tar\",null,null]\n[8,null,\"oar\",2,null]"},
		{shop, "line", Options{Columns: []string{"ITEM", "order_no"}, Where: `price > 1000 or order_no = 8 and item/text() = "oar"`}, "item order_no:integer\n[\"rope\",7]\n[\"oar\",8]"},
		{shop, "line", Options{Columns: []string{"prize"}}, `line has no column "prize"; did you mean price?`},
		{shop, "line", Options{Types: types("cost=text")}, `a type is given for "cost", but there is no such column in the tables that are read`},
		{shop, "order/to", Options{Wide: true}, "order_no:integer name\n[7,\"Alder\"]"},
		{shop, "lines", Options{}, `no table or element is called "lines"; did you mean line?`},
		{`<r><e><i>1</i><i/><i>2</i></e><e/></r>`, "e", Options{}, "i:integer\n[[1,null,2]]\n[null]"},
		{`<!DOCTYPE r [<!ELEMENT r (e*)><!ELEMENT e (a|b)*>]><r><e><a>1</a><b>x</b><b>y</b></e><e><a>2</a></e></r>`, "e", Options{}, "a:integer b\n[1,[\"x\",\"y\"]]\n[2,null]"},
		{`<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><e><a i:nil="1"/><n> </n></e><e><a/><n>1</n></e></r>`, "e", Options{}, "a n:integer\n[null,null]\n[\"\",1]"},
		{`<r xmlns:m="m"><e m:t="1" t="2" _id="3">own<!---->text</e><e><m:t>4</m:t><t>5</t><T>6</T></e></r>`, "e", Options{},
			"t_attr:integer m_t_attr:integer _id_attr:integer t_2:integer m_t:integer T:integer e\n[2,1,3,null,null,null,\"owntext\"]\n[null,null,null,5,4,6,null]"},
		{`<r xmlns:a="n" xmlns:b="n"><e><a:v>1</a:v><b:v>2</b:v></e><e/></r>`, "e", Options{}, "v:integer\n[[1,2]]\n[null]"},
		{`<r><e><p id="a">H<sub>2</sub>O</p></e><e><p><b>all</b></p></e></r>`, "e", Options{}, "p p_id\n[\"H2O\",\"a\"]\n[\"all\",null]"},
		{`<r><e name="x"><tag k="name" v="Quay"/><tag k="depth" v="4"/></e><e><tag k="depth" v="5"/></e></r>`, "e", Options{}, "name depth:integer tag_name\n[\"x\",4,\"Quay\"]\n[null,5,null]"},
		{`<r><D Name="User">Kim</D><D Name="Pid"><value>7</value></D><D Name="Empty"/></r>`, "r", Options{}, "Pid:integer User Empty\n[7,\"Kim\",\"\"]"},
		{`<r><p key="a">1</p>` + many(40, "<q>%d</q>") + `<p key="a">2</p></r>`, "r", Options{Columns: []string{"a"}}, "r has no column \"a\"; `xmledge tables r` lists them"},
		{`<r><t name="a" time="1"/><t name="b" time="2"/></r>`, "t", Options{}, "name time:integer\n[\"a\",1]\n[\"b\",2]"},
		{`<r><s><t>1</t><s><s><t>3</t></s><t>2</t></s></s></r>`, "s", Options{Wide: true}, "s_t:integer t:integer\n[null,1]\n[1,2]\n[2,3]"},
		{`<r><v>2.10</v><v>2.1</v></r>`, "v", Options{}, "v\n[\"2.10\"]\n[\"2.1\"]\nv.v stays text, since it has values like 1.10 and 1.1, which may be versions; --type v=decimal makes them numbers"},
		{`<r><v>2.10</v><v>3.1</v></r>`, "v", Options{}, "v:decimal\n[2.10]\n[3.1]"},
		{`<r><price>2.10</price><price>2.1</price></r>`, "price", Options{}, "price:decimal\n[2.10]\n[2.1]"},
		{`<r><d>3/4/2024</d></r>`, "r", Options{}, "d\n[\"3/4/2024\"]\nr.d stays text, since \"3/4/2024\" may be 2024-04-03 or 2024-03-04; choose with --type d=date-dmy or --type d=date-mdy"},
		{`<r><d>3/4/2024</d></r>`, "r", Options{Types: types("d=date")}, "the dates in d can be read in two ways: choose date-dmy or date-mdy"},
		{`<r><d>3/4/2024</d><z>007</z><x>?</x></r>`, "r", Options{Types: types("r.d=date-mdy", "z=integer", "x=boolean")},
			"d:date z:integer x:boolean\n[\"2024-03-04\",7,null]\nr.x is boolean, so 1 value became null: \"?\" (first in /d/0.xml); --type x=text keeps them"},
	} {
		for _, blockBytes := range []int{100, 32 << 10} {
			fixture := storeOf(t, blockBytes, c.xml)
			for _, noIndex := range []bool{false, true} {
				if got := rendered(t, fixture, noIndex, c.table, c.options); got != c.want {
					t.Errorf("%s of %s, in blocks of %d:\n%s\nwant\n%s", c.table, c.xml, blockBytes, got, c.want)
				}
			}
			fixture.Close()
		}
	}
}

func listed(t *testing.T, fixture *storetest.Fixture) (text string) {
	for _, table := range Open(t.Context(), &langs.Env{Snapshot: fixture.Snapshot()}, false).Tables {
		text += fmt.Sprintf("%s %s %d; ", table.Name, table.Path, table.Rows)
	}
	return text
}

func TestKindsOfDocumentKeepApartOrJoin(t *testing.T) {
	fixture := storeOf(t, 32<<10,
		`<suites><suite n="a"><case n="1"/><case n="2"/></suite></suites>`, `<suite n="b"><case n="3"/></suite>`,
		`<gpx xmlns="v1"><pt lat="1"/><pt lat="2"/></gpx>`, `<gpx xmlns="v2"><pt lat="3"/></gpx>`, `<notes><pt n="1"/><pt n="2"/></notes>`)
	const want = "suite /suites/suite 2; pt /gpx/pt 3; notes_pt /notes/pt 2; case /suites/suite/case 3; gpx /gpx 2; notes_table /notes 1; suites /suites 1; "
	if got := listed(t, fixture); got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestListingReadsNoBlock(t *testing.T) {
	snapshot := storeOf(t, 32<<10, shop, `<osm><node><tag k="a" v="1"/><tag k="b" v="2"/></node><node/></osm>`).Snapshot()
	selections, err := Open(t.Context(), &langs.Env{Snapshot: snapshot}, false).Select(nil, Options{})
	if read := tree.Must(snapshot.Usage()).BlocksRead; read != 0 || len(selections) != 5 || err != nil {
		t.Errorf("got %d tables from %d blocks, %v", len(selections), read, err)
	}
}
