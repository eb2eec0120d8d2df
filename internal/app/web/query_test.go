package web

import (
	"context"
	"io"
	"net/url"
	"strings"
	"testing"
)

// endlessQuery runs for far longer than any test.
var endlessQuery = object{"query": "count((1 to 400000000000)[. mod 7 = 9])"}

func TestQueries(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	for _, c := range []struct {
		body object
		want string
	}{
		{object{"query": "count(//boat)"}, `{"type":"xs:integer","value":"2"}` + "\n"},
		{object{"query": "//nothing"}, ""},
		{object{"query": "1 to 9", "limit": 2, "format": "text"}, "1\n2\n"},
		{object{"query": "$text, $n + 1, $on, count($list), count($none)", "format": "text",
			"vars": object{"text": "' or 1", "n": 1.5, "on": true, "list": []any{1, "a"}, "none": nil}}, "' or 1\n2.5\ntrue\n2\n0\n"},
	} {
		equal(t, c.body["query"].(string), s.post("/api/query", c.body).want(200).text, c.want)
	}
	s.post("/api/query", object{"query": "bilge", "lang": "keyword"}).want(200, `"xml":"<note>New bilge pump</note>"`, `"line":3`, `"score":`)
	s.post("/api/query", object{"query": "q(n) :- x (boat.@skipper.person.name) n", "lang": "regpath"}).want(200, `{"n":{`, "Oskar")
	s.post("/api/explain", object{"query": "//boat"}).want(200, "boat")

	saved := s.get("/api/query?format=csv&download=true&var=a=1&var=a=2&query="+url.QueryEscape("sum($a)")).want(200, "3")
	equal(t, "the file's name", saved.Header.Get("Content-Disposition"), "attachment; filename=results.csv")
	s.get("/api/query?delimiter=%3B&bom=true&query=1").want(200, "\uFEFFtype;value;", "xs:integer;1;;;;")
	s.post("/api/query", object{"query": "1", "format": "csv", "delimiter": "tab"}).want(200, "xs:integer\t1\t")
	s.post("/api/query", object{"query": "1", "delimiter": "ab"}).want(400, "delimiter")
	s.post("/api/query", object{"query": "1", "format": "xml", "bom": true}).want(400, "csv")
}

func TestBadRequestsNameTheCause(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	for body, cause := range map[string]string{
		``:                                      "must be a JSON object",
		`[]`:                                    "must be a JSON object",
		`{`:                                     "not valid JSON",
		`{}`:                                    `\"query\" is required`,
		`{"query":"1"} {}`:                      "more follows",
		`{"query":1}`:                           `\"query\" must be a string`,
		`{"query":"1","limt":1}`:                "unknown field",
		`{"query":"1","limit":-1}`:              "the limit is -1",
		`{"query":"1","lang":"sql"}`:            "sql",
		`{"query":"1","format":"pdf"}`:          "pdf",
		`{"query":"1","vars":{"a":{}}}`:         `the variable \"a\"`,
		`{"query":"1","folder":"/a"}`:           "goes with the language keyword",
		`{"query":"1 +\n  )"}`:                  `"line":2,"column":3`,
		`{"query":"1, 2, xs:integer(\"one\")"}`: `"code":"FORG0001"`,
	} {
		s.post("/api/query", body).want(400, cause)
	}
	s.get("/api/query?query=1&limit=many").want(400, "limit: got")
	s.get("/api/nothing").want(404, "openapi.json")
	equal(t, "the methods allowed", s.get("/api/edit").want(405).Header.Get("Allow"), "POST")
}

func TestResultsComeInPages(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	s.post("/api/results", object{"query": "1 to 5", "offset": 2, "limit": 2}).want(200,
		`"items":[{"type":"xs:integer","value":"3"},{"type":"xs:integer","value":"4"}],"more":true`)
	s.post("/api/results", object{"query": "1 to 4", "offset": 2, "limit": 2}).want(200, `"more":false`)
	s.post("/api/results", object{"query": "1", "limit": mostResults + 1}).want(400)
	s.post("/api/results", object{"query": "q(n) :- x (boat.name) n", "lang": "regpath"}).want(200, `"cells":[{"name":"n","item":{"type":"element"`)

	inLogs := s.post("/api/results", object{"query": "pump", "lang": "keyword", "folder": s.path("logs")})
	inLogs.want(200, `"snippet":[{"text":"The "},{"text":"pump","match":true},{"text":" failed"}]`)
	equal(t, "hits in the folder", strings.Count(inLogs.text, `"snippet"`), 1)

	long := s.post("/api/results", object{"query": "<a>{(1 to 9000) ! '가'}</a>"}).want(200, `"truncated":true`)
	if len(long.text) > 3*resultBytes || strings.Contains(long.text, `\ufffd`) {
		t.Errorf("a long result takes %d bytes, or is cut inside a character", len(long.text))
	}
}

func TestAFailureAfterTheStartBreaksTheAnswer(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", nil)
	response, err := s.client.Do(s.request("POST", "/api/query", object{"query": "for $i in 1 to 20000 return 1 idiv (20000 - $i)"}))
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil || !strings.Contains(string(body), `"code":"FOAR0001"`) {
		t.Errorf("got the error %v after %q", err, body[max(0, len(body)-200):])
	}
}

func TestBodyAndTimeLimits(t *testing.T) {
	t.Parallel()
	s := startSite(t, "[http]\nmax_body = '1KB'\ntimeout = '1s'", nil)
	long := `{"query":"` + strings.Repeat(" ", 2000) + `1"}`
	s.post("/api/query", long).want(413, "max_body")
	unannounced := s.request("POST", "/api/query", long)
	unannounced.ContentLength = -1
	s.send(unannounced).want(413, "max_body")
	s.post("/api/query", endlessQuery).want(504, "time limit of 1s")
}

// startEndless returns once the query runs. The channel is closed when its request ends.
func (s *site) startEndless(ctx context.Context) <-chan struct{} {
	ended, request := make(chan struct{}), s.request("POST", "/api/query", endlessQuery).WithContext(ctx)
	go func() {
		defer close(ended)
		if response, err := s.client.Do(request); err == nil {
			response.Body.Close()
		}
	}()
	eventually(s.t, "the query runs", func() bool { return len(s.queries) == 1 })
	return ended
}

func TestAQueryHoldsItsSlotUntilItsConnectionCloses(t *testing.T) {
	t.Parallel()
	s := startSite(t, "[http]\nmax_queries = 1\ntimeout = '0s'", harbour)
	ctx, hangUp := context.WithCancel(t.Context())
	defer hangUp()
	s.startEndless(ctx)
	equal(t, "Retry-After", s.post("/api/query", object{"query": "1"}).want(429, "max_queries").Header.Get("Retry-After"), "1")
	s.get("/api/tree" + s.at("fleet.xml", "")).want(200)
	hangUp()
	eventually(t, "the query ends", func() bool { return len(s.queries) == 0 })
	s.post("/api/query", object{"query": "1"}).want(200)
}

func TestStoppingEndsQueriesAndEventStreams(t *testing.T) {
	t.Parallel()
	s := startSite(t, "http.timeout = '0s'", nil)
	events := s.follow("/api/events")
	ended := s.startEndless(t.Context())
	s.stop()
	<-ended
	for events.Scan() {
	}
}

func TestQueriesAsPeopleSendThem(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	s.get("/api/query?query='a;b'").want(200, `"a;b"`)
	s.get("/api/query?query=1&limt=5").want(400, `unknown parameter \"limt\"`)
	s.get("/api/query?query='5%'").want(400, "malformed")
	r := s.request("POST", "/api/query", nil)
	r.Body = io.NopCloser(strings.NewReader("\uFEFF" + `{"query": "6 * 7"}`))
	s.send(r).want(200, "42")
}
