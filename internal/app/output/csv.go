package output

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// csvEncoder writes a header, and another whenever the columns change. It does
// not use encoding/csv, which needs each cell whole.
type csvEncoder struct {
	out     *bufio.Writer
	comma   string
	quoted  string        // the characters that make a cell need quotes
	guard   *formulaGuard // nil if there is none
	special [256]bool     // the bytes of quoted
	owesBOM bool
	columns []string // for the header of an empty table
	header  []string // the last one written
	locator result.Locator
}

func newCSV(out *bufio.Writer, options Options) *csvEncoder {
	e := &csvEncoder{out: out, comma: options.Delimiter.String(), owesBOM: options.BOM, columns: options.Columns}
	e.quoted = "\",;\t\r\n" + e.comma
	for _, c := range []byte(e.quoted) {
		e.special[c] = true
	}
	if !options.Raw {
		e.guard = newFormulaGuard(e.comma)
	}
	return e
}

// A Delimiter is the character between the cells of CSV. The zero Delimiter is a comma.
type Delimiter rune

// ParseDelimiter refuses a character that numbers, quotes or formulas are written with.
func ParseDelimiter(text string) (Delimiter, error) {
	if text == "tab" || text == `\t` || text == "\t" {
		return '\t', nil
	}
	r, size := utf8.DecodeRuneInString(text)
	if size != len(text) || r == utf8.RuneError || !unicode.In(r, unicode.Punct, unicode.Symbol) || strings.ContainsRune(`"'.`+formulaSigns, r) {
		return 0, fmt.Errorf("got the delimiter %q, want tab or one mark such as ; or |, but none of \" ' . = + - @", text)
	}
	return Delimiter(r), nil
}

func (d Delimiter) String() string { return string(rune(cmp.Or(d, ','))) }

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
		e.out.WriteString(e.comma)
		e.value(item)
		e.place(item)
	default:
		e.begin(itemColumns)
		e.cell(result.TypeOf(item))
		e.out.WriteString(e.comma)
		e.value(item)
		e.noPlace()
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
	if e.owesBOM {
		e.out.WriteString("\uFEFF")
		e.owesBOM = false
	}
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
	e.out.WriteString(result.FormatScore(hit.Score) + e.comma)
	e.cell(hit.Snippet)
	e.place(hit.Node)
	for _, field := range hit.Fields {
		e.out.WriteString(e.comma)
		e.cell(result.List(field.Values).String())
	}
}

func (e *csvEncoder) place(node tree.Node) {
	at, stored := e.locator.Locate(node)
	if !stored {
		e.noPlace()
		return
	}
	for _, text := range [...]string{result.FileName(at.File), strconv.FormatInt(at.Line, 10), at.Label, at.Path} {
		e.out.WriteString(e.comma)
		e.cell(text)
	}
}

func (e *csvEncoder) noPlace() { e.out.WriteString(strings.Repeat(e.comma, 4)) }

func (e *csvEncoder) value(item langs.Item) {
	node, ok := result.NodeOf(item)
	if !ok || result.SourceSize(node) < largeCell {
		e.cell(item.String())
		return
	}
	e.out.WriteByte('"')
	if e.guard != nil {
		e.out.WriteString(e.guard.begin(result.StartOfValue(node, largeCell)))
	}
	for piece := range node.Texts() {
		if e.guard != nil {
			piece = e.guard.inside(piece, false)
		}
		if _, err := e.out.WriteString(strings.ReplaceAll(piece, `"`, `""`)); err != nil {
			return
		}
	}
	e.out.WriteByte('"')
}

// cell quotes empty text, so that it differs from a missing value.
func (e *csvEncoder) cell(text string) {
	if e.isPlain(text) {
		e.out.WriteString(text)
		return
	}
	if e.guard != nil {
		text = e.guard.begin(text) + e.guard.inside(text, true)
	}
	if text == "" || strings.ContainsAny(text, e.quoted) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	e.out.WriteString(text)
}

// isPlain reports, in one pass, the usual cell that needs neither quotes nor a guard.
func (e *csvEncoder) isPlain(text string) bool {
	for i := range len(text) {
		if e.special[text[i]] {
			return false
		}
	}
	return text != "" && ('0' <= text[0] && text[0] <= '9' || 'A' <= text[0] && text[0] <= 'z')
}

// separate writes what goes before the cell of that index in its line.
func (e *csvEncoder) separate(index int) {
	if index > 0 {
		e.out.WriteString(e.comma)
	}
}
