package engine

import (
	"context"
	"errors"
	"slices"

	"xmledge/conf"
	"xmledge/internal/model/result"
	"xmledge/langs"
	"xmledge/plugins"
)

// Plugins returns the plugins. They load at the first use, so that a command that
// needs none pays nothing for them.
func (s *Setup) Plugins() *plugins.Set { return s.plugins() }

// Formats returns the output formats that plugins add.
func (s *Setup) Formats() map[string]result.Format { return s.Plugins().Formats }

func (s *Setup) usePlugins(builtins *langs.Registry, load func() *plugins.Set) {
	s.plugins, s.Registry = load, builtins
	s.Registry.LoadPlugins = func() *langs.Registry { return load().Registry }
}

// PluginOptions returns where the plugins come from, and their limits.
func (c Config) PluginOptions() plugins.Options { return c.pluginOptions(c.engine.Settings()) }

func (c Config) pluginOptions(settings *conf.Settings) plugins.Options {
	watched := func() ([]string, error) { return c.watchedFolders(settings) }
	return plugins.Options{Settings: settings.Plugins, Builtins: c.builtins(), Watched: watched, Log: c.engine.options.Log}
}

// loadPlugins logs each problem when it first appears.
func (c Config) loadPlugins(settings *conf.Settings) *plugins.Set {
	c.engine.loading.Lock()
	defer c.engine.loading.Unlock()
	before := c.engine.lastPlugins
	// Many queries share this, so none of them may cancel it. The time limit bounds each file.
	c.engine.lastPlugins = plugins.Load(context.Background(), c.pluginOptions(settings), before)
	for _, problem := range c.engine.lastPlugins.Problems {
		if before == nil || !slices.Contains(before.Problems, problem) {
			c.engine.options.Log(problem.Message)
		}
	}
	return c.engine.lastPlugins
}

// ReloadPlugins looks at the plugins folder again, and reports whether anything
// has changed. Queries under way keep the plugins that they began with.
func (c Config) ReloadPlugins() (changed bool) {
	unchanged := errors.New("the plugins are as they were")
	err := c.change(func(s *Setup) error {
		before, now := s.Plugins(), c.loadPlugins(s.Settings)
		if now == before {
			return unchanged
		}
		s.usePlugins(c.builtins(), func() *plugins.Set { return now })
		return nil
	})
	return err == nil
}

// watchedFolders makes no store.
func (c Config) watchedFolders(settings *conf.Settings) (paths []string, err error) {
	for _, folder := range settings.Folders {
		paths = append(paths, folder.Path)
	}
	if _, err := c.engine.Store(); err != nil {
		if _, missing := errors.AsType[*NoStoreError](err); missing {
			err = nil
		}
		return paths, err
	}
	m, err := c.engine.Documents.Mirror()
	if err != nil {
		return nil, err
	}
	remembered, err := m.Watched()
	return append(paths, remembered...), err
}
