package web

import (
	"strings"
	"testing"
)

func TestEditingIsOffUnlessTurnedOn(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	s.post("/api/edit", object{"action": "delete", "file": s.path("fleet.xml"), "label": "1.2"}).want(403, "editing = true")
	equal(t, "the file", s.contents("fleet.xml"), fleet)
}

func TestEditAndUndo(t *testing.T) {
	t.Parallel()
	s := startSite(t, "http.editing = true", harbour)
	file := s.path("fleet.xml")
	var opened treeAnswer
	s.get("/api/tree" + s.at("fleet.xml", "")).into(&opened)
	replace := func(xml string) reply {
		return s.post("/api/edit", object{"action": "replace", "file": file, "label": "1.4.1", "xml": xml, "revision": opened.Revision})
	}
	replace("<name>Open").want(422)
	s.post("/api/edit", object{"action": "paint", "file": file}).want(400, "paint")
	s.post("/api/edit", object{"action": "replace", "file": file, "label": "1.4"}).want(400, `needs \"xml\"`)
	s.post("/api/edit", object{"action": "delete", "file": file}).want(400, `needs \"label\"`)
	s.post("/api/edit", object{"action": "delete", "file": file, "label": "1.99"}).want(422)
	s.post("/api/edit", object{"action": "undo", "file": file}).want(422)
	equal(t, "the file after refusals", s.contents("fleet.xml"), fleet)

	var done editAnswer
	replace("<name>Watch</name>").into(&done)
	equal(t, "the edited file", s.contents("fleet.xml"), strings.Replace(fleet, "Vigil", "Watch", 1))
	s.post("/api/query", object{"query": "//boat[2]/name"}).want(200, "Watch")
	replace("<name>Too late</name>").want(409, "has changed")

	s.post("/api/edit", object{"action": "undo", "file": file, "revision": done.Revision}).want(200)
	equal(t, "the file after undo", s.contents("fleet.xml"), fleet)
}
