package output

import (
	"bufio"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// A hit larger than largeHit has no XML, and only the start of its value.
const (
	largeHit      = 64 << 10
	largeHitValue = 4 << 10
)

type jsonEncoder struct {
	out     *bufio.Writer
	array   bool
	begun   bool
	locator locator
}

func (e *jsonEncoder) Encode(item langs.Item) error {
	if !e.array {
		e.item(item)
		return e.out.WriteByte('\n')
	}
	if e.begun {
		e.out.WriteString(",\n")
	} else {
		e.out.WriteString("[\n")
	}
	e.begun = true
	e.item(item)
	return nil
}

func (e *jsonEncoder) End(complete bool) error {
	switch {
	case !e.array:
	case complete && e.begun:
		e.out.WriteString("\n]\n")
	case complete:
		e.out.WriteString("[]\n")
	case e.begun:
		e.out.WriteByte('\n')
	}
	return nil
}

func (e *jsonEncoder) item(item langs.Item) {
	e.out.WriteByte('{')
	switch item := item.(type) {
	case tree.Node:
		e.node(item)
	case langs.Hit:
		e.hit(item)
	case langs.Row:
		e.row(item)
	default:
		e.member(`"type":`, typeOf(item))
		e.member(`,"value":`, item.String())
	}
	e.out.WriteByte('}')
}

func (e *jsonEncoder) node(node tree.Node) {
	e.member(`"type":`, node.Kind().String())
	e.out.WriteString(`,"value":"`)
	for piece := range node.Texts() {
		writeJSONText(e.out, piece)
	}
	e.out.WriteString(`","xml":"`)
	_ = node.WriteXML(jsonText{e.out}) // The buffer remembers a failure.
	e.out.WriteByte('"')
	e.place(node)
}

func (e *jsonEncoder) place(node tree.Node) {
	if at, stored := e.locator.locate(node); stored {
		e.member(`,"file":`, FileName(at.file))
		e.out.WriteString(`,"line":`)
		e.out.Write(strconv.AppendInt(e.out.AvailableBuffer(), at.line, 10))
		e.member(`,"label":`, at.label)
		e.member(`,"path":`, at.path)
	}
}

func (e *jsonEncoder) hit(hit langs.Hit) {
	if sourceSize(hit.Node) > largeHit {
		e.member(`"type":`, hit.Node.Kind().String())
		e.member(`,"value":`, startOfValue(hit.Node, largeHitValue))
		e.out.WriteString(`,"truncated":true`)
		e.place(hit.Node)
	} else {
		e.node(hit.Node)
	}
	e.out.WriteString(`,"score":`)
	e.out.WriteString(formatScore(hit.Score))
	e.member(`,"snippet":`, hit.Snippet)
	if len(hit.Fields) > 0 {
		e.fields(hit.Fields)
	}
}

func (e *jsonEncoder) fields(fields []langs.Field) {
	e.out.WriteString(`,"fields":{`)
	for i, field := range fields {
		e.member(comma(i), field.Name)
		e.out.WriteByte(':')
		e.list(field.Values)
	}
	e.out.WriteByte('}')
}

func (e *jsonEncoder) list(values List) {
	e.out.WriteByte('[')
	for i, value := range values {
		e.member(comma(i), value)
	}
	e.out.WriteByte(']')
}

// row writes nodes as objects, and atoms as JSON's own values.
func (e *jsonEncoder) row(row langs.Row) {
	for i, name := range row.Names {
		e.member(comma(i), name)
		e.out.WriteByte(':')
		switch item := row.Items[i].(type) {
		case nil:
			e.out.WriteString("null")
		case langs.Atom:
			e.scalar(item)
		case List:
			e.list(item)
		default:
			e.item(item)
		}
	}
}

func (e *jsonEncoder) scalar(atom langs.Atom) {
	if isNumeric(atom.Type) && isJSONNumber(atom.Value) || atom.Type == "xs:boolean" && (atom.Value == "true" || atom.Value == "false") {
		e.out.WriteString(atom.Value)
	} else {
		e.member("", atom.Value)
	}
}

// member writes some JSON as it is, and then a string.
func (e *jsonEncoder) member(before, text string) {
	e.out.WriteString(before)
	e.out.WriteByte('"')
	writeJSONText(e.out, text)
	e.out.WriteByte('"')
}

func comma(index int) string { return ","[:min(index, 1)] }

// formatScore keeps to numbers that JSON has, whatever a ranker returned.
func formatScore(score float64) string {
	if math.IsNaN(score) {
		return "0"
	}
	return strconv.FormatFloat(max(-math.MaxFloat64, min(score, math.MaxFloat64)), 'g', -1, 64)
}

// startOfValue returns at most size bytes of a node's string value.
func startOfValue(node tree.Node, size int) string {
	var start strings.Builder
	for piece := range node.Texts() {
		kept := cut(piece, size-start.Len())
		if start.WriteString(kept); len(kept) < len(piece) {
			break
		}
	}
	return start.String()
}

// jsonText writes the inside of a JSON string. Each write is whole characters.
type jsonText struct{ out *bufio.Writer }

func (j jsonText) Write(p []byte) (int, error) {
	writeJSONText(j.out, string(p))
	_, err := j.out.Write(nil)
	return len(p), err
}

// writeJSONText also escapes what a terminal obeys or a reader takes for a line end.
func writeJSONText(out *bufio.Writer, text string) {
	copied := 0
	for i := 0; i < len(text); {
		c := text[i]
		if c >= ' ' && c < 0x7f && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if size == 1 || isWideControl(r) || r == '\u2028' || r == '\u2029' {
			out.WriteString(text[copied:i])
			out.WriteString(jsonEscape(r))
			copied = i + size
		}
		i += size
	}
	out.WriteString(text[copied:])
}

func jsonEscape(r rune) string {
	switch r {
	case '"':
		return `\"`
	case '\\':
		return `\\`
	case '\n':
		return `\n`
	case '\r':
		return `\r`
	case '\t':
		return `\t`
	}
	return fmt.Sprintf(`\u%04x`, r)
}
