package engine

import (
	"context"
	"errors"
	"slices"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/langs"
	"xmledge/plugins"
)

// Plugins returns the plugins. They load at the first use, so that a command that
// needs none pays nothing for them.
func (s *Setup) Plugins() *plugins.Set { return s.plugins() }

// Formats returns the output formats that plugins add.
func (s *Setup) Formats() map[string]output.Format { return s.Plugins().Formats }

func (s *Setup) usePlugins(load func() *plugins.Set) {
	s.plugins, s.Registry = load, Builtins()
	s.Registry.LoadPlugins = func() *langs.Registry { return load().Registry }
}

// PluginOptions returns where the plugins come from, and their limits.
func (e *Engine) PluginOptions() plugins.Options { return e.pluginOptions(e.Settings()) }

func (e *Engine) pluginOptions(settings *conf.Settings) plugins.Options {
	watched := func() ([]string, error) { return e.watchedFolders(settings) }
	return plugins.Options{Settings: settings.Plugins, Builtins: Builtins(), Watched: watched, Log: e.options.Log}
}

// loadPlugins logs each problem when it first appears.
func (e *Engine) loadPlugins(settings *conf.Settings) *plugins.Set {
	e.loading.Lock()
	defer e.loading.Unlock()
	before := e.lastPlugins
	// Many queries share this, so none of them may cancel it. The time limit bounds each file.
	e.lastPlugins = plugins.Load(context.Background(), e.pluginOptions(settings), before)
	for _, problem := range e.lastPlugins.Problems {
		if e.options.Log != nil && (before == nil || !slices.Contains(before.Problems, problem)) {
			e.options.Log(problem.Message)
		}
	}
	return e.lastPlugins
}

// ReloadPlugins looks at the plugins folder again, and reports whether anything
// has changed. Queries under way keep the plugins that they began with.
func (e *Engine) ReloadPlugins() (changed bool) {
	unchanged := errors.New("the plugins are as they were")
	err := e.Change(func(s *Setup) error {
		before, now := s.Plugins(), e.loadPlugins(s.Settings)
		if now == before {
			return unchanged
		}
		s.usePlugins(func() *plugins.Set { return now })
		return nil
	})
	return err == nil
}

// watchedFolders makes no store.
func (e *Engine) watchedFolders(settings *conf.Settings) (paths []string, err error) {
	for _, folder := range settings.Folders {
		paths = append(paths, folder.Path)
	}
	if _, err := e.Store(); err != nil {
		if _, missing := errors.AsType[*NoStoreError](err); missing {
			err = nil
		}
		return paths, err
	}
	m, err := e.Mirror()
	if err != nil {
		return nil, err
	}
	remembered, err := m.Watched()
	return append(paths, remembered...), err
}
