//go:build unix

package stream

import (
	"slices"
	"strings"
	"testing"
	"time"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

func TestResultComesAsSoonAsItIsCertain(t *testing.T) {
	for name, c := range map[string]struct {
		query  string
		pieces [][2]string // each with the results that it completes
	}{
		"at the window's end":             {`stream("s")//r/string(v)`, [][2]string{{"<f><r><v>1</v>", ""}, {"</r><r><v", "1"}, {">2</v></r>", "2"}}},
		"in a series":                     {`stream("s")/r/string()`, [][2]string{{"<r>1</r>", "1"}, {"\n<r>2", ""}, {"</r>", "2"}}},
		"below a root that a for names":   {`for $f in stream("s")/f, $r in $f/r return string($r)`, [][2]string{{"<f><r>1</r>", "1"}}},
		"with that root's attribute":      {`for $f in stream("s")/f where $f/@id for $r in $f//r return concat($f/@id, $r)`, [][2]string{{`<f id="a"><g><r>1</r>`, "a1"}}},
		"with that root's header":         {`for $f in stream("s")/f return for $r in $f/r return concat($f/id[1], $r)`, [][2]string{{`<f><id>a</id><r>1</r>`, "a1"}}},
		"on a path from that root":        {`for $f in stream("s")/f return $f/r/string()`, [][2]string{{`<f><r>1</r>`, "1"}}},
		"the last of each in a series":    {`for $d in stream("s"), $r in $d/f/r[last()] return string($r)`, [][2]string{{`<f><r>1</r><r>2</r></f>`, "2"}}},
		"with an ancestor's attribute":    {`stream("s")/f[@on]//r/concat(../@id, .)`, [][2]string{{`<f on=""><g id="a"><r>1</r>`, "a1"}}},
		"with an ancestor's first child":  {`stream("s")//r/concat(../id[1], .)`, [][2]string{{"<f><r>1</r>", ""}, {"<id>a</id><r>2</r>", "a1 a2"}}},
		"once no other child can come":    {`stream("s")//r/string-join((../id, .))`, [][2]string{{"<f><g><id>a</id><r>1</r>", ""}, {"<id>b</id></g>", "ab1"}}},
		"when the DTD allows no other":    {`stream("s")//r/concat(../id, .)`, [][2]string{{"<!DOCTYPE f [<!ELEMENT f (id, r*)>]><f><id>a</id><r>1</r>", "a1"}}},
		"when the structure changes":      {`stream("s")//r/string(.//v)`, [][2]string{{"<f><r><v>1</v></r>", "1"}, {"<new><r><x><v>2</v></x></r>", "2"}}},
		"by position":                     {`stream("s")/f/r[2]/string()`, [][2]string{{"<f><r>1</r>", ""}, {"<r>2</r><r>3</r>", "2"}}},
		"inside a window that stays open": {`stream("s")//*/name()`, [][2]string{{"<f><r/>", "r"}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newTrial(t, c.query)
			source := r.pipe("s")
			var scenes []scene
			for _, piece := range c.pieces {
				scenes = append(scenes, source.send(piece[0], piece[1]))
			}
			r.play(scenes...)
			r.expectFaults()
		})
	}
}

func TestHeaderIsTakenNotToRepeatUntilItDoes(t *testing.T) {
	r := newTrial(t, `stream("s")//r/string-join((../station, .))`)
	source := r.pipe("s")
	r.play(source.send("<f><station>A</station><r>1</r>", ""), r.wait(patience-1, ""), r.wait(1, "A1"),
		source.send("<r>2</r>", "A2"), source.send("<station>B</station><r>3</r></f>", "AB3"))
	r.expectFaults("s:1: another <station> follows results")
}

func TestLongFileWithHeaderHoldsLittle(t *testing.T) {
	r := newTrial(t, `sum(for $r in stream("s")//r return $r * $r/../factor)`)
	r.job.Answer.Budget = muchHeld / 4
	r.file("s", strings.Replace(records(30_000, "<r>1</r>"), "<all>", "<all><factor>2</factor>", 1)).expect("60000")
}

func TestUserIsToldWhatWindowsWaitFor(t *testing.T) {
	r := newTrial(t, `stream("s")//r/string(../missing)`)
	source := r.pipe("s")
	r.job.Notice = func(text string) { r.results = append(r.results, strings.Join(strings.Fields(text)[1:9], "_")) }
	r.play(source.send("<f><r/><r/>", ""), r.wait(longWait-1, ""), r.wait(1, "2_windows_wait_for_the_end_of_/f,"))
}

const joinByKey = `for $a in stream("a")//r, $b in stream("b")//r where $a/@k = $b/@k return concat($a, $b)`

func TestJoinOfPipes(t *testing.T) {
	r := newTrial(t, joinByKey)
	a, b := r.pipe("a"), r.pipe("b")
	r.play(a.send(`<f><r k="1">a</r><r k="2">b</r>`, ""), b.send(`<f><r k="2">x</r>`, "bx"), a.send(`<r k="2">c</r>`, "cx"), b.send(`<r k="2">y</r>`, "by cy"))
}

func TestJoinComparesAsTheQueryDoes(t *testing.T) {
	for condition, want := range map[string]string{
		`$a/@k = $b/@k`:                              "ax",
		`$a/@k eq $b/@k`:                             "ax",
		`$a/@k = number($b/@k)`:                      "ax ay bx by",
		`xs:decimal($a/@k) = $b/@k`:                  "ax ay bx by",
		`xs:float($a/@k) = xs:integer($b/@k)`:        "ax ay bx by",
		`xs:dateTime($a/@t) = $b/@t`:                 "ay",
		`$a/@k > $b/@k`:                              "ay bx by",
		`$a = "a" and xs:integer($a/@n) = $b/@k + 0`: "ax ay",
	} {
		r := newTrial(t, `for $a in stream("a")//r, $b in stream("b")//r where `+condition+` return concat($a, $b)`)
		r.file("a", `<f><r k="1" n="1" t="2026-01-01T09:00:00+09:00">a</r><r k="1.0" n="no number">b</r></f>`)
		r.file("b", `<f><r k="1">x</r><r k="01" t="2026-01-01T00:00:00Z">y</r></f>`)
		r.must(r.run())
		r.expectFaults()
		slices.Sort(r.results)
		if got := strings.Join(r.results, " "); got != want {
			t.Errorf("%s: got %s, want %s", condition, got, want)
		}
	}
}

func TestNothingIsKeptOnceTheOtherSideHasEnded(t *testing.T) {
	r := newTrial(t, "count("+joinByKey+")")
	r.file("a", records(5000, `<r k="#"/>`)).file("b", `<f><r k="7"/><r k="70"/><r k="x"/></f>`).expect("2")
	if stats := r.session.Stats(); stats.MostKept != 3 || stats.NestedLoop != 15000 || stats.Compared > 5010 {
		t.Errorf("got %+v, want 3 windows kept, and about one comparison for each", stats)
	}
}

func TestJoinEndsWhenASideEndsEmpty(t *testing.T) {
	r := newTrial(t, joinByKey)
	r.pipe("a") // It never gets a writer.
	r.file("b", "<f/>").expect("")
}

func TestJoinWithStoredTable(t *testing.T) {
	fixture := storetest.New(t, 0)
	fixture.Put("/t.xml", `<t><row k="7" on="y">a</row><row k="7" on="n">b</row><row k="900" on="y">c</row><row k="0900" on="y">d</row></t>`)
	for condition, want := range map[string]string{`$t/@k = $r/@k`: "7a 900c", `$r/@k = number($t/@k)`: "7a 900c 900d"} {
		r := newTrial(t, `for $r in stream("s")//r, $t in doc("/t.xml")//row where `+condition+` and $t/@on = "y" return concat($r/@k, $t)`)
		r.snapshot = fixture.Snapshot()
		r.file("s", records(1000, `<r k="#"/>`)).expect(want)
	}
}

func TestCountBoundsAJoin(t *testing.T) {
	r := newTrial(t, joinByKey)
	r.job.Answer.Count = 2
	a, b := r.pipe("a"), r.pipe("b")
	r.play(a.send(`<f><r k="1">a</r><r k="1">b</r><r k="1">c</r>`, ""), b.send(`<f><r k="1">x</r>`, "bx cx"))
	if stats := r.session.Stats(); stats.Expired != 1 {
		t.Errorf("got %+v, want one window expired", stats)
	}
}

func TestBoundedJoinReadsFilesSideBySide(t *testing.T) {
	r := newTrial(t, "count("+joinByKey+")")
	r.job.Answer.Count = 2
	r.file("a", records(20_000, `<r k="#"/>`)).file("b", records(20_000, `<r k="#">longer</r>`)).expect("20000")
}

func TestRecordIsPairedWithTheOneBefore(t *testing.T) {
	r := newTrial(t, `for $a at $i in stream("s")//r, $b at $j in stream("s")//r where $j = $i + 1 return $b - $a`)
	r.job.Answer.Count = 2
	r.file("s", "<f><r>1</r><r>4</r><r>9</r><r>16</r></f>").expect("3 5 7")
}

func TestAgeBoundsAJoinButNotATable(t *testing.T) {
	const age = 5 * time.Minute
	r := newTrial(t, joinByKey)
	r.job.Answer.Age = age
	a, b := r.pipe("a"), r.pipe("b")
	r.play(a.send(`<f><r k="1">a</r>`, ""), r.wait(age, ""), b.send(`<f><r k="1">x</r>`, "ax"), r.wait(1, ""), b.send(`<r k="1">y</r>`, ""))

	r = newTrial(t, joinByKey).file("a", `<f><r k="1">a</r></f>`)
	r.job.Answer.Age = age
	r.play(r.wait(3*age, ""), r.pipe("b").send(`<f><r k="1">x</r>`, "ax"))
}

func TestBudgetIsReportedWithCounts(t *testing.T) {
	many := records(5000, `<r k="#">some text</r>`)
	for query, parts := range map[string][]string{
		joinByKey:                        {"the join keeps", `windows of stream("a")//r and 0 of the 0 windows of stream("b")//r`},
		`deep-equal(stream("a")//r, ())`: {"holds"},
		`stream("a")/all`:                {"the window at /all is still open"},
		`for $r in stream("a")/all/r return count($r/../r)`:               {"windows wait for the end of /all"},
		`for $r in stream("a")//r where $r/@k = stream("b")//@k return 1`: {`needs the end of stream("b")`},
	} {
		r := newTrial(t, query).file("a", many).file("b", many+" ")
		r.job.Answer.Budget = 64 << 10
		r.expectError(append(parts, "memory budget of 64 KiB", "the answer is incomplete")...)
	}
}

func TestSortedWindowsGoToDisk(t *testing.T) {
	const query = `for $r in stream("s")//r group by $k := $r/@k mod 2500 order by $k descending where $k > 2497 return string-join($r/@k, "+")`
	r := newTrial(t, query).file("s", records(5000, `<r k="#">some text</r>`))
	r.job.Answer.Budget = 64 << 10
	r.expect("2499+4999 2498+4998")
}

func TestGroupsThatAreOnlyCountedHoldNoWindow(t *testing.T) {
	r := newTrial(t, `for $r in stream("s")//r group by $odd := $r/@k mod 2 return count($r)`).file("s", records(5000, `<r k="#"/>`))
	r.job.Answer.Budget = 64 << 10
	r.expect("2500 2500")
}

func TestEndlessSourceRefusesWhatNeedsItsEnd(t *testing.T) {
	const all = `stream("s")//r`
	for query, reason := range map[string]string{
		"count(" + all + ")":                                          "count()",
		"for $r in " + all + " order by $r return $r":                 "order by",
		"for $r in " + all + " group by $k := $r/@k return $k":        "group by",
		"<all>{" + all + "}</all>":                                    "one node around all the results",
		"(" + all + ")[last()]":                                       "choosing by position",
		`stream("s")/f/r[last()]`:                                     "last()",
		all + "/..":                                                   "dropping the duplicates",
		"for $r in " + all + " return $r/following-sibling::r":        "the following-sibling axis",
		"for $r in " + all + " where $r > avg(" + all + ") return $r": "reading all of it here",
		"for $a in " + all + ", $b in " + all + " return $a << $b":    "telling apart",
	} {
		r := newTrial(t, query)
		r.pipe("s") // It is never opened.
		r.expectError(reason, `needs the end of stream("s"), which may never come: it is a pipe`)
		r = newTrial(t, query).file("s", "<f><r>1</r></f>")
		r.must(r.run())
	}
}

func TestChoosingByPositionNeedsNoEnd(t *testing.T) {
	const all = `stream("s")//r/string()`
	for query, want := range map[string]string{
		"head(" + all + ")":              "1",
		"(" + all + ")[2]":               "2",
		"(" + all + ")[2 to 3]":          "2 3",
		"(" + all + ")[position() < 3]":  "1 2",
		"subsequence(" + all + ", 2, 2)": "2 3",
	} {
		r := newTrial(t, query)
		source, written := r.pipe("s"), false
		r.options.Pause = func(_ time.Time, idle bool) (time.Time, error) {
			if idle && !written {
				written = true
				source.write("<f><r>1</r><r>2</r><r>3</r>") // The pipe stays open.
			}
			return time.Time{}, nil
		}
		r.expect(want)
	}
}

func TestMistakesInTheQuery(t *testing.T) {
	for query, want := range map[string]string{
		`stream($name)//r`:   "takes the name of a source, in quotes",
		`stream("s")//p:r`:   "must declare its prefixes",
		`stream("s")//r[$x]`: "$x is not declared",
	} {
		if _, err := (xquerylite.Language{}).CompileStream(query, langs.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", query, err, want)
		}
	}
	newTrial(t, `stream("t")//r`).file("s", "").expectError(`stream("t") has no source (there are: s)`)
	newTrial(t, `1 + 1`).expectError("reads no stream")
}

func TestErrorInOneRecord(t *testing.T) {
	const feed = "<f><r>1</r><r>n/a</r><r>3</r></f>"
	newTrial(t, `declare variable $two := 2; stream("s")//r ! (. * $two)`).file("s", feed).expect("2 6", "skipped a result of window 2")
	newTrial(t, `sum(stream("s")//r ! (. * 2))`).file("s", feed).expectError("FORG0001")
	newTrial(t, `stream("s")//r[. = doc("none.xml")]`).file("s", feed).expectError("FODC0002")
}

func TestOnlyWhatIsReadIsKept(t *testing.T) {
	r := newTrial(t, `for $a in stream("a")//r, $b in stream("b")//r where $a/@k = $b/@k return concat($a/../name, $a/v)`)
	bulk := "<bulk>" + strings.Repeat("<x>unread</x>", 1000) + "</bulk>"
	r.file("a", `<f><name>n</name>`+bulk+`<r k="1"><v>1</v>`+bulk+`</r></f>`).file("b", `<f><r k="1"/>`+bulk+bulk+bulk+`</f>`).expect("n1")
	if stats := r.session.Stats(); stats.MostKept != 1 || stats.MostKeptBytes > 1200 {
		t.Errorf("got %+v, want one small window kept", stats)
	}
}
