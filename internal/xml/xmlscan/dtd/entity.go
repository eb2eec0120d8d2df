package dtd

import (
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

// EntityDecl ::= '<!ENTITY' S ('%' S)? Name S (EntityValue | ExternalID NDataDecl?) S? '>'
func (p *parser) entityDeclaration() {
	e := &Entity{outside: len(p.outer) > 0}
	p.needSpace("ENTITY")
	table := p.DTD.entities
	parameter := p.accept("%")
	if parameter {
		table = p.parameters
		p.needSpace("%")
	}
	e.Name = p.plainName("the name of an entity")
	p.needSpace("the name")
	known := true
	if p.atQuote() {
		e.Text, known = p.entityValue()
	} else {
		e.External, e.ID = true, p.externalID(false)
		if p.space() && !parameter && p.accept("NDATA") {
			p.needSpace("NDATA")
			p.name("the name of a notation")
			e.Unparsed = true
		}
	}
	if known && table[e.Name] == nil && p.binding() {
		table[e.Name] = e
	}
}

// entityValue reads a literal and returns its replacement text, in which character and
// parameter references are expanded. It is not known if a parameter entity's text is not.
func (p *parser) entityValue() (text []byte, known bool) {
	quote, home := p.text[p.pos], len(p.outer)
	p.pos++
	for known = true; ; {
		switch {
		case p.pos == len(p.text) && len(p.outer) == home:
			p.fail("an entity's value is not closed with %c", quote)
		case p.pos == len(p.text):
			p.pop()
			p.check(p.CheckValue(len(text)))
		case p.text[p.pos] == quote && len(p.outer) == home:
			p.pos++
			return text, known
		case p.text[p.pos] == '%':
			known = p.whole(p.innerReference) && known
		case p.text[p.pos] == '&':
			text = p.appendReference(text)
		default:
			text = append(text, p.text[p.pos])
			p.pos++
		}
	}
}

// appendReference expands a character reference, and leaves an entity reference for its use.
func (p *parser) appendReference(text []byte) []byte {
	ref, err := lex.ParseReference(p.rest(), p.XML11)
	p.check(err)
	p.pos += ref.Len
	if ref.Char != 0 {
		return utf8.AppendRune(text, ref.Char)
	}
	return append(text, p.text[p.pos-ref.Len:p.pos]...)
}
