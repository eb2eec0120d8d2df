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

// Data is the name of the format of NewData. A plugin may have had it first, and then keeps it.
const Data = "data"

// FormatNames returns the names of the built-in formats and of the plugins'.
func FormatNames(plugins map[string]Format) []string {
	names := append([]string{"text", "xml", "json", "jsonl", "csv"}, slices.Sorted(maps.Keys(plugins))...)
	if plugins[Data] == nil {
		names = append(names, Data)
	}
	return names
}

// List is several texts in one column of a row. JSON has it as an array.
type List []string

func (l List) String() string { return strings.Join(l, "; ") }

// Sequence is the values of a column that has several in a row: atoms or rows, with nil for a missing one.
// JSON has it as an array.
type Sequence []langs.Item

// String joins the values with "; ". One that could be taken for two is quoted, as in CSV.
func (s Sequence) String() string {
	texts := make([]string, len(s))
	for i, item := range s {
		if item != nil {
			texts[i] = item.String()
		}
		if strings.Contains(texts[i], ";") || strings.HasPrefix(texts[i], `"`) {
			texts[i] = `"` + strings.ReplaceAll(texts[i], `"`, `""`) + `"`
		}
	}
	return List(texts).String()
}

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
