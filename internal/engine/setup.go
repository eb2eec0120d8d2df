package engine

import (
	"cmp"
	"path/filepath"
	"sync"

	"xmledge/conf"
	"xmledge/internal/live/views"
	"xmledge/internal/model/rules"
	"xmledge/langs"
	"xmledge/plugins"
)

// Setup is the part of an engine that can be replaced while it runs. A Setup
// and what it points to never change, and a query keeps the one it began with.
type Setup struct {
	Settings *conf.Settings
	Rules    *rules.Rules
	// Registry has what is built in. Its All method adds the plugins.
	Registry *langs.Registry

	plugins func() *plugins.Set // loads them at its first call
}

// Setup returns the current setup.
func (e *Engine) Setup() *Setup { return e.setup.Load() }

// Settings returns the current settings, with the engine's options applied.
func (e *Engine) Settings() *conf.Settings { return e.Setup().Settings }

// Change lets change replace fields in a copy of the setup, and then uses the
// copy. If change fails, the setup stays as it was.
func (e *Engine) Change(change func(*Setup) error) error {
	e.changing.Lock()
	defer e.changing.Unlock()
	next := *e.Setup()
	if err := change(&next); err != nil {
		return err
	}
	e.setup.Store(&next)
	return nil
}

// Reload reads the settings again. If they hold a mistake, the old ones stay.
// The store's place and the size of its cache do not change.
func (e *Engine) Reload() error {
	return e.Change(func(s *Setup) (err error) {
		if s.Settings, err = e.options.settings(); err != nil {
			return err
		}
		if s.Rules, err = rules.Compile(s.Settings); err != nil {
			return err
		}
		settings := s.Settings
		s.usePlugins(sync.OnceValue(func() *plugins.Set { return e.loadPlugins(settings) }))
		return views.CheckSettings(s.Settings)
	})
}

func (o Options) settings() (*conf.Settings, error) {
	settings, err := conf.Load(o.Config)
	if err != nil {
		return nil, err
	}
	settings.Memory = cmp.Or(o.Memory, settings.Memory)
	settings.HTTP.Listen = cmp.Or(o.Listen, settings.HTTP.Listen)
	if o.Timeout != nil {
		settings.Query.Timeout = *o.Timeout
	}
	if o.Plugins != "" {
		settings.Plugins.Dir, err = filepath.Abs(o.Plugins)
	}
	return settings, err
}

// Budget is the memory setting, shared out in bytes.
type Budget struct {
	Heap     int64 // all of Go's memory; the rest is for SQLite and the program's code
	Cache    int64 // decoded blocks, which give way to the rest
	Query    int64 // one query's sorting, grouping and joining
	Indexing int64
}

// Budget shares out the memory setting.
func (e *Engine) Budget() Budget { return budgetOf(e.Settings()) }

// outsideHeap is what the program's code and data and SQLite's caches take, with a margin.
const outsideHeap = int64(36 * conf.MB)

func budgetOf(settings *conf.Settings) Budget {
	total := int64(settings.Memory)
	heap := max(total-outsideHeap, total*7/16)
	return Budget{Heap: heap, Cache: heap / 2, Query: min(total/2, heap/3*2), Indexing: total}
}
