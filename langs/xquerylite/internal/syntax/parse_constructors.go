package syntax

import (
	"slices"
	"strings"
)

// computedConstructor parses
//
//	Computed ::= ("document" | "text" | "comment") Enclosed
//	           | ("element" | "attribute" | "processing-instruction") (Name | "{" Expr "}") Enclosed
func (p *parser) computedConstructor() Expr {
	if p.at("namespace") {
		p.unsupported("namespace constructors")
	}
	c := &Constructor{At: p.pos(), Kind: DocumentNode}
	if word := p.next().text; word != "document" {
		c.Kind = NodeKind(slices.Index(kindNames[:], word))
	}
	switch {
	case c.Kind == DocumentNode, c.Kind == TextNode, c.Kind == CommentNode:
	case p.accept("{"):
		c.NameExpr = p.expr()
		p.expect("}")
	case c.Kind == InstructionNode:
		c.Name = p.ncName()
	default:
		c.Name = p.name()
	}
	c.Content = []Expr{p.enclosed()}
	return c
}

func (p *parser) directConstructor() Expr {
	m := &markup{parser: p, i: p.tok.start}
	c := m.node()
	p.resume(m.i)
	return c
}

// A markup reads a direct constructor, where characters count and not tokens.
type markup struct {
	*parser
	i int
}

func (m *markup) skip(text string) bool {
	found := strings.HasPrefix(m.src[m.i:], text)
	if found {
		m.i += len(text)
	}
	return found
}

func (m *markup) skipSpace() bool {
	from := m.i
	for m.i < len(m.src) && isSpace(m.src[m.i]) {
		m.i++
	}
	return m.i > from
}

func (m *markup) failf(format string, args ...any) {
	panic(Errorf(Pos(m.i), "XPST0003", format, args...))
}

func (m *markup) qName(what string) (name Name) {
	if name, m.i = scanQName(m.src, m.i); name.Local == "" {
		m.failf("want %s", what)
	}
	return name
}

// until reads past the closing text and returns what came before it.
func (m *markup) until(closing string) *TextContent {
	at := Pos(m.i)
	text, _, found := strings.Cut(m.src[m.i:], closing)
	if !found {
		m.failf("this is never closed with %q", closing)
	}
	m.i += len(text) + len(closing)
	return &TextContent{at, text}
}

// node parses
//
//	Direct ::= "<!--" Text "-->" | "<?" Name (Space Text)? "?>" | Element
func (m *markup) node() *Constructor {
	c := &Constructor{At: Pos(m.i), Direct: true}
	defer m.leave(m.enter(c.At))
	switch {
	case m.skip("<!--"):
		c.Kind, c.Content = CommentNode, []Expr{m.until("--")}
		if !m.skip(">") {
			m.failf(`a comment cannot hold "--"`)
		}
	case m.skip("<?"):
		c.Kind, c.Name = InstructionNode, m.qName("the name of a processing instruction")
		if c.Name.Prefix != "" || strings.EqualFold(c.Name.Local, "xml") {
			m.failf("a processing instruction cannot be named %q", c.Name)
		}
		if !m.skipSpace() && !strings.HasPrefix(m.src[m.i:], "?>") {
			m.failf(`want a space or "?>"`)
		}
		c.Content = []Expr{m.until("?>")}
	default:
		m.skip("<")
		m.element(c)
	}
	return c
}

// element parses, after the "<",
//
//	Element ::= Name (Space Attribute?)* ("/>" | ">" Content* "</" Name Space? ">")
func (m *markup) element(c *Constructor) {
	c.Kind, c.Name = ElementNode, m.qName(`an element name right after "<"`)
	for {
		spaced := m.skipSpace()
		switch {
		case m.skip("/>"):
			return
		case m.skip(">"):
			m.content(c)
			m.endTag(c.Name)
			return
		case !spaced:
			m.failf(`want a space, ">" or "/>"`)
		}
		m.attribute(c)
	}
}

func (m *markup) endTag(start Name) {
	end := m.qName("the name " + start.String())
	if m.skipSpace(); !m.skip(">") {
		m.failf(`want ">"`)
	}
	if end.String() != start.String() {
		panic(Errorf(end.At, "XQST0118", "got </%s>, want </%s>", end, start))
	}
}

// attribute parses an attribute or a namespace declaration of element.
func (m *markup) attribute(element *Constructor) {
	name := m.qName(`an attribute, ">" or "/>"`)
	if m.skipSpace(); !m.skip("=") {
		m.failf(`want "=" after the attribute's name`)
	}
	m.skipSpace()
	value := m.attributeValue()
	if name.Prefix != "xmlns" && name.String() != "xmlns" {
		element.Content = append(element.Content, &Constructor{At: name.At, Kind: AttributeNode, Name: name, Direct: true, Content: value})
		return
	}
	namespace := Namespace{At: name.At}
	if name.Prefix != "" {
		namespace.Prefix = name.Local
	}
	for _, part := range value {
		text, ok := part.(*TextContent)
		if !ok {
			panic(Errorf(name.At, "XQST0022", "the value of %s must be literal text", name))
		}
		namespace.URI = CollapseSpace(text.Text)
	}
	element.Namespaces = append(element.Namespaces, namespace)
}

func (m *markup) attributeValue() []Expr {
	if !m.skip(`"`) && !m.skip("'") {
		m.failf("want a value in quotes")
	}
	quote := m.src[m.i-1 : m.i]
	var run textRun
	for {
		switch {
		case m.i == len(m.src):
			m.failf("the attribute's value is never closed")
		case m.skip(quote + quote):
			run.text.WriteString(quote)
		case m.skip(quote):
			run.flush(Pos(m.i), true)
			return run.parts
		case m.src[m.i] == '<':
			m.failf(`write &lt; for "<" in an attribute's value`)
		case isSpace(m.src[m.i]):
			run.text.WriteByte(' ')
			m.i++
		default:
			m.commonContent(&run, true)
		}
	}
}

// content parses an element's content and the "</" that ends it.
func (m *markup) content(c *Constructor) {
	run := textRun{parts: c.Content}
	for {
		switch {
		case m.i == len(m.src):
			panic(Errorf(c.At, "XPST0003", "<%s> is never closed", c.Name))
		case m.skip("</"):
			run.flush(Pos(m.i), m.preserveSpace)
			c.Content = run.parts
			return
		case m.skip("<![CDATA["):
			run.text.WriteString(m.until("]]>").Text)
			run.significant = true
		case m.src[m.i] == '<':
			run.flush(Pos(m.i), m.preserveSpace)
			child := m.node()
			child.Nested, run.parts = true, append(run.parts, child)
		default:
			m.commonContent(&run, m.preserveSpace)
		}
	}
}

// commonContent parses a character, a reference, a doubled brace or an enclosed expression.
func (m *markup) commonContent(run *textRun, keepSpace bool) {
	c := m.src[m.i]
	switch {
	case m.skip("{{"), m.skip("}}"):
		run.text.WriteByte(c)
	case c == '}':
		m.failf(`write "}}" for a brace in text`)
	case c == '{':
		run.flush(Pos(m.i), keepSpace)
		m.resume(m.i + 1)
		run.parts = append(run.parts, m.optionalExpr("}"))
		m.i = m.tok.end
		return
	case c == '&':
		r, end, err := scanReference(m.src, m.i)
		if err != nil {
			panic(err)
		}
		run.text.WriteRune(r)
		m.i = end
	default:
		run.text.WriteByte(c)
		m.i++
	}
	run.significant = run.significant || !isSpace(c)
}

// A textRun gathers a constructor's parts, and the literal text since the last of them.
type textRun struct {
	parts       []Expr
	text        strings.Builder
	significant bool // the text is more than boundary whitespace
}

func (r *textRun) flush(at Pos, keepSpace bool) {
	if r.text.Len() > 0 && (r.significant || keepSpace) {
		r.parts = append(r.parts, &TextContent{at, r.text.String()})
	}
	r.text.Reset()
	r.significant = false
}
