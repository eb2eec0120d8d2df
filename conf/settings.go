// Package conf reads xmledge's settings from a TOML file.
//
// Every setting has a default, so the file is optional. A mistake in it is
// reported with its line. example.toml shows every setting.
//
// A file comes in, and checked Settings go out. Start with Load. This is a low-level package: to
// embed xmledge, use the root package.
package conf

import (
	_ "embed"
	"path/filepath"
)

// Example is a commented settings file in which every line is switched off.
//
//go:embed example.toml
var Example string

// Settings holds every setting. After [Load], all file paths in it are absolute.
type Settings struct {
	// File is the settings file that was read, or "" if there was none.
	File string `toml:"-"`

	// DB is the store. It is "" only if the user has no home folder; see [Settings.StorePath].
	DB string `toml:"db"`
	// Memory is the budget that indexing and queries aim to stay within.
	Memory Size `toml:"memory"`
	// Catalogs are OASIS XML catalogue files, or folders, from which DTDs and entities may be read.
	Catalogs []string `toml:"catalogs"`
	// History keeps the versions of all files. A folder's own bounds come first.
	History Retention `toml:"history"`

	Watch     Watch      `toml:"watch"`
	Folders   []Folder   `toml:"folder"`
	Limits    Limits     `toml:"limits"`
	Query     Query      `toml:"query"`
	Search    Search     `toml:"search"`
	HTTP      HTTP       `toml:"http"`
	Plugins   Plugins    `toml:"plugins"`
	Fragments []Fragment `toml:"fragment"`
	Keys      []Key      `toml:"key"`
	Views     []View     `toml:"view"`
	Standing  []Standing `toml:"standing"`

	lines lineIndex
}

// MinMemory is the least budget in which the program can work at all.
const MinMemory = 16 * MB

// Default returns the settings that apply when there is no settings file.
func Default() *Settings {
	return &Settings{
		DB:      defaultStore(),
		Memory:  192 * MB,
		Watch:   defaultWatch(),
		Limits:  defaultLimits(),
		HTTP:    defaultHTTP(),
		Plugins: defaultPlugins(),
	}
}

// check validates the settings and makes their paths absolute.
func (s *Settings) check() error {
	c := &checker{settings: s, base: filepath.Dir(s.File)}
	c.require(s.DB != "" || !s.lines.has("db"), "db", "must not be empty")
	c.resolve(&s.DB)
	c.require(s.Memory >= MinMemory, "memory", "must be at least %s", MinMemory)
	for i := range s.Catalogs {
		c.resolve(&s.Catalogs[i])
	}
	s.Limits.check(c)
	s.Search.check(c)
	s.HTTP.check(c)
	s.Plugins.check(c)
	checkFolders(c, s.Folders)
	checkFragments(c, s.Fragments)
	checkKeys(c, s.Keys)
	checkViews(c, s.Views)
	checkStanding(c, s.Standing)
	return c.err()
}
