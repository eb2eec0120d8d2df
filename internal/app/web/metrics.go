package web

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"net/http"
	runtimemetrics "runtime/metrics"
	"slices"
	"strings"
	"sync"
	"time"

	"xmledge/internal/engine"
)

// metrics counts what the server has done. The Prometheus text format is written
// by hand: its client library would add start-up time to every command.
type metrics struct {
	started time.Time

	mutex        sync.Mutex
	requests     map[requestKind]int64
	queries      int64
	queriesUpTo  [len(querySeconds)]int64
	queriesSpent time.Duration
}

type requestKind struct {
	route  string
	status int
}

// querySeconds are the upper bounds of the histogram's buckets.
var querySeconds = [...]float64{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60}

func (m *metrics) countRequest(route string, status int) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.requests == nil {
		m.requests = map[requestKind]int64{}
	}
	m.requests[requestKind{route, cmp.Or(status, http.StatusOK)}]++
}

func (m *metrics) timeQuery(start time.Time) {
	spent := time.Since(start)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.queries++
	m.queriesSpent += spent
	for i, bound := range querySeconds {
		if spent.Seconds() <= bound {
			m.queriesUpTo[i]++
		}
	}
}

// exposition is text in the Prometheus format.
type exposition struct{ bytes.Buffer }

func (e *exposition) family(name, kind, help string) {
	fmt.Fprintf(e, "# HELP xmledge_%[1]s %[3]s\n# TYPE xmledge_%[1]s %[2]s\n", name, kind, help)
}

func (e *exposition) gauge(name, help string, value int64) {
	e.family(name, "gauge", help)
	fmt.Fprintf(e, "xmledge_%s %d\n", name, value)
}

func (m *metrics) write(e *exposition) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	e.gauge("start_time_seconds", "When the daemon started, in Unix time.", m.started.Unix())
	e.family("http_requests_total", "counter", "Requests answered.")
	for _, kind := range slices.SortedFunc(maps.Keys(m.requests), func(a, b requestKind) int {
		return cmp.Or(cmp.Compare(a.route, b.route), cmp.Compare(a.status, b.status))
	}) {
		fmt.Fprintf(e, "xmledge_http_requests_total{route=%q,code=\"%d\"} %d\n", kind.route, kind.status, m.requests[kind])
	}
	e.family("query_duration_seconds", "histogram", "How long queries ran.")
	for i, bound := range querySeconds {
		fmt.Fprintf(e, "xmledge_query_duration_seconds_bucket{le=\"%g\"} %d\n", bound, m.queriesUpTo[i])
	}
	fmt.Fprintf(e, "xmledge_query_duration_seconds_bucket{le=\"+Inf\"} %d\n", m.queries)
	fmt.Fprintf(e, "xmledge_query_duration_seconds_sum %g\n", m.queriesSpent.Seconds())
	fmt.Fprintf(e, "xmledge_query_duration_seconds_count %d\n", m.queries)
}

func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) error {
	status, err := s.status(r.Context(), 0)
	if err != nil {
		return err
	}
	var e exposition
	e.gauge("documents", "Documents in the store.", status.Documents)
	e.gauge("failed_files", "Files that could not be read.", status.FailedTotal)
	e.gauge("pending_changes", "Changes seen and not yet stored.", int64(status.Pending))
	e.gauge("offline_folders", "Watched folders that cannot be reached.", countOffline(status))
	e.gauge("store_bytes", "The size of the store.", status.StoreBytes)
	e.gauge("store_revision", "Grows whenever a document comes, changes or goes.", status.Revision)
	e.gauge("queries_running", "Queries running now.", int64(len(s.queries)))
	e.gauge("heap_bytes", "Memory held by Go objects.", heapBytes())
	e.standing(status.Standing)
	s.metrics.write(&e)
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	_, err = e.WriteTo(w)
	return err
}

func (e *exposition) standing(queries []engine.StandingInfo) {
	counter := func(name, help string, count func(engine.StandingInfo) int64) {
		e.family(name, "counter", help)
		for _, q := range queries {
			label := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(q.Name)
			fmt.Fprintf(e, "xmledge_%s{name=\"%s\"} %d\n", name, label, count(q))
		}
	}
	counter("standing_results_total", "Results that a standing query has given.", func(q engine.StandingInfo) int64 { return q.LastRow })
	counter("standing_skipped_total", "Records and documents that a standing query has skipped for bad data.", func(q engine.StandingInfo) int64 { return q.Skipped })
}

func countOffline(status *engine.Status) (count int64) {
	for _, folder := range status.Folders {
		if folder.Offline != "" {
			count++
		}
	}
	return count
}

func heapBytes() int64 {
	sample := []runtimemetrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	runtimemetrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
