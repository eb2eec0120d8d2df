package result

import (
	"bufio"
	"slices"

	"xmledge/internal/model/profile"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// NewData returns an Encoder that writes each item as plain JSON on a line. An element is an object
// with "@name" for each attribute, a member for each name of its children, and "#text"; or a string,
// if it has only text. A stored element takes its form from all those on its path, so that every
// record has the same one: it is a list if repeats says so of any. It leaves a failed write for the buffer to remember.
func NewData(out *bufio.Writer, repeats func(*tree.Path) bool) Encoder {
	return &dataEncoder{jsonEncoder: jsonEncoder{out: out}, forms: forms{}, repeats: repeats}
}

type dataEncoder struct {
	jsonEncoder
	forms   forms
	repeats func(*tree.Path) bool
}

func (e *dataEncoder) Encode(item langs.Item) error {
	e.value(item)
	return e.out.WriteByte('\n')
}

func (e *dataEncoder) End(bool) error { return nil }

func (e *dataEncoder) value(item langs.Item) {
	if row, isRow := item.(langs.Row); isRow {
		e.out.WriteByte('{')
		for i, name := range row.Names {
			e.key(i, name)
			e.value(row.Items[i])
		}
		e.out.WriteByte('}')
	} else if node, isNode := NodeOf(item); !isNode {
		e.cell(item)
	} else if node.Kind() == tree.Element || node.Kind() == tree.DocumentNode {
		e.element(node)
	} else {
		e.member("", node.String())
	}
}

func (e *dataEncoder) key(index int, name string) {
	e.member(comma(index), name)
	e.out.WriteByte(':')
}

// A field is the children of one element that share a key. They are not kept, since there may be millions.
type field struct {
	key   string
	first tree.Node
	count int
}

// content is what an element holds.
type content struct {
	attributes, elements []field
	hasText, isNil       bool
	mixture              profile.Mixture
}

func (e *dataEncoder) contentOf(node tree.Node) (c content) {
	for attribute := range node.Attributes() {
		if profile.RoleOf(attribute.Name()) == profile.NilFlag {
			c.isNil = profile.IsNil(attribute.String())
		} else {
			c.attributes = append(c.attributes, field{key: e.forms.keyOf(attribute), first: attribute})
		}
	}
	var places map[string]int
	elementAfterText := false
	for child := range node.Children() {
		if child.Kind() == tree.Text && !tree.IsBlank(child.String()) {
			c.hasText, c.mixture.OwnBytes, c.mixture.MarkedUp = true, c.mixture.OwnBytes+child.Bytes(), c.mixture.MarkedUp || elementAfterText
		} else if child.Kind() == tree.Element {
			elementAfterText = c.hasText
			if places == nil {
				places = map[string]int{}
			}
			key := e.forms.keyOf(child)
			if places[key] == 0 {
				c.elements, places[key] = append(c.elements, field{key: key, first: child}), len(c.elements)+1
			}
			c.elements[places[key]-1].count++
		}
	}
	return c
}

func (e *dataEncoder) isProse(node tree.Node, c content) bool {
	if !c.hasText || len(c.elements) == 0 {
		return false
	}
	m := c.mixture
	m.AllBytes, m.Repeats = node.Bytes(), slices.ContainsFunc(e.forms.of(node).paths, e.repeats)
	m.MarkedUp = m.MarkedUp || slices.ContainsFunc(c.elements, func(f field) bool { return profile.IsMarkup(f.first.Name()) })
	return m.IsProse()
}

func (e *dataEncoder) element(node tree.Node) {
	c, f := e.contentOf(node), e.forms.of(node)
	isProse := e.isProse(node, c)
	isText := isProse || len(c.elements) == 0 && (c.hasText || !f.hasElements)
	switch {
	case c.isNil && len(c.attributes) == 0:
		e.out.WriteString("null")
		return
	case isText && len(c.attributes) == 0 && !f.hasAttributes:
		e.text(node)
		return
	}
	e.out.WriteByte('{')
	for i, attribute := range c.attributes {
		e.key(i, attribute.key)
		e.member("", attribute.first.String())
	}
	members := len(c.attributes)
	for i := 0; i < len(c.elements) && !isProse; i, members = i+1, members+1 {
		e.key(members, c.elements[i].key)
		e.children(c.elements[i])
	}
	if c.hasText || c.isNil || isText && f.hasText {
		e.key(members, "#text")
		e.ownText(node, c, isText)
	}
	e.out.WriteByte('}')
}

func (e *dataEncoder) children(f field) {
	if f.count == 1 && !slices.ContainsFunc(e.forms.of(f.first).paths, e.repeats) {
		e.element(f.first)
		return
	}
	e.out.WriteByte('[')
	for child, done := f.first, 0; done < f.count; child, _ = child.NextSibling() {
		if child.Kind() == tree.Element && e.forms.keyOf(child) == f.key {
			if _, err := e.out.WriteString(comma(done)); err != nil {
				return
			}
			e.element(child)
			done++
		}
	}
	e.out.WriteByte(']')
}

func (e *dataEncoder) ownText(node tree.Node, c content, isAll bool) {
	switch {
	case c.isNil && !c.hasText:
		e.out.WriteString("null")
	case isAll:
		e.text(node)
	default:
		e.member("", profile.TextAmongElements(node))
	}
}

func (e *dataEncoder) text(node tree.Node) {
	e.out.WriteByte('"')
	for piece := range node.Texts() {
		writeJSONText(e.out, piece)
	}
	e.out.WriteByte('"')
}
