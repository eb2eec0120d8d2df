package web

import (
	"fmt"
	"testing"
	"time"

	"xmledge/store"
)

// addRows records results of the standing query feed, each an object of JSON lines.
func (s *site) addRows(results ...string) {
	s.t.Helper()
	check(s.t, s.engine.Documents.Modify(s.t.Context(), func(w *store.Writer) error {
		q, err := w.DefineStanding(store.Standing{Name: "feed", Language: "xquery", Text: "//reading"})
		for _, result := range results {
			if err == nil {
				err = w.AddStandingRow(&q, store.StandingRow{Time: time.Now(), JSON: result})
			}
		}
		if err != nil {
			return err
		}
		return w.SaveStanding(&q)
	}))
}

func readings(from, to int) (results []string) {
	for i := from; i <= to; i++ {
		results = append(results, fmt.Sprintf(`{"type":"xs:string","value":"reading %d."}`, i))
	}
	return results
}

func TestStandingRowsAreFollowedAndResumed(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", nil)
	s.get("/api/standing").want(200, `{"queries":[]}`)
	s.get("/api/standing/feed").want(404, "feed")
	s.get("/api/standing/feed/events").want(404, "feed")

	s.addRows()
	fromNothing := s.follow("/api/standing/feed/events?after=-1")
	const count = mostRows + 5
	s.addRows(readings(1, count)...)
	for i := 1; i <= count; i++ {
		equal(t, "the next event", fromNothing.await("id: "), fmt.Sprint("id: ", i))
	}
	s.get("/api/standing").want(200, `"name":"feed"`, fmt.Sprint(`"rows":`, count))
	s.get("/api/standing/feed?after=2&limit=1").want(200, `{"rows":[{"id":3,`, `"value":"reading 3."}}]}`)
	s.get("/api/standing/feed?after=-1").want(200, fmt.Sprint(`{"rows":[{"id":`, count))
	s.get("/api/standing/feed?after=soon").want(400, "after")

	resumed := s.follow("/api/standing/feed/events?after=-100", "Last-Event-ID", fmt.Sprint(count))
	s.addRows(readings(count+1, count+1)...)
	equal(t, "the first event after resuming", resumed.await("id: "), fmt.Sprint("id: ", count+1))
}

func TestPageShowsAnAlertWhenAFileArrives(t *testing.T) {
	b := openTab(t, "[[standing]]\nname = 'alarms'\nlang = 'keyword'\nquery = 'pump failed'", nil)
	b.click("#tabs a", "Live")
	b.sees(".empty", "Waiting")
	b.write("march.xml", logbook)
	b.sees(".feed .snippet", "The pump failed")
	b.get("/api/standing/alarms").want(200, `"id":1`, "march.xml")
	b.click(".feed a", "march.xml")
	b.isAt("1.1", "The pump failed")
}

func TestPageKeepsTheLatestResultsAndPauses(t *testing.T) {
	b := openTab(t, "", nil)
	b.addRows()
	b.click("#tabs a", "Live")
	b.sees(".empty", "Waiting")
	b.addRows(readings(1, 150)...)
	b.sees(".feed li:first-child", "reading 150.")
	b.counts(".feed li", 100)

	b.click("[name=pause]", "")
	const markup = "<img id=planted src=x>"
	b.addRows(`{"type":"element","value":"","xml":"`+markup+`"}`, `{"n":{"type":"text","value":"`+markup+`"},"total":7,"none":null}`)
	b.sees("[name=pause]", "2 new")
	b.sees(".feed li:first-child", "reading 150.")
	b.click("[name=pause]", "")
	b.sees(".feed li:first-child", markup+"total7none")
	b.sees(".feed .xml", markup)
	b.counts("#planted", 0)
	b.sees(".heading", "152 results kept")
}
