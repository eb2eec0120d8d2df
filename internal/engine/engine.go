// Package engine joins the settings, the store and the languages. The command line, the
// daemon, the HTTP API and the root package all work through it.
//
// Requests come in, and items, statuses and typed errors go out; the engine formats nothing.
// Start with Engine, whose fields are its jobs. Each job has a type and a file of its own.
package engine

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"xmledge/conf"
	"xmledge/internal/engine/memory"
	"xmledge/internal/ingest/mirror"
	"xmledge/langs"
	"xmledge/plugins"
	"xmledge/store"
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
	// Reading says how to read the paths that are indexed or watched, which the store remembers.
	Reading mirror.Flags

	// Log takes a line about a view, a standing query or a plugin that has failed, and what plugins log.
	Log func(line string)

	// Context ends an upgrade of the store that a call without a context has begun.
	Context context.Context
	// Upgrading follows an upgrade of the store's indexes. It is called last with the zero Progress.
	Upgrading func(mirror.Progress)

	// Embedded leaves the user's own settings and plugins unread, unless Config names a file.
	Embedded bool
	// Extensions are languages and functions in Go, beside those built in. It may be nil.
	Extensions *langs.Registry

	// Serial says that the engine will do one thing at a time, so each may have all of the memory.
	Serial bool

	// Temporary uses a new, empty store in place of DB. Close removes it.
	Temporary bool
}

// Engine answers queries from one store, which it opens on first use. It is
// safe for concurrent use.
type Engine struct {
	Queries   Queries
	Streams   Streams
	Documents Documents
	History   History
	Tables    Tables
	Views     Views
	Standing  Standing
	Upkeep    Upkeep
	Config    Config

	options Options
	path    string
	noPath  error                  // why there is no place for a store
	scratch atomic.Pointer[string] // the folder of a temporary store or copy

	setup    atomic.Pointer[Setup]
	changing sync.Mutex // held while a new setup is made

	loading     sync.Mutex   // guards lastPlugins
	lastPlugins *plugins.Set // nil until one is needed

	opening sync.Mutex
	store   *store.Store
	// notUpgraded says why store is an upgraded copy, and not the user's own.
	notUpgraded error

	pool   *memory.Pool
	cached atomic.Pointer[store.Store] // the last one opened, whose cache gives way to the pool

	mirror atomic.Pointer[mirror.Mirror] // for the settings as they were at its last use

	throwAways sync.Map // the open engines that throwAway has made, as keys
	parent     *Engine  // that made this one, if any
}

// Open reads the settings. It does not touch the store.
func Open(options Options) (*Engine, error) {
	options.Context = cmp.Or(options.Context, context.Background())
	if options.Log == nil {
		options.Log = func(string) {}
	}
	e := &Engine{options: options}
	e.Queries, e.Streams, e.Documents, e.Views = Queries{e}, Streams{e}, Documents{e}, Views{e}
	e.Tables, e.Standing, e.Upkeep, e.Config = Tables{e}, Standing{e}, Upkeep{e}, Config{e}
	e.History = History{e}
	e.pool = memory.NewPool(e.poolLimits, e.fitCache)
	e.setup.Store(new(Setup))
	err := e.Config.Reload()
	if err != nil {
		return nil, err
	}
	if options.Temporary {
		e.path, err = e.scratchFile()
	} else {
		e.path, e.noPath = e.Settings().StorePath(options.DB)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// Close closes the store. Queries and writers must have ended.
func (e *Engine) Close() error {
	e.opening.Lock()
	defer e.opening.Unlock()
	var err error
	for other := range e.throwAways.Range {
		err = errors.Join(err, other.(*Engine).Close())
	}
	if e.store != nil {
		err, e.store = errors.Join(err, e.store.Close()), nil
	}
	if e.parent != nil {
		defer e.parent.throwAways.Delete(e)
	}
	return errors.Join(err, e.Discard())
}

// Discard removes a temporary store's files, even while they are in use. It is
// for a process that must end without Close.
func (e *Engine) Discard() (err error) {
	for other := range e.throwAways.Range {
		err = errors.Join(err, other.(*Engine).Discard())
	}
	if folder := e.scratch.Load(); folder != nil {
		err = errors.Join(err, os.RemoveAll(*folder))
	}
	return err
}

// scratchFile returns a name for a store, in a private folder that Discard removes.
func (e *Engine) scratchFile() (string, error) {
	folder, err := os.MkdirTemp("", "xmledge-")
	if err != nil {
		return "", err
	}
	e.scratch.Store(&folder)
	return filepath.Join(folder, "xmledge.db"), nil
}
