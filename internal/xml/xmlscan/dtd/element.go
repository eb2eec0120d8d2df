package dtd

import (
	"slices"

	"xmledge/internal/xml/xmlscan/lex"
)

// counts says how often each child name can occur in a content model: once, or many.
type counts map[string]int

const many = 2

func (p *parser) element(name string) *Element {
	e := p.DTD.elements[name]
	if e == nil {
		e = &Element{}
		p.DTD.elements[name] = e
	}
	return e
}

// elementdecl ::= '<!ELEMENT' S Name S ('EMPTY' | 'ANY' | Mixed | children) S? '>'
func (p *parser) elementDeclaration() {
	p.needSpace("ELEMENT")
	name := p.name("the name of an element")
	p.needSpace("the name")
	var children counts
	anything := p.accept("ANY")
	if !anything && !p.accept("EMPTY") {
		p.expect("(", "or EMPTY or ANY")
		p.space()
		if p.accept("#PCDATA") {
			children = p.mixed()
		} else {
			children = p.occurrence(p.group())
		}
	}
	if e := p.element(name); !e.modelled {
		e.modelled, e.anything, e.counts = true, anything, children
	}
}

// Mixed ::= '(' S? '#PCDATA' (S? '|' S? Name)* S? ')*' | '(' S? '#PCDATA' S? ')'
func (p *parser) mixed() counts {
	children := counts{}
	for p.space(); p.accept("|"); p.space() {
		p.space()
		children[p.name("the name of an element")] = many
	}
	p.expect(")", "or |")
	if !p.accept("*") && len(children) > 0 {
		p.unexpected("* after mixed content")
	}
	return children
}

// group reads a choice or a sequence after its opening parenthesis.
func (p *parser) group() counts {
	p.descend()
	children := p.particle()
	separator := "|"
	if p.at(",") {
		separator = ","
	}
	for p.accept(separator) {
		for name, n := range p.particle() {
			if separator == "," {
				n += children[name]
			}
			children[name] = min(max(n, children[name]), many)
		}
	}
	p.expect(")", "or "+separator)
	p.depth--
	return children
}

// cp ::= (Name | choice | seq) ('?' | '*' | '+')?, here with the space around it
func (p *parser) particle() counts {
	p.space()
	var children counts
	if p.accept("(") {
		children = p.group()
	} else {
		children = counts{p.name("the name of an element"): 1}
	}
	children = p.occurrence(children)
	p.space()
	return children
}

func (p *parser) occurrence(children counts) counts {
	if !p.accept("?") && (p.accept("*") || p.accept("+")) {
		for name := range children {
			children[name] = many
		}
	}
	return children
}

// AttlistDecl ::= '<!ATTLIST' S Name (S Name S AttType S DefaultDecl)* S? '>'
func (p *parser) attributeList() {
	p.needSpace("ATTLIST")
	e := p.element(p.name("the name of an element"))
	for p.space() && !p.at(">") {
		a := &Attribute{Name: p.name("the name of an attribute")}
		p.needSpace("the name")
		a.Type = p.attributeType()
		p.needSpace("the type")
		if a.Default = p.defaultValue(a.Type); p.binding() {
			e.add(a)
		}
	}
}

func (p *parser) attributeType() Type {
	if p.at("(") {
		p.enumeration(lex.NmtokenLen)
		return Tokens
	}
	switch keyword := p.name("the type of an attribute"); keyword {
	case "CDATA":
		return CDATA
	case "ID":
		return ID
	case "IDREF":
		return IDREF
	case "IDREFS":
		return IDREFS
	case "NOTATION":
		p.needSpace(keyword)
		p.enumeration(lex.NameLen)
	case "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS":
	default:
		p.fail("%s is not a type of attribute", keyword)
	}
	return Tokens
}

func (p *parser) enumeration(itemLen func([]byte) int) {
	p.expect("(", "to begin the list of values")
	for more := true; more; more = p.accept("|") {
		p.space()
		p.take(itemLen(p.rest()), "a value")
		p.space()
	}
	p.expect(")", "or |")
}

// DefaultDecl ::= '#REQUIRED' | '#IMPLIED' | ('#FIXED' S)? AttValue
func (p *parser) defaultValue(t Type) []byte {
	if p.accept("#REQUIRED") || p.accept("#IMPLIED") {
		return nil
	}
	if p.accept("#FIXED") {
		p.needSpace("#FIXED")
	}
	literal := p.quoted("#REQUIRED, #IMPLIED or a default value")
	if !p.binding() {
		return nil
	}
	standalone := p.Standalone
	p.Standalone = standalone && len(p.outer) == 0 // Outside the document, outside entities may be used.
	value, err := p.AppendValue([]byte{}, literal, false)
	p.Standalone = standalone
	p.check(err)
	if t != CDATA {
		value = lex.CollapseSpaces(value[:0], value)
	}
	p.DTD.expands = p.DTD.expands || slices.Contains(literal, '&')
	p.DTD.Size += len(value)
	return slices.Clip(value)
}
