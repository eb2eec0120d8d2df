package output

import (
	"bufio"
	"io"
	"os"
	"strconv"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// textEncoder writes for people: values as they are, nodes as XML, hits with
// their place, and rows as a table.
type textEncoder struct {
	painter
	options Options
	markup  io.Writer // takes serialised nodes
	table   table
	locator result.Locator
}

func newText(out *bufio.Writer, options Options) *textEncoder {
	e := &textEncoder{painter: painter{out, options.Colour}, options: options, markup: out}
	e.table = table{painter: e.painter}
	if options.Colour {
		e.markup = &highlighter{out: out}
	}
	if e.guarded() {
		e.markup = Guard(e.markup)
	}
	return e
}

// guarded is true off a terminal too, since text often reaches one through a pipe.
func (e *textEncoder) guarded() bool { return e.options.Terminal || !e.options.Raw }

func (e *textEncoder) Encode(item langs.Item) error {
	if row, ok := item.(langs.Row); ok {
		e.table.add(row.Names, e.cells(row))
		return nil
	}
	e.table.end()
	switch item := item.(type) {
	case langs.Hit:
		e.hit(item)
	case tree.Node:
		e.node(item)
	default:
		e.value(item.String())
	}
	return e.out.WriteByte('\n')
}

func (e *textEncoder) End(bool) error {
	e.table.end()
	return nil
}

func (e *textEncoder) value(text string) {
	if e.guarded() {
		text = Lines(text)
	}
	e.out.WriteString(text)
}

func (e *textEncoder) node(node tree.Node) {
	if node.Kind() == tree.Text {
		e.value(node.String())
	} else {
		_ = tree.Layout{Indent: e.options.Indent, Sparse: true}.Write(e.markup, node) // The buffer remembers a failure.
	}
}

func (e *textEncoder) hit(hit langs.Hit) {
	if at, stored := e.locator.Locate(hit.Node); stored {
		e.paint(magenta, Line(Relative(at.File, e.options.Folder)))
		e.out.WriteByte(':')
		e.paint(green, strconv.FormatInt(at.Line, 10))
		e.out.WriteString(": ")
		e.paint(faint, Line(at.Path))
		e.out.WriteByte('\n')
	}
	e.out.WriteString("  ")
	e.snippet(hit)
	for _, field := range hit.Fields {
		if len(field.Values) > 0 {
			e.out.WriteString("\n  ")
			e.paint(cyan, Line(field.Name)+": ")
			e.out.WriteString(Line(result.Abridge(result.List(field.Values).String(), 200)))
		}
	}
}

func (e *textEncoder) snippet(hit langs.Hit) {
	done := 0
	for _, mark := range hit.Marks {
		if done <= mark[0] && mark[0] < mark[1] && mark[1] <= len(hit.Snippet) {
			e.out.WriteString(Line(hit.Snippet[done:mark[0]]))
			e.paint(boldRed, Line(hit.Snippet[mark[0]:mark[1]]))
			done = mark[1]
		}
	}
	e.out.WriteString(Line(hit.Snippet[done:]))
}

func (e *textEncoder) cells(row langs.Row) []cell {
	cells := make([]cell, len(row.Items))
	for i, item := range row.Items {
		if node, ok := result.NodeOf(item); ok {
			cells[i] = newCell(e.describe(node), false)
		} else if item != nil {
			cells[i] = newCell(strings.Join(strings.Fields(item.String()), " "), result.IsNumeric(result.TypeOf(item)))
		}
	}
	return cells
}

// describe gives a leaf's value, and the place of any other node.
func (e *textEncoder) describe(node tree.Node) string {
	const reach = 60
	for child := range node.Children() {
		if child.Kind() != tree.Element {
			continue
		}
		if at, stored := e.locator.Locate(node); stored {
			return Relative(at.File, e.options.Folder) + ":" + strconv.FormatInt(at.Line, 10) + ": " + at.Path
		}
		break
	}
	return result.Abridge(result.StartOfValue(node, 4<<10), reach)
}

// Relative returns the path of file from folder if it lies below it, and else file.
func Relative(file, folder string) string {
	if below, ok := strings.CutPrefix(file, folder+string(os.PathSeparator)); ok && folder != "" {
		return below
	}
	return file
}
