package engine

import (
	"slices"
	"time"

	"xmledge/internal/model/window"
	"xmledge/store"
)

// Stats is what a query cost.
type Stats struct {
	Milliseconds float64  `json:"ms"`
	BlocksRead   int      `json:"blocks_read"`
	BlocksTotal  int      `json:"blocks_total"`
	Indexes      []string `json:"indexes"`
	Views        []string `json:"views"`
	// Stream is set for a query on streams.
	Stream *window.Stats `json:"stream,omitempty"`
}

// meter fills in a query's Stats. It does nothing if they are not wanted.
type meter struct {
	stats *Stats
	start time.Time
}

func startMeter(stats *Stats) meter {
	if stats != nil {
		*stats = Stats{Indexes: []string{}, Views: []string{}}
	}
	return meter{stats, time.Now()}
}

func (m meter) usedView(name string) {
	if m.stats != nil && !slices.Contains(m.stats.Views, name) {
		m.stats.Views = append(m.stats.Views, name)
	}
}

func (m meter) read(snapshot *store.Snapshot) {
	if m.stats == nil {
		return
	}
	usage, _ := snapshot.Usage() // A store that cannot count its blocks fails the query itself.
	m.stats.BlocksRead, m.stats.BlocksTotal = usage.BlocksRead, usage.BlocksTotal
	for _, index := range usage.Indexes {
		if !slices.Contains(m.stats.Indexes, index) {
			m.stats.Indexes = append(m.stats.Indexes, index)
		}
	}
}

func (m meter) stop() {
	if m.stats != nil {
		m.stats.Milliseconds = float64(time.Since(m.start).Microseconds()) / 1000
	}
}
