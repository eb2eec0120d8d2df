package tree

import (
	"fmt"
	"io"
	"unicode/utf8"
)

// XML returns n serialised to stand alone: entities expanded, namespaces
// declared, no added indentation and no XML declaration.
func (n Node) XML() string {
	s := serializer{top: n}
	n.Traverse(s.enter, s.leave)
	return string(s.out)
}

// WriteXML writes what XML returns, a piece at a time.
func (n Node) WriteXML(w io.Writer) error { return Layout{}.Write(w, n) }

// Write is Node.WriteXML in a layout.
func (l Layout) Write(w io.Writer, n Node) error {
	s := serializer{top: n, Layout: l}
	var err error
	n.Traverse(func(at Node, path *Path) bool {
		if len(s.out) >= 32<<10 {
			_, err = w.Write(s.out)
			s.out = s.out[:0]
		}
		return err == nil && s.enter(at, path)
	}, s.leave)
	if err == nil {
		_, err = w.Write(s.out)
	}
	return err
}

type serializer struct {
	top     Node
	out     []byte
	tagOpen bool
	scope   namespaceScope
	marks   []int // the length of scope outside each open element

	Layout
	indented int             // how many of the open elements have their children on lines
	used     map[string]bool // the prefixes that top uses; nil until needed
}

func (s *serializer) enter(n Node, path *Path) bool {
	if s.tagOpen && !path.Kind.InTag() {
		s.out, s.tagOpen = append(s.out, '>'), false
	}
	if s.Indent && !path.Kind.InTag() && !s.beginLine(n, path) {
		return true
	}
	switch path.Kind {
	case Element:
		s.startTag(n, path.Name)
	case Attribute:
		if s.tagOpen {
			s.out = append(s.out, ' ')
		}
		s.name(path.Name)
		s.value(n.String())
	case Text:
		s.out = appendEscaped(s.out, n.String(), false, s.top)
	case Comment:
		s.out = appendComment(s.out, n.String())
	case Instruction:
		s.out = append(append(s.out, "<?"...), path.Name.Local...)
		if value := n.String(); value != "" {
			s.out = appendUnescaped(append(s.out, ' '), value)
		}
		s.out = append(s.out, "?>"...)
	}
	return true
}

// startTag writes an element's name, then the declarations that it has or needs.
func (s *serializer) startTag(n Node, name Name) {
	s.marks = append(s.marks, len(s.scope.declared))
	s.out, s.tagOpen = append(s.out, '<'), true
	s.name(name)
	s.declare(Binding{name.Prefix, name.Space})
	if n.at == s.top.at {
		// These are all distinct and nothing is declared yet, so they need no look-up.
		for _, binding := range n.InScope() {
			if binding.Prefix != name.Prefix && binding.Prefix != "xml" && s.isWorthDeclaring(binding.Prefix) {
				s.writeDeclaration(binding)
			}
		}
	} else {
		for declaration := range n.Declarations() {
			s.declareUnlessUsed(Binding{declaration.Name().Local, declaration.String()}, name)
		}
	}
	for attribute := range n.Attributes() {
		if name := attribute.Name(); name.Prefix != "" {
			s.declare(Binding{name.Prefix, name.Space})
		}
	}
}

// declareUnlessUsed leaves the element's own prefix alone, and does not undo a
// prefix, which XML 1.0 cannot say.
func (s *serializer) declareUnlessUsed(b Binding, element Name) {
	if b.Prefix != element.Prefix && (b.Space != "" || b.Prefix == "") {
		s.declare(b)
	}
}

func (s *serializer) declare(b Binding) {
	if b.Prefix != "xml" && s.scope.spaceOf(b.Prefix) != b.Space {
		s.writeDeclaration(b)
	}
}

func (s *serializer) writeDeclaration(b Binding) {
	s.scope.push(b)
	s.out = append(s.out, " xmlns"...)
	if b.Prefix != "" {
		s.out = append(append(s.out, ':'), b.Prefix...)
	}
	s.value(b.Space)
}

func (s *serializer) leave(path *Path) {
	if path.Kind != Element {
		return
	}
	if s.indented == len(s.marks) {
		s.endLines()
	}
	if s.tagOpen {
		s.out, s.tagOpen = append(s.out, "/>"...), false
	} else {
		s.out = append(s.out, "</"...)
		s.name(path.Name)
		s.out = append(s.out, '>')
	}
	last := len(s.marks) - 1
	s.scope.popTo(s.marks[last])
	s.marks = s.marks[:last]
}

func (s *serializer) name(name Name) {
	if name.Prefix != "" {
		s.out = append(append(s.out, name.Prefix...), ':')
	}
	s.out = append(s.out, name.Local...)
}

func (s *serializer) value(value string) {
	s.out = append(appendEscaped(append(s.out, `="`...), value, true, s.top), '"')
}

// AppendEscaped appends text as XML content, or as the inside of a
// double-quoted attribute value, so that reading it back gives the same text.
// Only control characters come back otherwise, as their pictures.
func AppendEscaped(out []byte, text string, inAttribute bool) []byte {
	return appendEscaped(out, text, inAttribute, Node{})
}

// appendEscaped is AppendEscaped for text that comes from the document of a node, which may be none.
func appendEscaped(out []byte, text string, inAttribute bool, from Node) []byte {
	copied := 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c > '>' && c != 0x7f && c != 0xc2 {
			continue
		}
		escape, size := "", 1
		switch {
		case c == '&':
			escape = "&amp;"
		case c == '<':
			escape = "&lt;"
		case c == '>':
			escape = "&gt;"
		case c == '"' && inAttribute:
			escape = "&quot;"
		case isControl(c) && (c == 0 || !from.Valid() || !from.Document().IsXML11()):
			escape = string(pictureOf(c))
		case c < ' ' && (inAttribute || c != '\n' && c != '\t'), c == 0x7f:
			escape = fmt.Sprintf("&#x%X;", c)
		case c == 0xc2:
			if r, n := utf8.DecodeRuneInString(text[i:]); r < 0xa0 {
				escape, size = fmt.Sprintf("&#x%X;", r), n
			}
		}
		if escape != "" {
			out = append(append(out, text[copied:i]...), escape...)
			i += size - 1
			copied = i + 1
		}
	}
	return append(out, text[copied:]...)
}
