package web

import (
	"bufio"
	"context"
	"regexp"
	"strings"
	"testing"
)

// An eventStream gives the lines of server-sent events.
type eventStream struct {
	*bufio.Scanner
	t *testing.T
}

// follow opens an event stream. Further arguments are a header's name and value.
func (s *site) follow(target string, header ...string) eventStream {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	s.t.Cleanup(cancel)
	request := s.request("GET", target, nil).WithContext(ctx)
	if header != nil {
		request.Header.Set(header[0], header[1])
	}
	response, err := s.client.Do(request)
	check(s.t, err)
	s.t.Cleanup(func() { response.Body.Close() })
	equal(s.t, "the type of "+target, response.Header.Get("Content-Type"), "text/event-stream")
	return eventStream{bufio.NewScanner(response.Body), s.t}
}

// await returns the next line that holds a text.
func (e eventStream) await(text string) string {
	e.t.Helper()
	for e.Scan() {
		if strings.Contains(e.Text(), text) {
			return e.Text()
		}
	}
	e.t.Fatalf("the events ended without %s: %v", text, e.Err())
	return ""
}

func TestStatusFollowsTheFolder(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	events := s.follow("/api/events")
	events.await("event: status")
	events.await(`"documents":2`)
	s.write("new.xml", "<a/>")
	events.await(`"documents":3`)
	s.write("new.xml", "<a>\n<b>rope &tackle;</b>\n</a>")
	events.await(`"failed_total":1`)

	s.get("/api/status").want(200, `"line":2,"column":9`, `"stale":true`)
	s.get("/api/failures").want(200, `"total":1`, `"before":"<a>\n<b>rope ","after":"&tackle;</b>\n</a>"`)
	s.get("/api/failures?limit=0").want(200, `{"total":1,"documents":[]}`)
	s.get("/api/health").want(200, "ok")
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	s.post("/api/query", object{"query": "1"}).want(200)
	s.post("/api/query", object{"query": "1 +"}).want(400)
	s.get("/a-path-that-must-not-become-a-label").want(404)
	eventually(t, "the requests are counted", func() bool { return strings.Count(s.get("/metrics").text, `code="`) >= 4 })
	got := s.get("/metrics").want(200,
		"\nxmledge_documents 2\n", "\nxmledge_failed_files 0\n", "\nxmledge_query_duration_seconds_count 2\n", `_bucket{le="+Inf"} 2`,
		`{route="POST /api/query",code="200"} 1`, `{route="POST /api/query",code="400"} 1`, `{route="/",code="404"} 1`)
	wellFormed := regexp.MustCompile(`^(# (HELP|TYPE) xmledge_\w+ .+|xmledge_\w+(\{(\w+="[^"]*",?)+\})? [-+.e\d]+)\n$`)
	for line := range strings.Lines(got.text) {
		if !wellFormed.MatchString(line) {
			t.Errorf("a line is not in the text format: %q", line)
		}
	}
}
