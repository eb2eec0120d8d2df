package web

import (
	"strings"
	"testing"
)

const itemsView = `
[[view]]
name = "items"
rows = "//item"
columns = ["n=xs:integer(@n)", "text=text"]
`

func TestViews(t *testing.T) {
	t.Parallel()
	s := startSite(t, itemsView, nil)
	equal(t, "an empty view", strings.TrimSpace(s.get("/api/views/items?format=csv").want(200).text), "n,text")
	s.write("a.xml", records(3))
	s.write("b.xml", "<list><item n='4'><text>=1+1</text></item><item n='5'/></list>")
	s.write("c.xml", "<item n='six'/>")
	eventually(t, "the files are indexed", func() bool { return strings.Contains(s.get("/api/status").text, `"documents":3`) })

	saved := s.get("/api/views/items?format=csv&download=true").want(200, "1,record number1", "4,'=1+1")
	equal(t, "the file's name", saved.Header.Get("Content-Disposition"), "attachment; filename=items.csv")
	s.get("/api/views/items").want(200, `"text":null`)
	s.get("/api/views").want(200, `"name":"items"`, `"rows":5`, `"failed_total":1`)
	s.get("/api/views/items/page?offset=2&limit=1").want(200, `"value":"record number3"}}]}],"more":true`)
	s.get("/api/views/items/page?offset=4&limit=1").want(200, `{"name":"text","item":null}]}],"more":false`)
	s.get("/api/views/item?download=true").want(404, "items")
	s.get("/api/views/items?format=pdf").want(400, "pdf")
}
