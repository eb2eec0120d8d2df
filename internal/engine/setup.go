package engine

import (
	"xmledge/conf"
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
