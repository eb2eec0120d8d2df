package engine

import (
	"cmp"
	"errors"
	"path/filepath"
	"sync"

	"xmledge/conf"
	"xmledge/internal/live/views"
	"xmledge/internal/model/rules"
	"xmledge/plugins"
)

// Config replaces the engine's Setup while it runs.
type Config struct{ engine *Engine }

// change lets edit replace fields in a copy of the setup, and then uses the
// copy. If edit fails, the setup stays as it was.
func (c Config) change(edit func(*Setup) error) error {
	c.engine.changing.Lock()
	defer c.engine.changing.Unlock()
	next := *c.engine.Setup()
	if err := edit(&next); err != nil {
		return err
	}
	c.engine.setup.Store(&next)
	return nil
}

// Reload reads the settings again. If they hold a mistake, the old ones stay.
// The store's place and the size of its cache do not change.
func (c Config) Reload() error {
	return c.change(func(s *Setup) (err error) {
		if s.Settings, err = c.engine.options.settings(); err != nil {
			return err
		}
		if s.Rules, err = rules.Compile(s.Settings); err != nil {
			return err
		}
		settings := s.Settings
		s.usePlugins(c.builtins(), sync.OnceValue(func() *plugins.Set { return c.loadPlugins(settings) }))
		return views.CheckSettings(s.Settings)
	})
}

// Reconfigure is Reload for a daemon: the old settings also stay if files cannot be read by the new, or a standing query is at fault.
func (c Config) Reconfigure() error {
	old := c.engine.Setup()
	if err := c.Reload(); err != nil {
		return err
	}
	err := c.engine.Standing.Check()
	if err == nil {
		_, err = c.engine.Documents.Mirror()
	}
	if err == nil {
		return nil
	}
	return errors.Join(err, c.change(func(s *Setup) error {
		s.Settings, s.Rules = old.Settings, old.Rules
		return nil
	}))
}

func (o Options) settings() (*conf.Settings, error) {
	settings, err := o.load()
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

func (o Options) load() (*conf.Settings, error) {
	if !o.Embedded || o.Config != "" {
		return conf.Load(o.Config)
	}
	settings := conf.Default()
	settings.Plugins.Dir = ""
	return settings, nil
}
