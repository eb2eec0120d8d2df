package output

import (
	"bufio"
	"slices"
	"strconv"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// csvEncoder writes a header, and another whenever the columns change. It does
// not use encoding/csv, which needs each cell whole.
type csvEncoder struct {
	out     *bufio.Writer
	raw     bool
	columns []string // for the header of an empty table
	header  []string // the last one written
	locator result.Locator
}

var (
	itemColumns = []string{"type", "value", "file", "line", "label", "path"}
	hitColumns  = []string{"score", "snippet", "file", "line", "label", "path"}
)

// largeCell is the size from which a node's value is written in pieces.
const largeCell = 64 << 10

func (e *csvEncoder) Encode(item langs.Item) error {
	switch item := item.(type) {
	case langs.Row:
		e.row(item)
	case langs.Hit:
		e.hit(item)
	case tree.Node:
		e.begin(itemColumns)
		e.out.WriteString(item.Kind().String())
		e.out.WriteByte(',')
		e.value(item)
		e.place(item)
	default:
		e.begin(itemColumns)
		e.cell(result.TypeOf(item))
		e.out.WriteByte(',')
		e.value(item)
		e.out.WriteString(",,,,")
	}
	return e.out.WriteByte('\n')
}

func (e *csvEncoder) End(complete bool) error {
	if complete && e.header == nil {
		e.begin(e.columns)
	}
	return nil
}

func (e *csvEncoder) begin(columns []string) {
	if slices.Equal(columns, e.header) {
		return
	}
	e.header = slices.Clone(columns)
	for i, name := range columns {
		e.separate(i)
		e.cell(name)
	}
	e.out.WriteByte('\n')
}

func (e *csvEncoder) row(row langs.Row) {
	e.begin(row.Names)
	if len(row.Items) == 1 && row.Items[0] == nil {
		e.out.WriteString(`""`) // Readers skip an empty line.
	}
	for i, item := range row.Items {
		if e.separate(i); item != nil {
			e.value(item)
		}
	}
}

func (e *csvEncoder) hit(hit langs.Hit) {
	columns := slices.Clip(hitColumns)
	for _, field := range hit.Fields {
		columns = append(columns, field.Name)
	}
	e.begin(columns)
	e.out.WriteString(result.FormatScore(hit.Score) + ",")
	e.cell(hit.Snippet)
	e.place(hit.Node)
	for _, field := range hit.Fields {
		e.out.WriteByte(',')
		e.cell(result.List(field.Values).String())
	}
}

func (e *csvEncoder) place(node tree.Node) {
	at, stored := e.locator.Locate(node)
	if !stored {
		e.out.WriteString(",,,,")
		return
	}
	for _, text := range [...]string{result.FileName(at.File), strconv.FormatInt(at.Line, 10), at.Label, at.Path} {
		e.out.WriteByte(',')
		e.cell(text)
	}
}

func (e *csvEncoder) value(item langs.Item) {
	node, ok := result.NodeOf(item)
	if !ok || result.SourceSize(node) < largeCell {
		e.cell(item.String())
		return
	}
	e.out.WriteByte('"')
	if !e.raw && mayBeFormula(result.StartOfValue(node, largeCell)) {
		e.out.WriteByte('\'')
	}
	for piece := range node.Texts() {
		e.out.WriteString(strings.ReplaceAll(piece, `"`, `""`))
	}
	e.out.WriteByte('"')
}

// cell quotes empty text, so that it differs from a missing value.
func (e *csvEncoder) cell(text string) {
	if !e.raw && mayBeFormula(text) {
		text = "'" + text
	}
	if text == "" || strings.ContainsAny(text, "\",;\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	e.out.WriteString(text)
}

// mayBeFormula reports whether a spreadsheet might run text. Some trim it first.
func mayBeFormula(text string) bool {
	text = strings.TrimSpace(text)
	return text != "" && strings.IndexByte("=+-@", text[0]) >= 0 && !result.IsNumber(text)
}

// separate writes what goes before the cell of that index in its line.
func (e *csvEncoder) separate(index int) {
	if index > 0 {
		e.out.WriteByte(',')
	}
}
