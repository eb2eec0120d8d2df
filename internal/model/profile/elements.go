package profile

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// Role is what a name may mean in a table.
type Role uint8

// The roles.
const (
	Plain   Role = iota + 1
	Key          // of a pair
	Value        // of a pair
	NilFlag      // xsi:nil
)

// RoleOf returns the role of an attribute or element of that name.
func RoleOf(name tree.Name) Role {
	is := func(names ...string) bool {
		return slices.ContainsFunc(names, func(local string) bool { return strings.EqualFold(local, name.Local) })
	}
	switch {
	case is("k", "key", "name"):
		return Key
	case is("v", "val", "value", "content"):
		return Value
	case name.Local == "nil" && name.Space == "http://www.w3.org/2001/XMLSchema-instance":
		return NilFlag
	}
	return Plain
}

// Block is a block with what it takes to read its elements.
type Block struct {
	Records []tree.Record
	Text    string
	RoleOf  func(tree.PathID) Role
}

// Content is what an element holds in the block where it begins.
type Content struct {
	// Text is its own text: all of it, or if it has elements too, the pieces that are not blank, with a space between.
	Text                 string
	Attributes, Elements int32 // how many; xsi:nil is not counted
	Nil                  bool
	// Woven says that it has text on both sides of an element.
	Woven bool

	key, value int32 // the records with those roles; 0 for none
}

// Value returns the value of an attribute or a text node.
func (b *Block) Value(index int32) string {
	r := &b.Records[index]
	return b.Text[r.Start:r.End]
}

// Content reads the element at an index.
func (b *Block) Content(index int32) (c Content) {
	end := b.Records[index].Next
	if end == index+2 && b.Records[index+1].Kind == tree.Text {
		return Content{Text: b.Value(index + 1)}
	} else if end < 0 {
		end = int32(len(b.Records))
	}
	texts, blank, elementsBeforeText := 0, true, int32(0)
	for i := index + 1; i > 0 && i < end; i = b.Records[i].Next {
		switch r := &b.Records[i]; r.Kind {
		case tree.Attribute:
			c.addAttribute(b, i)
		case tree.Element:
			if c.Elements++; c.Elements == 1 && b.RoleOf(r.Path) == Value {
				c.value = i
			}
		case tree.Text:
			if c.Text, texts = b.Value(i), texts+1; r.Flags&tree.Blank == 0 {
				c.Woven = c.Woven || !blank && c.Elements > elementsBeforeText
				blank, elementsBeforeText = false, c.Elements
			}
		}
	}
	if blank && c.Elements > 0 {
		c.Text = ""
	} else if texts > 1 {
		c.Text = b.joinTexts(index+1, end, c.Elements > 0)
	}
	return c
}

func (c *Content) addAttribute(b *Block, index int32) {
	switch b.RoleOf(b.Records[index].Path) {
	case NilFlag:
		c.Nil = IsNil(b.Value(index))
		return
	case Key:
		c.key = index
	case Value:
		c.value = index
	}
	c.Attributes++
}

// IsNil reports whether the value of an xsi:nil says so.
func IsNil(flag string) bool {
	flag = strings.TrimSpace(flag)
	return flag == "true" || flag == "1"
}

func (b *Block) joinTexts(first, end int32, amongElements bool) string {
	var joined strings.Builder
	for i := first; i > 0 && i < end; i = b.Records[i].Next {
		if b.Records[i].Kind == tree.Text {
			appendPiece(&joined, b.Value(i), amongElements)
		}
	}
	return joined.String()
}

// TextAmongElements is Content's Text for an element that has elements in it, and may reach over several blocks.
func TextAmongElements(element tree.Node) string {
	var joined strings.Builder
	for child := range element.Children() {
		if child.Kind() == tree.Text {
			appendPiece(&joined, child.String(), true)
		}
	}
	return joined.String()
}

// appendPiece leaves out what is only layout.
func appendPiece(text *strings.Builder, piece string, amongElements bool) {
	if amongElements && tree.IsBlank(piece) {
		return
	}
	if amongElements && text.Len() > 0 {
		text.WriteByte(' ')
	}
	text.WriteString(piece)
}

// Pair is an element that names a value.
type Pair struct {
	Key, Value string
	Nil        bool
}

// longestKey is about the longest name that serves for a column.
const longestKey = 100

// Pair reads the element at an index as <e k="K" v="V"/>, <e k="K">V</e> or <e k="K"><v>V</v></e>,
// and reports whether it is one of those and holds nothing else.
func (b *Block) Pair(index int32, c Content) (p Pair, ok bool) {
	if c.key == 0 || b.Records[index].Next < 0 {
		return p, false
	}
	p = Pair{b.Value(c.key), c.Text, c.Nil}
	switch parts := c.Attributes + c.Elements; {
	case tree.IsBlank(p.Key) || len(p.Key) > longestKey:
		return p, false
	case parts == 1:
		return p, true
	case parts > 2 || c.value == 0 || !tree.IsBlank(c.Text):
		return p, false
	case c.Elements == 0:
		p.Value = b.Value(c.value)
		return p, true
	}
	inner := b.Content(c.value)
	p.Value, p.Nil = inner.Text, inner.Nil
	return p, inner.Attributes+inner.Elements == 0
}
