//go:build unix

package test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	_ "modernc.org/sqlite"
)

func (r reader) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// TestManualOfViewsAndPlugins gives each page its own store, since they add views,
// and puts each of a page's lua blocks in the plugins folder.
func TestManualOfViewsAndPlugins(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"docs/regpath.md", "docs/tables.md", "docs/views.md", "docs/plugins.md"} {
		r := newReader(t)
		r.run("xmledge index examples")
		folder := filepath.Dir(strings.TrimSpace(r.run("xmledge plugin new func first")))
		for i, block := range regexp.MustCompile("(?s)```lua\n(.*?)```").FindAllStringSubmatch(r.read(page), -1) {
			r.must(os.WriteFile(filepath.Join(folder, fmt.Sprint(i, ".lua")), []byte(block[1]), 0o600))
		}
		r.follow(page)
	}
}

// A site is a daemon on a folder of one order, with a plugins folder and a view.
type site struct {
	reader
	address string
}

const siteToken = "the-test's-own-token"

func startSite(t *testing.T, settings, plugin string) site {
	s := site{reader: newReader(t)}
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	s.address = probe.Addr().String()
	s.must(probe.Close())
	s.write("data/1.xml", `<order id="1"><price>7.50</price></order>`)
	s.write("plugins/p.lua", plugin)
	s.write("site.toml", settings+"\n[[view]]\nname = 'orders'\nrows = '/order'\ncolumns = ['id=@id', 'price=price']\n")
	s.serve(s.command(fmt.Sprintf(`cd; XMLEDGE_TOKEN="%s" exec xmledge watch data --db x.db --config site.toml --plugins plugins --listen %s`, siteToken, s.address)))
	s.await("/order/@id/string()", `"value":"1"`)
	return s
}

func (s site) write(name, text string) {
	path := filepath.Join(s.home, name)
	s.must(os.MkdirAll(filepath.Dir(path), 0o700))
	s.must(os.WriteFile(path, []byte(text), 0o600))
}

// post returns the answer of /api/query, or why there is none.
func (s site) post(question map[string]string) string {
	body, _ := json.Marshal(question) // Texts always encode.
	request, _ := http.NewRequest("POST", "http://"+s.address+"/api/query", strings.NewReader(string(body)))
	request.Header = http.Header{"Authorization": {"Bearer " + siteToken}, "Content-Type": {"application/json"}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return fmt.Sprint(response.StatusCode, " ", string(answer), err)
}

func (s site) query(text string) string { return s.post(map[string]string{"query": text}) }

func (s site) await(query, want string) {
	s.t.Helper()
	s.until(want, func() string { return s.query(query) })
}

func (s site) until(want string, look func() string) {
	s.t.Helper()
	for deadline := time.Now().Add(patience); !strings.Contains(look(), want); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("got %s, want %s", look(), want)
		}
	}
}

func TestAnotherProgramReadsAViewWhileTheDaemonRuns(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", `xmledge.func("f", print)`)
	db, err := sql.Open("sqlite", "file:"+filepath.Join(s.home, "x.db")+"?_pragma=busy_timeout(60000)")
	s.must(err)
	defer db.Close()
	read := func() (rows string) {
		err := db.QueryRow("SELECT group_concat(id || ' ' || price || ' ' || typeof(price), ', ' ORDER BY id) FROM view_orders").Scan(&rows)
		return fmt.Sprint("[", rows, "] ", err)
	}
	s.until("[1 7.5 real]", read)
	s.write("data/2.xml", `<order id="2"><price>on request</price></order>`)
	s.until("[1 7.50 text, 2 on request text]", read)
	s.must(os.Remove(filepath.Join(s.home, "data/1.xml")))
	s.until("[2 on request text]", read)
	_, err = db.Exec("DROP TABLE view_orders")
	s.must(err)
	s.write("data/3.xml", `<order id="3"><price>none</price></order>`)
	s.until("[2 on request text, 3 none text]", read)
}

func TestPluginsOfEveryKindServeTheAPI(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", `xmledge.ranker("fixed", function() return 42 end)`)
	for want, question := range map[string]map[string]string{
		`"score":42`:             {"lang": "keyword", "query": "7.50", "rank": "fixed"},
		`"path":"/order[1]"`:     {"lang": "filter", "query": "price > 7"},
		"| p |\n| --- |\n| 7.50": {"lang": "regpath", "query": "q(p) :- x (price) p", "format": "markdown"},
	} {
		if got := s.post(question); !strings.Contains(got, want) {
			t.Errorf("%v: got %s, want %s", question, got, want)
		}
	}
}

func TestTheDaemonOutlivesEachGuardRail(t *testing.T) {
	t.Parallel()
	for settings, cases := range map[string]map[string]string{
		"plugins.timeout = '300ms'": {
			"while true do end": "time limit of 300ms",
			"while true do pcall(function() while true do end end) end": "time limit of 300ms",
			"local function f() return f() end f()":                     "time limit of 300ms",
			"string.find(('a'):rep(200), ('a*'):rep(30) .. 'b')":        "time limit of 300ms",
		},
		"plugins = {timeout = '1m', memory = '8MB', depth = 50}": {
			"local function f() return 1 + f() end f()":       "limit of 50 (plugins.depth)",
			"xmledge.query('lua:bad()')":                      "call each other deeper",
			"local s = 'x' while true do s = s .. s end":      "memory limit of 8MB",
			"local t = {} while true do t[#t + 1] = {} end":   "memory limit of 8MB",
			"return ('x'):rep(1e12)":                          "memory limit of 8MB",
			"io.open('site.toml')":                            "attempt to index a nil value with key 'open'",
			"os.getenv('HOME')":                               "attempt to index a nil value with key 'getenv'",
			"dofile('plugins/p.lua')":                         "which is not a function",
			"require('os')":                                   "which is not a function",
			"xmledge.query('doc(\"../site.toml\")/string()')": "is not in the store",
		},
	} {
		const good = "\nxmledge.func('good', function() return %q end)"
		s, orders := startSite(t, settings, fmt.Sprintf(good, "")), 1
		for body, want := range cases {
			orders++
			version := fmt.Sprint("version ", orders, ".")
			s.write("plugins/p.lua", "xmledge.func('bad', function() "+body+" end)"+fmt.Sprintf(good, version))
			s.await("lua:good()", version)
			var beside sync.WaitGroup
			beside.Go(func() {
				if got := s.query("1 + 1"); !strings.Contains(got, `"value":"2"`) {
					t.Errorf("beside %s: got %s", body, got)
				}
			})
			if got := s.query("lua:bad()"); !strings.Contains(got, "p.lua:1: ") || !strings.Contains(got, want) {
				t.Errorf("%s: got %s, want %s", body, got, want)
			}
			beside.Wait()
			s.write(fmt.Sprint("data/", orders, ".xml"), "<order/>")
			s.await("count(/order) || lua:good()", fmt.Sprint(orders, version))
		}
	}
}
