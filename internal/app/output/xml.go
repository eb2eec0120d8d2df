package output

import (
	"bufio"
	"strconv"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// xmlEncoder writes one document, with a child of <results> for each item.
type xmlEncoder struct {
	out     *bufio.Writer
	layout  tree.Layout
	begun   bool
	locator result.Locator
}

func (e *xmlEncoder) Encode(item langs.Item) error {
	if !e.begun {
		e.out.WriteString("<results>\n")
		e.begun = true
	}
	e.item(item)
	return e.out.WriteByte('\n')
}

func (e *xmlEncoder) End(complete bool) error {
	if complete && e.begun {
		e.out.WriteString("</results>\n")
	} else if complete {
		e.out.WriteString("<results/>\n")
	}
	return nil
}

func (e *xmlEncoder) item(item langs.Item) {
	switch item := item.(type) {
	case tree.Node:
		e.node(item)
	case langs.Hit:
		e.hit(item)
	case langs.Row:
		e.row(item)
	default:
		e.leaf("item", item.String(), "type", result.TypeOf(item))
	}
}

func (e *xmlEncoder) node(node tree.Node) {
	switch kind := node.Kind(); kind {
	case tree.Attribute:
		e.leaf("item", valueOf(node), "type", kind.String(), "name", node.Name().String())
	case tree.Text:
		e.leaf("item", valueOf(node), "type", kind.String())
	default:
		_ = e.layout.Write(e.out, node) // The buffer remembers a failure.
	}
}

func (e *xmlEncoder) hit(hit langs.Hit) {
	attributes := []string{"score", result.FormatScore(hit.Score)}
	if at, stored := e.locator.Locate(hit.Node); stored {
		attributes = append(attributes, "file", result.FileName(at.File), "line", strconv.FormatInt(at.Line, 10), "label", at.Label, "path", at.Path)
	}
	large := result.SourceSize(hit.Node) > result.LargeHit
	if large {
		attributes = append(attributes, "truncated", "true")
	}
	e.start("hit", attributes...)
	e.leaf("snippet", hit.Snippet)
	for _, field := range hit.Fields {
		for _, value := range field.Values {
			e.leaf("field", value, "name", field.Name)
		}
	}
	if !large {
		e.node(hit.Node)
	}
	e.out.WriteString("</hit>")
}

func (e *xmlEncoder) row(row langs.Row) {
	e.start("row")
	for i, name := range row.Names {
		switch item := row.Items[i].(type) {
		case nil:
		case langs.Atom:
			e.leaf("column", item.Value, "name", name)
		case result.List:
			for _, value := range item {
				e.leaf("column", value, "name", name)
			}
		case result.Sequence:
			for _, value := range item {
				if value != nil {
					e.leaf("column", value.String(), "name", name)
				}
			}
		default:
			e.start("column", "name", name)
			e.item(item)
			e.out.WriteString("</column>")
		}
	}
	e.out.WriteString("</row>")
}

// start writes a start tag, whose attributes are names and values in turn.
func (e *xmlEncoder) start(name string, attributes ...string) {
	e.out.WriteString("<" + name)
	for i := 0; i < len(attributes); i += 2 {
		e.out.WriteString(" " + attributes[i] + `="`)
		e.text(attributes[i+1], true)
		e.out.WriteByte('"')
	}
	e.out.WriteByte('>')
}

func (e *xmlEncoder) leaf(name, text string, attributes ...string) {
	e.start(name, attributes...)
	e.text(text, false)
	e.out.WriteString("</" + name + ">")
}

// text replaces what XML 1.0 cannot hold, as a file's name may.
func (e *xmlEncoder) text(text string, inAttribute bool) {
	text = replaced(text, func(r rune) bool { return r == 0xfffe || r == 0xffff })
	e.out.Write(tree.AppendEscaped(e.out.AvailableBuffer(), text, inAttribute))
}

// valueOf returns a node's value. Control characters get pictures later, unless they are XML 1.1's.
func valueOf(node tree.Node) string {
	value := node.String()
	if strings.ContainsFunc(value, isForbidden) && node.Document().IsXML11() {
		return replaced(value, isForbidden)
	}
	return value
}

func isForbidden(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }

// replaced puts U+FFFD for the unwanted characters, and for bytes that are not UTF-8.
func replaced(text string, unwanted func(rune) bool) string {
	return strings.Map(func(r rune) rune {
		if unwanted(r) {
			return '\uFFFD'
		}
		return r
	}, text)
}
