// Package result is what happens to a query's items on their way out, whoever takes them.
//
// Items come in from a language. Out go a stored node's place (place.go) and an item's
// JSON (json.go), which standing queries keep and the front ends print. Start with Sink,
// through which the engine hands results to a front end that it knows nothing about.
package result

import (
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// A Sink takes the items of one answer. A node is valid only until Write returns.
type Sink interface {
	Write(langs.Item) error
	// Flush sends on all that has been written, for results that arrive slowly.
	Flush() error
	// End must be called once, with the error that ended the answer, if any. It returns that or else its own.
	End(cause error) error
}

// An Opener begins a Sink once the query has compiled. The Env is the query's.
type Opener func(ctx context.Context, env *langs.Env) (Sink, error)

// Format begins one output in a format that a plugin adds. The Env is the query's.
type Format func(ctx context.Context, env *langs.Env, w io.Writer) (Encoder, error)

// Encoder writes the items of one output.
type Encoder interface {
	Encode(langs.Item) error
	// End is called once. If complete, it writes what follows the last item.
	End(complete bool) error
}

// FormatNames returns the names of the built-in formats, and then those of the plugins'.
func FormatNames(plugins map[string]Format) []string {
	return append([]string{"text", "xml", "json", "jsonl", "csv"}, slices.Sorted(maps.Keys(plugins))...)
}

// List is several texts in one column of a row. JSON has it as an array.
type List []string

func (l List) String() string { return strings.Join(l, "; ") }

// TypeOf returns the type of an item that is not a node.
func TypeOf(item langs.Item) string {
	if atom, ok := item.(langs.Atom); ok {
		return atom.Type
	}
	return "xs:string"
}

// NodeOf returns the node that an item is or points at.
func NodeOf(item langs.Item) (tree.Node, bool) {
	if hit, ok := item.(langs.Hit); ok {
		return hit.Node, true
	}
	node, ok := item.(tree.Node)
	return node, ok
}

// IsNumeric reports whether an atom's type is one of numbers.
func IsNumeric(typ string) bool {
	return typ == "xs:integer" || typ == "xs:decimal" || typ == "xs:double" || typ == "xs:float"
}
