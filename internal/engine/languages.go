package engine

import (
	"maps"

	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/langs/regpath"
	"xmledge/langs/xquerylite"
)

// DefaultLanguage is the language of a request that names none.
const DefaultLanguage = "xquery"

// Builtins returns a new registry of the languages that need no plugin.
func Builtins() *langs.Registry {
	return langs.NewRegistry(xquerylite.Language{}, keyword.Language{}, regpath.Language{})
}

// builtins returns a new registry of all that is written in Go.
func (c Config) builtins() *langs.Registry {
	registry := Builtins()
	if added := c.engine.options.Extensions; added != nil {
		maps.Copy(registry.Languages, added.Languages)
		maps.Copy(registry.Functions, added.Functions)
	}
	return registry
}
