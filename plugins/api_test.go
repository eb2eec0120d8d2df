package plugins

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"xmledge/conf"
	"xmledge/langs"
)

const library = `<library xmlns:x="urn:x">
<book id="b1" x:lang="en"><title>The <i>Salt</i> Marsh</title><price>7.50</price></book>
<book id="b2"><title>Salt and more salt</title></book>
</library>`

func TestTheAPI(t *testing.T) {
	f := newFixture(t, library)
	for expression, want := range map[string]string{
		`book.name, book.type, book.file, book.line, book.path, book.depth`:                                                             "book element /d/a.xml 2 /library[1]/book[1] 2",
		`book.label == book:value("label(.)"), book.unknown`:                                                                            "true nil",
		`book:text(), book:children()[1]:xml()`:                                                                                         `The Salt Marsh7.50 <title xmlns:x="urn:x">The <i>Salt</i> Marsh</title>`,
		`book:attr("id"), book:attr("lang"), book:attr("x:lang"), book:attr("no"), book:attributes()["x:lang"]`:                         "b1 en en nil en",
		`#book:children(), #book:children("price"), book:parent().name, book:parent():parent():parent()`:                                "2 1 library nil",
		`book:children()[1]:parent() == book, book == book:parent()`:                                                                    "true false",
		`book:query("price")[1] * 2, book:query("title")[1]:upper(), "<" .. book:query("@id")[1]`:                                       "15 THE SALT MARSH <b1",
		`book:value("price > $p", {p = "7"}), book:value("no"), book:value("count($n/*)", {n = {book, book}})`:                          "true nil 2",
		`xmledge.query("<made/>")[1].file, xmledge.query("9007199254740993")[1]`:                                                        "nil 9007199254740993",
		`xmledge.query("q(b) :- x (book) b", nil, {lang = "regpath"})[2].b:attr("id")`:                                                  "b2",
		`#xmledge.search("salt"), xmledge.search("salt", {limit = 1, unit = "book"})[1].name`:                                           "2 book",
		`xmledge.search("salt", {within = book})[1].snippet`:                                                                            "Salt",
		`xmledge.time("1970-01-02"), xmledge.time("Thu, 1 Jan 1970 01:00:00 +0100"), xmledge.time("soon")`:                              "86400 0 nil",
		`book:query("@id")[1] == "b1", "b1" ~= book:query("@id")[1], book:query("price")[1] == 7.5, book == 1, #book:query("@id")[1]`:   "true false true false 2",
		`pcall(function() return book > 1 end)`:                                                                                         "false p.lua:3: attempt to compare number with userdata: order a node by tonumber(node) or node:text()",
		`#xmledge.query("<a><p:b xmlns:p='urn:p'/><b/></a>")[1]:children("p:b")`:                                                        "1",
		`xmledge.time("Thu, 01 Jan 1970 00:00:00 EST"), xmledge.time("1 Jan 70 00:01 UT"), xmledge.time("Thu, 01 Jan 1970 00:00:02 Z")`: "18000 60 2",
		`xmledge.time("1970-01-01T24:00:00Z"), xmledge.time("1970-01-01 09:00:00 +0900"), xmledge.time("1970-01-01-01:00")`:             "86400 0 3600",
		`pcall(function() xmledge.query("1 +") end)`:                                                                                    "false p.lua:3: query:1:4: XPST0003: got the end of the query, want an expression",
		`io, os, require, dofile, loadfile, load, loadstring, package, debug, coroutine`:                                                strings.TrimSpace(strings.Repeat("nil ", 10)),
	} {
		f.logged = nil
		f.write("p.lua", "xmledge.func('try', function(book)\n\nxmledge.log("+expression+") end)")
		if answer := f.ask(xquery("lua:try((//book)[1])")); answer != "" || !slices.Equal(f.logged, []string{"p.lua:3: " + want}) {
			t.Errorf("%s:\ngot  %q %s %s\nwant %s", expression, f.logged, answer, f.problems(), want)
		}
	}
}

func TestFunctionsConvertValues(t *testing.T) {
	f := newFixture(t, library)
	f.write("p.lua", `
		xmledge.func("type", type)
		xmledge.func("same", function(value) return value end)
		xmledge.func("size", {lists = true, call = function(list) return #list end})
		local calls = 0
		xmledge.func("calls", function() calls = calls + 1 return calls end)
		xmledge.func("bad", function() return print end)`)
	f.expect(xquery(`string-join((lua:type(()), lua:type(1), lua:type("a"), lua:type(true()), lua:type((1, 2)), lua:type(/*)), " ")`), "nil number string boolean table userdata")
	f.expect(xquery(`lua:same(2) instance of xs:integer, lua:same(0.5), lua:same(//book)/@id/string(), lua:size(()), lua:size("a")`), "true\n0.5\nb1\nb2\n0\n1")
	for range 2 { // No query sees what another left.
		f.expect(xquery("(1 to 2) ! lua:calls()"), "1\n2")
	}
	f.expect(xquery("lua:bad()"), "p.lua:7: got a function, want a string, number, boolean or node")
}

func TestRankersSeeEveryHitOrTheBest(t *testing.T) {
	f := newFixture(t, "<r><p>sea</p><p>a sea</p><p>a b sea</p></r>", "<r>a b c sea and sea x y z w v u t s</r>")
	f.write("p.lua", `
		local function longest(hit) return #hit.node:text() end
		xmledge.ranker("all", longest)
		xmledge.ranker("two", {best = 2, score = longest})
		xmledge.ranker("terms", function(hit)
			local term = hit.terms[1]
			if term.frequency > 1 then print(term.term, term.frequency, term.document_frequency, unpack(term.positions)) end
			return hit.score
		end)
		xmledge.ranker("wordy", function() return "high" end)
		xmledge.ranker("written", function(hit) return tostring(longest(hit)) end)`)
	order := func(rank string) []string {
		return strings.Split(f.ask(question{lang: "keyword", text: "sea", rank: rank}), "\n")
	}
	usual := order("")
	if got := order("all"); len(got) != 4 || !slices.IsSortedFunc(got, func(a, b string) int { return len(b) - len(a) }) {
		t.Errorf("all: got %q", got)
	}
	if got := order("two"); !slices.Equal(got, []string{usual[1], usual[0], usual[2], usual[3]}) {
		t.Errorf("two: got %q, after %q", got, usual)
	}
	if got := order("terms"); !slices.Equal(got, usual) || !slices.Equal(f.logged, []string{"p.lua:7: sea 2 2 4 6"}) {
		t.Errorf("terms: got %q, and logged %q", got, f.logged)
	}
	f.expect(question{lang: "keyword", text: "sea", rank: "wordy"}, "p.lua:10: the ranker's result: got the text \"high\", want a number")
	if got := order("written"); !slices.Equal(got, order("all")) {
		t.Errorf("written: got %q", got)
	}
}

func TestLanguagesGiveValuesRowsOrAQuery(t *testing.T) {
	f := newFixture(t, library)
	f.write("p.lua", `
		xmledge.language("rows", function(text, vars) return {{word = text, n = vars.n + 1}, {n = 0, word = "end"}, {word = "gap", n = nil}} end)
		xmledge.language("many", function() return xmledge.query("count((1 to 3000000)[. > 0]), 'done'") end)
		xmledge.language("picky", function() xmledge.reject("no", 3) end)`)
	f.expect(question{lang: "rows", text: "a", format: "csv", variables: map[string][]langs.Item{"n": {langs.Untyped("4")}}}, "word,n\na,5\nend,0\ngap,")
	f.expect(question{lang: "many"}, "3000000\ndone")
	f.expect(question{lang: "picky", text: "abcd"}, "query:1:3: no\n  abcd\n    ^")
}

// Each kind of plugin is stopped by each limit, and then the next query is answered.
func TestLimitsHoldForEveryKind(t *testing.T) {
	f := newFixture(t, library)
	for _, c := range []struct{ body, want string }{
		{"while true do pcall(function() while true do end end) end", "time limit"},
		{"string.find(('a'):rep(200), ('a*'):rep(30) .. 'b')", "time limit"},
		{"xmledge.query('(1 to 100000000000)[. mod 2 = 3]')", "time limit"},
		{"local function f() return 1 + f() end f()", "plugins.depth"},
		{"xmledge.query('lua:f()')", "call each other deeper"},
		{"local s = 'x' while true do s = s .. s end", "plugins.memory"},
		{"xmledge.query('(1 to 100000000000) ! <a/>')", "plugins.memory"},
	} {
		if f.options.Settings.Timeout = (conf.Duration{Duration: time.Minute}); c.want == "time limit" {
			f.options.Settings.Timeout.Duration = 200 * time.Millisecond
		}
		f.write("p.lua", fmt.Sprintf(`local function bad() %s end
			xmledge.func("f", bad) xmledge.ranker("f", bad) xmledge.format("f", bad) xmledge.language("f", bad)
			xmledge.view("f", {columns = {"a"}, rows = bad})`, c.body))
		for kind, got := range map[string]string{
			"func":     f.ask(xquery("lua:f()")),
			"ranker":   f.ask(question{lang: "keyword", text: "salt", rank: "f"}),
			"format":   f.ask(question{lang: "xquery", text: "1", format: "f"}),
			"language": f.ask(question{lang: "f"}),
			"view":     f.view("f"),
		} {
			if !strings.Contains(got, "p.lua:1: ") || !strings.Contains(got, c.want) {
				t.Errorf("%s, in a %s: got %s, want %s", c.body, kind, got, c.want)
			}
		}
		f.expect(xquery("count(//book)"), "2")
	}
}

func TestAnnotationsDescribeTheRealAPI(t *testing.T) {
	f := newFixture(t, library)
	f.write("p.lua", `
		xmledge.func("has", function(node, name) return node[name] ~= nil end)
		xmledge.func("api", function() local names = {} for name in pairs(xmledge) do names[#names + 1] = name end return names end)`)
	all := func(pattern, text string) (names []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			names = append(names, match[1])
		}
		return slices.Sorted(slices.Values(names))
	}
	f.expect(xquery("lua:api()"), strings.Join(all(`function xmledge\.(\w+)`, Annotations()), "\n"))
	fields, _, _ := strings.Cut(Annotations(), "local Node")
	for _, name := range append(all(`@field (\w+)`, fields), all(`function Node:(\w+)`, Annotations())...) {
		if name != "modified" { // These documents come from no file.
			f.expect(xquery("lua:has(//@x:lang, '"+name+"')"), "true")
		}
	}
}
