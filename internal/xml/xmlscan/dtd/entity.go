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
		case p.text[p.pos] == '%' && !p.atBarePercent():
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
	ref, err := p.Reference(p.rest())
	p.check(err)
	p.pos += ref.Len
	switch {
	case ref.Named:
		return append(text, p.text[p.pos-ref.Len:p.pos]...)
	case ref.Len == len("&"):
		return append(text, "&#38;"...)
	}
	return utf8.AppendRune(text, ref.Char)
}

// atBarePercent reports whether a % that is read as itself stands at the current place, as in "100%".
func (p *parser) atBarePercent() bool {
	n := lex.NameLen(p.rest()[1:])
	if n > 0 && lex.HasPrefix(p.rest()[1+n:], ";") {
		return false
	}
	p.check(p.Mend(lex.Flaw{Cause: "% begins no reference", Advice: "write &#37;", Reading: "read as the character itself"}))
	return true
}
