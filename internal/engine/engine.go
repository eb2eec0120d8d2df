// Package engine joins the settings, the store and the languages. The command
// line, the daemon and the HTTP API all work through it.
package engine

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"xmledge/conf"
	"xmledge/internal/ingest/mirror"
	"xmledge/plugins"
	"xmledge/store"
	"xmledge/watch"
)

// Options are what the command line can say in place of the settings. A zero
// field leaves its setting as it is.
type Options struct {
	Config  string // the settings file
	DB      string
	Plugins string // the plugins folder
	Memory  conf.Size
	Timeout *conf.Duration // of each query

	Listen string
	// Strict indexes files without repairs.
	Strict bool

	// Log takes a line about a view, a standing query or a plugin that has failed, and what plugins log.
	Log func(line string)

	// Temporary uses a new, empty store in place of DB. Close removes it.
	Temporary bool
}

// Engine answers queries from one store, which it opens on first use. It is
// safe for concurrent use.
type Engine struct {
	options  Options
	path     string
	homeless error  // why there is no path
	scratch  string // the folder of a temporary store

	setup    atomic.Pointer[Setup]
	changing sync.Mutex // held while a new setup is made

	loading     sync.Mutex   // guards lastPlugins
	lastPlugins *plugins.Set // nil until one is needed

	opening sync.Mutex
	store   *store.Store

	mirror atomic.Pointer[mirror.Mirror] // for the settings as they were at its last use
}

// Open reads the settings. It does not touch the store.
func Open(options Options) (*Engine, error) {
	e := &Engine{options: options}
	e.setup.Store(new(Setup))
	err := e.Reload()
	if err != nil {
		return nil, err
	}
	if options.Temporary {
		e.scratch, err = os.MkdirTemp("", "xmledge-")
		e.path = filepath.Join(e.scratch, "xmledge.db")
	} else {
		e.path, e.homeless = e.Settings().StorePath(options.DB)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// StorePath returns the absolute path of the store, which need not exist.
// It is empty if the engine is Homeless.
func (e *Engine) StorePath() string { return e.path }

// Homeless says why there is no place for a store, or is nil.
func (e *Engine) Homeless() error { return e.homeless }

// NoStoreError reports a store that has not been made yet.
type NoStoreError struct {
	Path     string
	homeless error
}

func (e *NoStoreError) Error() string {
	if e.homeless != nil {
		return e.homeless.Error()
	}
	return fmt.Sprintf("there is no store at %s yet\n%s", e.Path, firstSteps)
}

const firstSteps = `Add some files first:
  xmledge index FOLDER    index them once
  xmledge watch FOLDER    index them and follow their changes
Or add --in PATH to a query or search, to answer from files without a store.`

// Store returns the store, or a *NoStoreError. The engine closes it.
func (e *Engine) Store() (*store.Store, error) { return e.open(e.options.Temporary) }

// CreateStore returns the store, and makes it if it is missing.
func (e *Engine) CreateStore() (*store.Store, error) { return e.open(true) }

func (e *Engine) open(create bool) (*store.Store, error) {
	e.opening.Lock()
	defer e.opening.Unlock()
	if e.store != nil {
		return e.store, nil
	}
	if e.homeless != nil {
		return nil, &NoStoreError{homeless: e.homeless}
	}
	opened, err := store.Open(e.path, store.Options{Create: create, Temporary: e.options.Temporary, CacheBytes: e.Budget().Cache})
	if watch.Absent(err) && !create {
		return nil, &NoStoreError{Path: e.path}
	}
	e.store = opened
	return opened, err
}

// Snapshot begins reading the store, or returns a *NoStoreError. Close it soon.
func (e *Engine) Snapshot() (*store.Snapshot, error) {
	opened, err := e.Store()
	if err != nil {
		return nil, err
	}
	return opened.Snapshot()
}

// Close closes the store. Queries and writers must have ended.
func (e *Engine) Close() error {
	e.opening.Lock()
	defer e.opening.Unlock()
	var err error
	if e.store != nil {
		err, e.store = e.store.Close(), nil
	}
	return errors.Join(err, e.Discard())
}

// Discard removes a temporary store's files, even while they are in use. It is
// for a process that must end without Close.
func (e *Engine) Discard() error {
	if e.scratch == "" {
		return nil
	}
	return os.RemoveAll(e.scratch)
}
