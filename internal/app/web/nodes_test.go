package web

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
)

const fleetRules = `
[[fragment]]
type = "vessel"
path = "/fleet/boat"
fields = { title = "name", master = "@skipper" }
link = [{ name = "master", field = "master", to = "sailor", key = "code" }]
[[fragment]]
type = "sailor"
path = "/fleet/person"
fields = { code = "@id" }
`

// records returns a document of count elements, one on each line from the second.
func records(count int) string {
	var text strings.Builder
	text.WriteString("<list>\n")
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, "<item n='%d'><text>record number%d</text></item>\n", i, i)
	}
	return text.String() + "</list>"
}

func TestANodeKnowsItsPlaceAndItsReferences(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	s.get("/api/node"+s.at("fleet.xml", "1.2")).want(200,
		`"path":"/fleet[1]/boat[1]"`, `"trail":[{"name":"fleet","position":1,"label":"1"},{"name":"boat","position":1,"label":"1.2"}]`,
		`"references":[{"via":"@skipper","name":"person","preview":"Inês"`,
		`"fragment":{"type":"boat","level":1,"label":"1.2"}`, `"moves":{"first-child":"1.2.3","next":"1.4","parent":"1"}`)
	s.get("/api/node"+s.at("fleet.xml", "1.8")).want(200, `"referrers":[{"via":"@skipper","name":"boat","preview":"Vigil · Tows in fog"`)
	s.get("/api/node"+s.at("logs/march.xml", "1.1.@1")).want(200, `"type":"attribute"`, `"name":"boat","preview":"Storm Petrel`)
	s.get("/api/tree"+s.at("fleet.xml", "")).want(200, `"chosen":"1"`, `"value":"petrel","label":"1.2.@1"}`, `"value":"ines","label":"1.2.@2","refers":true}`)
	s.get("/api/tree"+s.at("fleet.xml", "1.2.@2")).want(200, `"chosen":"1.2"`)

	s.get("/api/node"+s.at("fleet.xml", "1.99")).want(404, "no node with the label 1.99")
	s.get("/api/node" + s.at("fleet.xml", "one")).want(400)
	s.get("/api/node").want(400, "file")
}

func TestFragmentRulesGiveFieldsLinksAndChoices(t *testing.T) {
	t.Parallel()
	s := startSite(t, fleetRules, harbour)
	s.get("/api/node"+s.at("fleet.xml", "1.4.2")).want(200, `"type":"vessel"`, `{"name":"title","values":["Vigil"]}`, `"links":["master"]`)
	s.get("/api/link"+s.at("fleet.xml", "1.4.2")+"&name=master").want(200, `"preview":"Oskar"`, `"more":false`)
	s.get("/api/link"+s.at("fleet.xml", "1.4")+"&name=cook").want(400, "choose from master")
	s.get("/api/choices").want(200, `"fragment_types":["vessel","sailor","boat","person"]`, `"editing":false`, `logs"]`, `"english"`)
}

func TestALargeDocumentComesInBoundedRuns(t *testing.T) {
	t.Parallel()
	const count = 3000
	s := startSite(t, "", map[string]string{"list.xml": records(count), "long.xml": "<a>" + strings.Repeat("word ", 100_000) + "</a>"})
	for _, target := range []string{s.at("list.xml", ""), s.at("list.xml", "1.4000"), s.at("long.xml", "")} {
		if size := len(s.get("/api/tree" + target).want(200).text); size > 40<<10 {
			t.Errorf("the tree of %s takes %d bytes", target, size)
		}
	}
	s.get("/api/tree"+s.at("list.xml", "1.4000")).want(200, `"earlier":true,"later":true`, `"value":"record number2000"`)

	seen := 0
	for run := (children{Later: true}); run.Later; {
		after := 0
		if seen > 0 {
			after = run.Nodes[len(run.Nodes)-1].Rank
		}
		run = children{}
		s.get(fmt.Sprintf("/api/children%s&limit=500&after=%d", s.at("list.xml", "1"), after)).into(&run)
		for _, b := range run.Nodes {
			if seen++; b.Attributes[0].Value != fmt.Sprint(seen) || b.Line != int64(seen+1) {
				t.Fatalf("child %d is %+v", seen, b)
			}
		}
	}
	equal(t, "children seen", seen, count)
	s.get("/api/children"+s.at("list.xml", "1")+"&before=6&limit=5").want(200, `"label":"1.2"`, `"label":"1.4"`, `"earlier":false`)
	s.get("/api/children" + s.at("list.xml", "1") + "&after=999999").want(404)
}

func TestSourceIsTheFilesOwnText(t *testing.T) {
	t.Parallel()
	const latin = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<a><b  c='&amp;' >caf\xe9</b></a>"
	s := startSite(t, "", map[string]string{"a & b.xml": latin})
	whole := s.get("/api/source" + s.at("a & b.xml", "")).want(200)
	equal(t, "the file", whole.text, latin)
	equal(t, "its name", whole.Header.Get("Content-Disposition"), `attachment; filename="a & b.xml"`)
	equal(t, "a node", s.get("/api/source"+s.at("a & b.xml", "1.1")).want(200).text, "<b  c='&amp;' >café</b>")
}

func TestAFolderIsListedInPages(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", map[string]string{"a.xml": "<a/>", "a/1.xml": "<a/>", "a/b/2.xml": "<a/>", "b.xml": "<broken", "c/3.xml": "<a/>", "d.xml": "<a/>"})
	var names []fileName
	for after, more := "", true; more; more = after != "" {
		var page listing
		s.get("/api/documents?" + url.Values{"folder": {s.folder}, "after": {after}, "limit": {"1"}}.Encode()).into(&page)
		names, after = append(names, page.Folders...), string(page.Next)
		for _, document := range page.Documents {
			names = append(names, document.File)
		}
	}
	if want := []string{s.path("a.xml"), s.path("a"), s.path("b.xml"), s.path("c"), s.path("d.xml")}; fmt.Sprint(names) != fmt.Sprint(want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestEachShapesQuerySelectsWhatItCounts(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", map[string]string{
		"fleet.xml": fleet,
		"odd.xml":   `<if xmlns="urn:a" xmlns:b="urn:b" xml:lang="en"><b:text b:k="1" k="2"/><text k="3"/><div><return/></div></if>`,
	})
	type shape struct {
		Query    string
		Count    int
		Children []shape
	}
	var top shape
	s.get("/api/structure").into(&top)
	seen := 0
	for queue := top.Children; len(queue) > 0; queue, seen = append(queue[1:], queue[0].Children...), seen+1 {
		got := s.post("/api/query", object{"query": "count(" + queue[0].Query + ")", "format": "text"}).want(200)
		equal(t, queue[0].Query, got.text, fmt.Sprintln(queue[0].Count))
	}
	equal(t, "shapes", seen, 16)
	s.get("/api/structure?path=/fleet/boat&offset=2&limit=1").want(200, `"below":5,"children":[{"name":"name"`, `"samples":["Storm Petrel","Vigil"]`)
	s.get("/api/structure?path=/fleet/plane").want(404)
}
