package engine

import (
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
