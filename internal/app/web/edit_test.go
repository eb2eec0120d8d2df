package web

import (
	"maps"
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

func TestEditByQueryWithAPreview(t *testing.T) {
	t.Parallel()
	s := startSite(t, "http.editing = true", harbour)
	set := func(more object) reply {
		body := object{"action": "set", "select": "//name[. = $old]", "vars": object{"old": "Vigil"}, "value": "A & B", "paths": []string{s.path("fleet.xml")}}
		maps.Copy(body, more)
		return s.post("/api/edit", body)
	}
	set(object{"expect": 2}).want(422, "not the expected 2")
	set(object{"select": "//name["}).want(400, "XPST0003")
	set(object{"lang": "cobol"}).want(400, "cobol")
	set(object{"paths": []string{"fleet.xml"}}).want(400, "absolute")
	set(object{"name": "title"}).want(400, `set takes no \"name\"`)
	var answer editAnswer
	if set(object{"dry_run": true}).into(&answer); answer.Nodes != 1 || !strings.Contains(*answer.Diff, "+++ b/fleet.xml\n") || !strings.Contains(*answer.Diff, "A &amp; B") {
		t.Errorf("got %+v", answer)
	}
	equal(t, "the file after a preview", s.contents("fleet.xml"), fleet)
	set(nil).want(200, `"files":1`)
	equal(t, "the edited file", s.contents("fleet.xml"), strings.Replace(fleet, "Vigil", "A &amp; B", 1))
	s.post("/api/edit", object{"action": "undo"}).want(200, `"undone":"set //name`)
	equal(t, "the file after undo", s.contents("fleet.xml"), fleet)
}

func TestALongDiffIsCutAtALine(t *testing.T) {
	var diff shortDiff
	for range maxDiffBytes / 2 {
		diff.Write([]byte("+a\n"))
	}
	if !diff.truncated || len(diff.text) != maxDiffBytes/3*3 {
		t.Errorf("got %d bytes", len(diff.text))
	}
}
