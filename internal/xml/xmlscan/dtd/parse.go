package dtd

import (
	"bytes"
	"slices"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

const maxWarnings = 10

type parser struct {
	Expander
	input
	outer      []input // suspended inputs, the DOCTYPE first
	floor      int     // how many of them the current declaration may not return to
	depth      int     // of groups and conditional sections
	load       Loader
	share      Sharer
	files      map[ExternalID]input
	parameters map[string]*Entity
}

// Parse reads a whole document type declaration, whose characters are checked and whose
// line ends are normalised, with the resources that it draws in. The result does not keep doctype.
func Parse(doctype []byte, rules Rules, load Loader, share Sharer) (*DTD, *Error) {
	d := &DTD{Size: len(doctype), entities: map[string]*Entity{}, elements: map[string]*Element{}}
	p := &parser{
		Expander:   Expander{Rules: rules, DTD: d, Input: int64(len(doctype)), Warn: d.warn},
		input:      input{text: doctype},
		load:       load,
		share:      share,
		files:      map[ExternalID]input{},
		parameters: map[string]*Entity{},
	}
	p.Mend = p.mend
	if err := attempt(p.doctype); err != nil {
		return nil, err
	}
	return d, nil
}

// attempt runs parse, and returns the fault that stopped it, if any.
func attempt(parse func()) (fault *Error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			fault = r.err
		default:
			panic(r)
		}
	}()
	parse()
	return nil
}

func (d *DTD) warn(cause string) {
	if len(d.Warnings) < maxWarnings && !slices.Contains(d.Warnings, cause) {
		d.Warnings = append(d.Warnings, cause)
	}
}

// doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'
func (p *parser) doctype() {
	p.expect("<!DOCTYPE", "to begin the document type")
	p.needSpace("<!DOCTYPE")
	p.name("the name of the root element")
	var subset *Entity
	if p.space() && !p.at("[") && !p.at(">") {
		subset = &Entity{External: true, ID: p.externalID(false)}
		p.DTD.External = true
		p.space()
	}
	head, internal := p.text[:p.pos], p.accept("[")
	if internal {
		p.internalSubset()
		p.expect("]", "or a declaration")
		p.space()
	}
	p.expect(">", "to end the DOCTYPE")
	if p.pos < len(p.text) {
		p.unexpected("the end of the DOCTYPE")
	}
	p.pos = 0 // Faults in the external subset are reported at the DOCTYPE's start.
	if subset != nil && !(internal && p.inherit(head)) && p.push(subset) {
		p.wholeEntity()
	}
}

// wholeEntity reads the entity just opened, which must hold complete declarations.
func (p *parser) wholeEntity() {
	floor := p.floor
	p.floor = len(p.outer)
	p.declarations()
	if p.pos < len(p.text) {
		p.unexpected("a declaration")
	}
	p.floor = floor
	p.pop()
}

// extSubsetDecl ::= (markupdecl | conditionalSect | PEReference | S)*
func (p *parser) declarations() {
	for p.blank(); p.declaration(); p.blank() {
	}
}

// declaration reads one of the declarations, and reports whether there was one.
func (p *parser) declaration() bool {
	switch {
	case p.at("%"):
		if p.reference() {
			p.wholeEntity()
		}
	case p.accept("<!--"):
		if flaw, flawed := lex.CommentFlaw(p.until("-->", "a comment")); flawed {
			p.check(p.Mend(flaw))
		}
	case p.accept("<?"):
		p.instruction()
	case p.accept("<!["):
		p.conditionalSection()
	case p.accept("<!"):
		if !p.whole(p.markupDeclaration) {
			p.skipDeclaration()
		}
	default:
		return false
	}
	return true
}

// whole runs parse and reports whether it came through without meeting a gap.
func (p *parser) whole(parse func()) (ok bool) {
	depth := p.depth
	defer func() {
		if r := recover(); r != nil && r != (gap{}) {
			panic(r)
		}
		p.depth = depth
	}()
	parse()
	return true
}

func (p *parser) skipDeclaration() {
	for p.blank(); !p.accept(">"); p.blank() {
		switch {
		case p.pos == len(p.text):
			p.unexpected("> to end the declaration")
		case p.atQuote():
			p.quoted("a literal")
		default:
			p.pos++
		}
	}
}

func (p *parser) markupDeclaration() {
	switch keyword := p.name("ELEMENT, ATTLIST, ENTITY or NOTATION"); keyword {
	case "ELEMENT":
		p.elementDeclaration()
	case "ATTLIST":
		p.attributeList()
	case "ENTITY":
		p.entityDeclaration()
	case "NOTATION":
		p.needSpace(keyword)
		p.plainName("the name of a notation")
		p.needSpace("the name")
		p.externalID(true)
	default:
		p.fail("got <!%s, want ELEMENT, ATTLIST, ENTITY or NOTATION", keyword)
	}
	p.space()
	p.expect(">", "to end the declaration")
}

// PI ::= '<?' PITarget (S Char*)? '?>'
func (p *parser) instruction() {
	p.check(lex.CheckTarget(p.name("the name of an instruction")))
	if data := p.until("?>", "an instruction"); len(data) > 0 && !lex.IsSpace(data[0]) {
		p.fail("got %s, want a space after the name of an instruction", lex.Describe(data))
	}
}

// conditionalSect ::= '<![' S? ('INCLUDE' | 'IGNORE') S? '[' ... ']]>'
func (p *parser) conditionalSection() {
	if p.base == "" {
		p.fail("<![ is not allowed in the internal subset")
	}
	include := false
	p.whole(func() {
		p.space()
		if include = p.accept("INCLUDE"); !include {
			p.expect("IGNORE", "or INCLUDE")
		}
		p.space()
	})
	p.blank()
	p.expect("[", "to begin the conditional section")
	if !include {
		p.ignoredSection()
		return
	}
	p.descend()
	p.declarations()
	p.depth--
	p.expect("]]>", "or a declaration")
}

func (p *parser) ignoredSection() {
	p.blank()
	for open := 1; open > 0; open-- {
		open += bytes.Count(p.until("]]>", "an ignored section"), []byte("<!["))
	}
}

func (p *parser) descend() {
	if p.depth++; p.depth > MaxNesting {
		p.check(overLimit("groups or sections nest past the limit of %d", MaxNesting))
	}
}

// ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral
func (p *parser) externalID(systemOptional bool) ExternalID {
	id := ExternalID{Base: p.base}
	if p.accept("PUBLIC") {
		p.needSpace("PUBLIC")
		id.Public = p.publicID()
		if spaced := p.space(); systemOptional && !p.atQuote() {
			return id
		} else if !spaced {
			p.unexpected("a space and a system identifier")
		}
	} else {
		p.expect("SYSTEM", "or PUBLIC")
		p.needSpace("SYSTEM")
	}
	id.System = string(p.quoted("a system identifier"))
	return id
}

func (p *parser) publicID() string {
	id := string(p.quoted("a public identifier"))
	for _, r := range id {
		letter := 'a' <= r|0x20 && r|0x20 <= 'z'
		if !letter && !strings.ContainsRune("0123456789 \r\n-'()+,./:=?;!*#@$_%", r) {
			p.fail("%q is not allowed in a public identifier", r)
		}
	}
	return strings.Join(strings.Fields(id), " ")
}

// binding reports whether entity and attribute declarations still take effect. The standard
// ends that at an unread entity, which might have declared the same names first.
func (p *parser) binding() bool { return !p.Strict || p.Standalone || p.DTD.Unread == "" }
