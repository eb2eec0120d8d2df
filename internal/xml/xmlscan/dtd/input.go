package dtd

import (
	"bytes"
	"fmt"
	"strings"

	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/lex"
)

// A Loader returns the path and bytes of an external resource, or why it cannot be read.
type Loader func(ExternalID) (path string, content []byte, err error)

// An input is a text being read: the DOCTYPE, the external subset or a parameter entity.
type input struct {
	text []byte
	pos  int
	base string // path of the nearest external resource; empty within the internal subset
	file bool   // text is that resource
}

// An abort carries an Error up to Parse.
type abort struct{ err *Error }

// A gap abandons a declaration that uses a parameter entity whose text is unknown.
type gap struct{}

// fail stops the parse, blaming the current place.
func (p *parser) fail(format string, args ...any) {
	panic(abort{p.faultHere(fmt.Sprintf(format, args...))})
}

func (p *parser) faultHere(cause string) *Error {
	inputs := append(p.outer, p.input)
	fault := &Error{Offset: inputs[0].pos, Cause: cause}
	for i := len(inputs) - 1; i > 0 && !fault.external; i-- {
		if in := inputs[i]; in.file {
			fault.Cause = fmt.Sprintf("in the DTD %s, line %d: %s", in.base, lex.Start().After(in.text[:in.pos]).Line, cause)
			fault.external = true
		}
	}
	return fault
}

func (p *parser) check(err error) {
	if err != nil {
		fault := p.faultHere(err.Error())
		_, fault.Limit = err.(LimitError)
		panic(abort{fault})
	}
}

func (p *parser) unexpected(want string) {
	p.fail("got %s, want %s", lex.Describe(p.rest()), want)
}

func (p *parser) rest() []byte { return p.text[p.pos:] }

func (p *parser) at(s string) bool { return lex.HasPrefix(p.rest(), s) }

func (p *parser) atQuote() bool { return p.at(`"`) || p.at("'") }

func (p *parser) accept(s string) bool {
	found := p.at(s)
	if found {
		p.pos += len(s)
	}
	return found
}

func (p *parser) expect(s, purpose string) {
	if !p.accept(s) {
		p.unexpected(s + " " + purpose)
	}
}

// until consumes the text up to and including end, and returns what came before it.
func (p *parser) until(end, what string) []byte {
	before, _, found := bytes.Cut(p.rest(), []byte(end))
	if !found {
		p.fail("%s is not closed with %s", what, end)
	}
	p.pos += len(before) + len(end)
	return before
}

func (p *parser) quoted(what string) []byte {
	if !p.atQuote() {
		p.unexpected(what + " in quotes")
	}
	p.pos++
	return p.until(string(p.text[p.pos-1]), what)
}

func (p *parser) take(n int, what string) string {
	if n == 0 {
		p.unexpected(what)
	}
	p.check(p.CheckName(n))
	p.pos += n
	return string(p.text[p.pos-n : p.pos])
}

func (p *parser) name(what string) string { return p.take(lex.NameLen(p.rest()), what) }

// plainName reads a name in which namespaces forbid a colon.
func (p *parser) plainName(what string) string {
	name := p.name(what)
	if strings.Contains(name, ":") {
		p.fail("%s may not hold a colon: %s", what, name)
	}
	return name
}

// blank skips white space and the ends of entities opened since the floor was set.
func (p *parser) blank() (skipped bool) {
	for ; ; skipped = true {
		switch {
		case p.pos < len(p.text) && lex.IsSpace(p.text[p.pos]):
			p.pos++
		case p.pos == len(p.text) && len(p.outer) > p.floor:
			p.pop()
		default:
			return skipped
		}
	}
}

// space skips white space inside a declaration, where parameter entities expand as if between spaces.
func (p *parser) space() bool {
	skipped := p.blank()
	for p.at("%") && lex.NameLen(p.rest()[1:]) > 0 {
		p.innerReference()
		p.blank()
		skipped = true
	}
	return skipped
}

func (p *parser) needSpace(after string) {
	if !p.space() {
		p.unexpected("a space after " + after)
	}
}

// innerReference opens a parameter entity that is referred to inside a declaration.
func (p *parser) innerReference() {
	if p.base == "" {
		p.fail("in the internal subset, a parameter entity may be used only between declarations")
	}
	if !p.reference() {
		panic(gap{})
	}
}

// reference reads %name; and opens the entity, unless its text is unknown.
func (p *parser) reference() bool {
	p.pos++
	name := p.name("the name of a parameter entity")
	p.expect(";", "to end the reference")
	p.DTD.External = true
	e := p.parameters[name]
	if e == nil && p.Standalone && len(p.outer) == 0 {
		p.fail("the parameter entity %%%s; is not declared", name)
	}
	if e == nil {
		if p.DTD.Unread == "" {
			p.Warn(fmt.Sprintf("the parameter entity %%%s; is not declared", name))
		}
		return false
	}
	return p.push(e)
}

// push makes e the current input. If e cannot be read it warns and returns false.
func (p *parser) push(e *Entity) bool {
	in := input{text: e.Text, base: p.base}
	if e.External {
		var ok bool
		if in, ok = p.read(e); !ok {
			return false
		}
	}
	p.check(p.Enter(e, len(in.text)))
	p.DTD.Size += len(in.text)
	p.outer = append(p.outer, p.input)
	p.input = in
	return true
}

func (p *parser) pop() {
	p.Leave()
	last := len(p.outer) - 1
	p.input, p.outer = p.outer[last], p.outer[:last]
}

// read loads and decodes an external entity, once.
func (p *parser) read(e *Entity) (input, bool) {
	if in, seen := p.files[e.ID]; seen {
		return in, in.file
	}
	path, content, err := p.load(e.ID)
	if err != nil {
		cause := fmt.Sprintf("the DTD %q was not read: %v", e.ID.System, err)
		if p.Warn(cause); p.DTD.Unread == "" {
			p.DTD.Unread = cause
		}
		p.files[e.ID] = input{}
		return input{}, false
	}
	text, begin, err := charset.DecodeEntity(content, p.Encoding, p.Strict, p.XML11)
	if err != nil {
		fault := p.faultHere(fmt.Sprintf("in the DTD %s: %v", path, err))
		fault.external = true
		panic(abort{fault})
	}
	p.Input += int64(len(text))
	p.files[e.ID] = input{text: text, pos: begin, base: path, file: true}
	return p.files[e.ID], true
}
