// Package output writes results as text, XML, JSON, JSON lines, plain data or CSV.
//
// Items come in through a Writer, and bytes go out to a terminal, a file or a response. No format
// holds a whole node in memory, nor more than a few results. Start with New; each format has a file.
package output

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"xmledge/internal/model/profile"
	"xmledge/internal/model/result"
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
	// Indent lays out XML and JSON on lines, for reading.
	Indent bool
	// Delimiter and BOM are for CSV. BOM begins it with a byte order mark, by which Excel knows UTF-8.
	Delimiter Delimiter
	BOM       bool
	// Columns are the names of the rows to come, so that a table with no rows has its header.
	Columns []string
	// Revisions adds to each stored node in JSON the revision of its document.
	Revisions bool
	// Folder is the working folder. Text names the files below it by relative paths.
	Folder string
	// Plugins returns further formats, by name. It is called only if Format is not built in.
	Plugins func() map[string]result.Format
}

// Writer is a result.Sink that writes through a buffer.
type Writer struct {
	out     *bufio.Writer
	encoder result.Encoder
}

// New returns a Writer, on which End must be called. It fails soon after ctx ends.
// Only the format data and a plugin's use env.
func New(ctx context.Context, env *langs.Env, w io.Writer, options Options) (*Writer, error) {
	name := cmp.Or(options.Format, "text")
	w = Interruptible(ctx, w)
	if options.Terminal && name != "text" {
		w = Guard(w)
	}
	if options.Indent && (name == "json" || name == result.Data && options.plugins()[name] == nil) {
		w = &jsonIndenter{w: w}
	}
	out := bufio.NewWriterSize(w, 32<<10)
	if encoder := builtIn(name, out, env, options); encoder != nil {
		return &Writer{out, encoder}, nil
	}
	begin := options.plugins()[name]
	if begin == nil && name == result.Data {
		return &Writer{out, result.NewData(out, profile.Repetition(ctx, env.Snapshot))}, nil
	} else if begin == nil {
		return nil, fmt.Errorf("unknown format %q: choose from %s", name, strings.Join(result.FormatNames(options.plugins()), ", "))
	}
	encoder, err := begin(ctx, env, out)
	return &Writer{out, encoder}, err
}

func (o Options) plugins() map[string]result.Format {
	if o.Plugins == nil {
		return nil
	}
	return o.Plugins()
}

// To returns what opens a Writer on w.
func To(w io.Writer, options Options) result.Opener {
	return func(ctx context.Context, env *langs.Env) (result.Sink, error) { return New(ctx, env, w, options) }
}

// Write writes the items that produce emits. It is for results that come from no query.
func Write(ctx context.Context, env *langs.Env, w io.Writer, options Options, produce func(emit func(langs.Item) error) error) error {
	out, err := New(ctx, env, w, options)
	if err != nil {
		return err
	}
	return out.End(produce(out.Write))
}

func builtIn(name string, out *bufio.Writer, env *langs.Env, options Options) result.Encoder {
	switch name {
	case "text":
		return newText(out, options)
	case "xml":
		return &xmlEncoder{out: out, layout: tree.Layout{Indent: options.Indent}}
	case "json", "jsonl":
		if options.Revisions {
			return result.NewJSONWithRevisions(out, name == "json", env.Snapshot)
		}
		return result.NewJSON(out, name == "json")
	case "csv":
		return newCSV(out, options)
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

// Limited returns a producer that stops after a number of items, or with 0 does not.
func Limited(limit int, produce func(emit func(langs.Item) error) error) func(emit func(langs.Item) error) error {
	return func(emit func(langs.Item) error) error {
		return langs.Run(context.Background(), producer(produce), new(langs.Env), limit, emit)
	}
}

// producer makes a query of a function, so that a limit can be set on it.
type producer func(emit func(langs.Item) error) error

func (p producer) Run(_ context.Context, _ *langs.Env, emit func(langs.Item) error) error {
	return p(emit)
}

func (p producer) Explain(context.Context, *langs.Env) (string, error) { return "", nil }
