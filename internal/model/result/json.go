package result

import (
	"bufio"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// A hit larger than LargeHit has no XML, and only the start of its value.
const (
	LargeHit      = 64 << 10
	LargeHitValue = 4 << 10
)

// NewJSON returns an Encoder that writes each item as a line of JSON, or all of them as one array.
// It leaves a failed write for the buffer to remember.
func NewJSON(out *bufio.Writer, array bool) Encoder { return &jsonEncoder{out: out, array: array} }

// NewJSONWithRevisions is NewJSON that also gives the revision of each stored node's document.
func NewJSONWithRevisions(out *bufio.Writer, array bool, snapshot *store.Snapshot) Encoder {
	return &jsonEncoder{out: out, array: array, locator: Locator{Revisions: snapshot}}
}

type jsonEncoder struct {
	out     *bufio.Writer
	array   bool
	begun   bool
	locator Locator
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
		e.member(`"type":`, TypeOf(item))
		e.member(`,"value":`, item.String())
	}
	e.out.WriteByte('}')
}

func (e *jsonEncoder) node(node tree.Node) {
	e.member(`"type":`, node.Kind().String())
	e.out.WriteString(`,"value":"`)
	for piece := range node.Texts() {
		writeJSONText(e.out, piece)
		if _, err := e.out.Write(nil); err != nil {
			return
		}
	}
	e.out.WriteString(`","xml":"`)
	_ = node.WriteXML(jsonText{e.out}) // The buffer remembers a failure.
	e.out.WriteByte('"')
	e.place(node)
}

func (e *jsonEncoder) place(node tree.Node) {
	if at, stored := e.locator.Locate(node); stored {
		e.member(`,"file":`, FileName(at.File))
		e.out.WriteString(`,"line":`)
		e.out.Write(strconv.AppendInt(e.out.AvailableBuffer(), at.Line, 10))
		e.member(`,"label":`, at.Label)
		e.member(`,"path":`, at.Path)
		if at.Revision != 0 {
			e.out.WriteString(`,"revision":` + strconv.FormatInt(at.Revision, 10))
		}
	}
}

func (e *jsonEncoder) hit(hit langs.Hit) {
	if SourceSize(hit.Node) > LargeHit {
		e.member(`"type":`, hit.Node.Kind().String())
		e.member(`,"value":`, StartOfValue(hit.Node, LargeHitValue))
		e.out.WriteString(`,"truncated":true`)
		e.place(hit.Node)
	} else {
		e.node(hit.Node)
	}
	e.out.WriteString(`,"score":`)
	e.out.WriteString(FormatScore(hit.Score))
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
		e.cell(row.Items[i])
	}
}

func (e *jsonEncoder) cell(item langs.Item) {
	switch item := item.(type) {
	case nil:
		e.out.WriteString("null")
	case langs.Atom:
		e.scalar(item)
	case List:
		e.list(item)
	case Sequence:
		e.out.WriteByte('[')
		for i, value := range item {
			e.out.WriteString(comma(i))
			e.cell(value)
		}
		e.out.WriteByte(']')
	default:
		e.item(item)
	}
}

// JSON returns the values as an array, which is how SQL keeps them.
func (s Sequence) JSON() string {
	var text strings.Builder
	e := jsonEncoder{out: bufio.NewWriterSize(&text, 64)}
	e.cell(s)
	e.out.Flush()
	return text.String()
}

func (e *jsonEncoder) scalar(atom langs.Atom) {
	if IsNumeric(atom.Type) && isJSONNumber(atom.Value) || atom.Type == "xs:boolean" && (atom.Value == "true" || atom.Value == "false") {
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

// FormatScore keeps to numbers that JSON has, whatever a ranker returned.
func FormatScore(score float64) string {
	if math.IsNaN(score) {
		return "0"
	}
	return strconv.FormatFloat(max(-math.MaxFloat64, min(score, math.MaxFloat64)), 'g', -1, 64)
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
		if size == 1 || IsWideControl(r) || r == '\u2028' || r == '\u2029' {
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
