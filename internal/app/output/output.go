// Package output writes results as text, XML, JSON, JSON lines or CSV. No
// format holds a whole node in memory, nor more than a few results.
package output

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Options say how to write results.
type Options struct {
	Format string // text if empty
	// Terminal says that the output is one: no format sends it a control character.
	Terminal bool
	Colour   bool
	// Raw turns off the guards: CSV's against formulas, and that of text against
	// control characters, unless the output is a terminal.
	Raw bool
	// Columns are the names of the rows to come, so that a table with no rows has its header.
	Columns []string
	// Folder is the working folder. Text names the files below it by relative paths.
	Folder string
	// Plugins are further formats, by name.
	Plugins map[string]Format
}

// Format begins one output in a format that a plugin adds. The Env is the query's.
type Format func(ctx context.Context, env *langs.Env, w io.Writer) (Encoder, error)

// Encoder writes the items of one output.
type Encoder interface {
	Encode(langs.Item) error
	// End is called once. If complete, it writes what follows the last item.
	End(complete bool) error
}

// Names returns the names of the built-in formats, and then those of the plugins'.
func Names(plugins map[string]Format) []string {
	return append([]string{"text", "xml", "json", "jsonl", "csv"}, slices.Sorted(maps.Keys(plugins))...)
}

// Writer writes results through a buffer.
type Writer struct {
	out     *bufio.Writer
	encoder Encoder
}

// New returns a Writer, on which End must be called. Only a plugin's format uses ctx and env.
func New(ctx context.Context, env *langs.Env, w io.Writer, options Options) (*Writer, error) {
	name := cmp.Or(options.Format, "text")
	if options.Terminal && name != "text" {
		w = Guard(w)
	}
	out := bufio.NewWriterSize(w, 32<<10)
	if encoder := builtIn(name, out, options); encoder != nil {
		return &Writer{out, encoder}, nil
	}
	begin := options.Plugins[name]
	if begin == nil {
		return nil, fmt.Errorf("unknown format %q: choose from %s", name, strings.Join(Names(options.Plugins), ", "))
	}
	encoder, err := begin(ctx, env, out)
	return &Writer{out, encoder}, err
}

func builtIn(name string, out *bufio.Writer, options Options) Encoder {
	switch name {
	case "text":
		return newText(out, options)
	case "xml":
		return &xmlEncoder{out: out}
	case "json", "jsonl":
		return &jsonEncoder{out: out, array: name == "json"}
	case "csv":
		return &csvEncoder{out: out, raw: options.Raw, columns: options.Columns}
	}
	return nil
}

// Write writes a tree.Node, or an Atom, Hit or Row of package langs.
func (w *Writer) Write(item langs.Item) (err error) {
	defer tree.Recover(&err)
	if err = w.encoder.Encode(item); err == nil {
		_, err = w.out.Write(nil) // The encoders leave a failed write for the buffer to remember.
	}
	return err
}

// Flush sends on all that has been written, for results that arrive slowly.
func (w *Writer) Flush() error {
	if text, ok := w.encoder.(*textEncoder); ok {
		text.table.flush()
	}
	return w.out.Flush()
}

// End ends the output, and returns cause or else its own error. After a cause,
// a JSON array or XML document is left open, so that it cannot pass for whole.
func (w *Writer) End(cause error) error {
	ended := w.encoder.End(cause == nil)
	return cmp.Or(cause, ended, w.out.Flush())
}

// List is several texts in one column of a row. JSON has it as an array.
type List []string

func (l List) String() string { return strings.Join(l, "; ") }

// typeOf returns the type of an item that is not a node.
func typeOf(item langs.Item) string {
	if atom, ok := item.(langs.Atom); ok {
		return atom.Type
	}
	return "xs:string"
}

// nodeOf returns the node that an item is or points at.
func nodeOf(item langs.Item) (tree.Node, bool) {
	if hit, ok := item.(langs.Hit); ok {
		return hit.Node, true
	}
	node, ok := item.(tree.Node)
	return node, ok
}

func isNumeric(typ string) bool {
	return typ == "xs:integer" || typ == "xs:decimal" || typ == "xs:double" || typ == "xs:float"
}
