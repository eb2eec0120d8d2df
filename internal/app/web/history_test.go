package web

import (
	"net/url"
	"strings"
	"testing"
	"time"
)

func TestHistory(t *testing.T) {
	s := startSite(t, "history = true", map[string]string{"a.xml": "<a><n>1</n></a>"})
	file := "?file=" + url.QueryEscape(s.path("a.xml"))
	s.write("a.xml", "<a><n>2</n></a>")
	eventually(t, "the second version", func() bool { return strings.Contains(s.get("/api/versions"+file).text, `"version":2`) })
	var log struct{ Versions []struct{ Time time.Time } }
	s.get("/api/versions" + file).want(200).into(&log)

	s.get("/api/version"+file+"&version=1").want(200, "<a><n>1</n></a>")
	s.get("/api/version"+file+"&version=3").want(404, "the newest is 2")
	s.get("/api/diff"+file+"&format=csv").want(200, "changed,/a/n,1,2")
	s.get("/api/diff"+file).want(200, "changed")
	s.get("/api/diff"+file+"&key=a[").want(400, "key")
	s.post("/api/query", map[string]any{"query": "'was ' || //n", "at": log.Versions[0].Time}).want(200, "was 1")
	s.get("/api/query?query=1&at=2001-01-01").want(404, "before the oldest kept version")
	s.get("/api/query?query=1&at=soon").want(400, "want a time")
}
