package engine

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Read calls use with an Env on one snapshot, or returns a *NoStoreError. A
// block that cannot be read ends use, and becomes the error.
func (e *Engine) Read(use func(*langs.Env) error) (err error) {
	env := e.Env()
	if env.Snapshot, err = e.Snapshot(); err != nil {
		return err
	}
	defer env.Snapshot.Close()
	return guarded(func() error { return use(env) })
}

// Env returns a new Env with the current rules, registry and budget, and no snapshot.
func (e *Engine) Env() *langs.Env { return e.Setup().env() }

func (s *Setup) env() *langs.Env {
	return &langs.Env{Rules: s.Rules, Registry: s.Registry, Memory: budgetOf(s.Settings).Query}
}

func guarded(read func() error) (err error) {
	defer tree.Recover(&err)
	return read()
}
