package standing

import (
	"strings"
	"testing"
	"time"

	"xmledge/conf"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// arrive stores a document, and runs the queries on it.
func (s *site) arrive(file, text string) {
	s.Put(file, text)
	arrivals := Arrivals{
		Queries: s.queries, Timeout: time.Minute, Log: func(line string) { s.log = append(s.log, line) }, Env: func() *langs.Env { return new(langs.Env) },
		InShare: func(query langs.Query) langs.Query { return query },
		Compile: func(q conf.Standing) (langs.Query, error) {
			return xquerylite.Language{}.Compile(q.Query, langs.Options{})
		},
	}
	s.Write(func(w *store.Writer) error { return arrivals.Update(s.t.Context(), w) })
}

func (s *site) record(name string) *store.Standing {
	records, err := s.Snapshot().Standings()
	s.must(err)
	return recordOf(records, name)
}

func TestABadRecordCostsOneResult(t *testing.T) {
	const document = "<f><limit>90</limit>\n<r k='a'><c>95</c></r>\n<r k='a'><c>UNAVAILABLE</c></r>\n<r k='b'><c>99</c></r>\n<r k='b'><c>5</c></r></f>"
	for query, want := range map[string]string{
		`//r[c > 90]`:                           "95 99",
		`/f/r[@k][c > 90]/c/string()`:           "95 99",
		`(//c)[. > 90]`:                         "95 99",
		`//r/xs:integer(c)`:                     "95 99 5",
		`//c ! (. + 1)`:                         "96 100 6",
		`//r[c > 90] | //limit`:                 "90 95 99",
		`data(//r[c > 90]), "end"`:              "95 99 end",
		`let $hot := //r[c > 90] return $hot/c`: "95 99",
		`for $r in //r let $c := xs:decimal($r/c) where not($c <= 90) return <hot>{$c}</hot>`: "95 99",
		`for $r in //r where $r/c > 90 order by $r/c descending return $r`:                    "99 95",
		`for $r in //r, $s in //r[c = "5"] where $r/@k != $s/@k return $r/c - $s/c`:           "90",
		`for $r in //r group by $k := $r/@k return sum($r/c)`:                                 "104",
		// A sum that lacked a record would be wrong.
		`count(//r[c > 90])`: "", `//r except //r[c > 90]`: "",
	} {
		s := newSite(t)
		s.add("q", query)
		s.arrive("/a.xml", document)
		if got, record := strings.Join(s.values("q"), " "), s.record("q"); got != want || record.Skipped != 1 || !strings.Contains(record.Error, "UNAVAILABLE") {
			t.Errorf("%s: got %q, want %q; %d skipped, the latest: %s", query, got, want, record.Skipped, record.Error)
		}
		if query == `//r[c > 90]` && !strings.Contains(s.log[0], "/a.xml: skipped the r at line 3") {
			t.Errorf("logged %q", s.log)
		}
		s.Close()
	}
}

func TestOnlyNewResultsOfARewrittenDocument(t *testing.T) {
	s := newSite(t)
	s.add("all", "//r")
	s.add("new", "//r").OnlyNew = true
	for _, text := range []string{"<r>1</r><r>2</r>", "\n<r>3</r><r>2</r><r>1</r><r>2</r>", "<r>3</r>", "<r>3</r><r>1</r>"} {
		s.arrive("/a.xml", "<f>"+text+"</f>")
	}
	s.arrive("/b.xml", "<r>1</r>")
	if all, got := s.values("all"), strings.Join(s.values("new"), " "); len(all) != 10 || got != "1 2 3 2 1 1" {
		t.Errorf("got %q of %q", got, all)
	}
}
