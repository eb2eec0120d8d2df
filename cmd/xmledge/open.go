package main

import (
	"context"
	"errors"
	"os"
	"runtime/debug"

	"xmledge/internal/engine"
	"xmledge/langs"
	"xmledge/store"
)

// open returns the engine on the user's own store, for a command that cannot take --in.
func (c *cli) open() (*engine.Engine, error) {
	if len(c.flags.in) > 0 {
		return nil, errors.New("--in is only for commands that read documents; this one works on the store (--db)")
	}
	return c.openEngine()
}

// openToRead returns the engine on the user's store, or with --in on a
// throw-away store of those files, or with --at on one of the files as they were.
func (c *cli) openToRead(ctx context.Context) (*engine.Engine, error) {
	if c.flags.at != nil {
		return c.openPast(ctx)
	}
	if len(c.flags.in) == 0 {
		return c.openEngine()
	}
	c.flags.engine.Temporary = true
	c.endOnHangUp()
	e, err := c.openEngine()
	if err != nil {
		return nil, err
	}
	return e, c.loadInputs(ctx, e)
}

// read calls use on one snapshot of the documents, as openToRead finds them.
func (c *cli) read(ctx context.Context, use func(*langs.Env) error) error {
	collectSeldom()
	e, err := c.openToRead(ctx)
	if err != nil {
		return err
	}
	return e.Read(use)
}

// openStore returns the engine and the user's own store, which must exist.
func (c *cli) openStore() (*engine.Engine, *store.Store, error) {
	e, err := c.open()
	if err != nil {
		return nil, nil, err
	}
	opened, err := e.Store()
	return e, opened, err
}

func (c *cli) openEngine() (*engine.Engine, error) {
	c.flags.engine.Strict = c.flags.strict
	if c.flags.engine.Log == nil {
		c.flags.engine.Log = c.log
	}
	c.flags.engine.DB = c.flags.stores.String()
	c.flags.engine.Upgrading = c.upgradeProgress()
	e, err := engine.Open(c.flags.engine)
	if err != nil {
		return nil, err
	}
	c.engine.Store(e)
	limitHeap(e.Budget().Heap)
	e.Documents.RecoverEdit(c.flags.engine.Context)
	return e, nil
}

func limitHeap(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes)
	}
}

// collectSeldom trades memory, within the budget, for speed. It suits a command that soon ends.
func collectSeldom() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
}
