package xmlscan

import (
	"unicode/utf16"
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

// text reads character data, references and CDATA sections up to the next other markup.
func (s *Scanner) text() error {
	b := s.buf
	end := s.textEnd(b, s.pos)
	if end+1 < len(b) && b[end] == '<' && len(s.entities) == 0 && !s.options.Recover && (b[end+1] == '/' || s.names.knownTag(b[end+1:]) || plainTag(b[end+1:])) {
		t := &s.token
		t.Kind, t.Value, t.ValueAt = Text, b[s.pos:end], 0
		s.pos = end
		return nil
	}
	return s.gatherText(end)
}

// gatherText reads any text node, of which buf[pos:end] is known to stand for itself.
func (s *Scanner) gatherText(end int) error {
	s.scratch = s.scratch[:0]
	g := gatherer{Scanner: s}
	g.addInput(s.pos, end)
	s.pos = end
	for done := false; !done; {
		var err error
		if done, err = g.step(); err != nil {
			return err
		}
		if err := s.expander.CheckValue(len(s.scratch)); err != nil {
			return s.errorInText(s.start, err.Error())
		}
	}
	return g.emit()
}

// A gatherer joins the pieces of a text node. It copies them to scratch only once they
// stop being one run of the source.
type gatherer struct {
	*Scanner
	from, to int // the run, relative to start, while scratch is empty
}

// step reads one piece and reports whether the text node has ended.
func (g *gatherer) step() (done bool, err error) {
	if !g.have(1) {
		if len(g.entities) == 0 {
			return false, g.unclosed()
		}
		return false, g.leaveEntity()
	}
	switch c := g.buf[g.pos]; {
	case c == '<':
		return g.lessThan()
	case c == '&':
		return g.reference()
	case c == ']' && g.at("]]>"):
		if err := g.mend(g.pos, lex.Flaw{Cause: "]]> is not allowed in text", Advice: "write ]]&gt;", Reading: "it is kept"}); err != nil {
			return false, err
		}
	case len(g.entities) == 0:
		if c == '\r' {
			g.have(2)
		}
		if n := lex.LineEndLen(g.buf[g.pos:], g.expander.XML11); n > 0 {
			g.addRune('\n')
			g.pos += n
			return false, nil
		}
	}
	end := g.textEnd(g.buf, g.pos+1)
	g.addInput(g.pos, end)
	g.pos = end
	return false, nil
}

// lessThan reads what begins with a <, if that is a part of the text node.
func (g *gatherer) lessThan() (done bool, err error) {
	if g.at(cdataOpen) {
		return false, g.cdata()
	}
	if g.atBareLessThan() {
		err = g.mend(g.pos, bareLessThan)
		g.addInput(g.pos, g.pos+1)
		g.pos++
		return false, err
	}
	if !g.options.Recover {
		return true, nil
	}
	n := g.misplacedLen()
	if n > 0 {
		err = g.mend(g.pos, misplaced(g.buf[g.pos:][:n]))
		g.pos += n
	}
	return n == 0, err
}

// CDSect ::= '<![CDATA[' Char* ']]>'
func (g *gatherer) cdata() error {
	end := g.find("]]>", len(cdataOpen))
	if end < 0 {
		return g.cutShort("a CDATA section")
	}
	from, to := g.pos+len(cdataOpen), g.pos+end
	if data := g.buf[from:to]; len(g.entities) == 0 && lex.HasForeignLineEnds(data, g.expander.XML11) {
		g.spill()
		g.scratch = lex.AppendNormalized(g.scratch, data, g.expander.XML11)
	} else {
		g.addInput(from, to)
	}
	g.pos = to + len("]]>")
	return nil
}

// reference expands the reference at the current place. It leaves one to the next token if
// the entity begins with a tag and text has come before it.
func (g *gatherer) reference() (done bool, err error) {
	n := g.awaitReference(0)
	if n < 0 && len(g.entities) == 0 {
		return false, g.cutShort("a reference")
	}
	if r, _ := lex.CharNumber(g.buf[g.pos:]); n > 0 && utf16.IsSurrogate(r) {
		g.awaitReference(n)
	}
	ref, err := g.expander.Reference(g.buf[g.pos:])
	if err != nil {
		return false, g.blame(g.pos, err)
	}
	name := g.buf[g.pos+1 : g.pos+max(ref.Len-1, 1)]
	if ref.Named {
		ref.Char = lex.Predefined(name)
	}
	if !ref.Named || ref.Char != 0 {
		g.addRune(ref.Char)
		g.pos += ref.Len
		return false, nil
	}
	entity, text, err := g.entityText(name)
	if err != nil {
		return false, g.blame(g.pos, err)
	}
	if !g.empty() && lex.HasPrefix(text, "<") && !lex.HasPrefix(text, cdataOpen) {
		if bare, _ := judgeLessThan(text[1:]); !bare {
			return true, nil
		}
	}
	return false, g.enterEntity(entity, text, ref.Len)
}

// awaitReference reads to the end of a reference that begins from bytes on. It
// returns the distance to what follows it, or -1 if the input gives out first.
func (g *gatherer) awaitReference(from int) int {
	for n := from + 1; g.have(n + 1); n++ {
		if c := g.buf[g.pos+n]; byteClass[c]&inName == 0 && c != '#' {
			return n + 1
		}
	}
	return -1
}

func (g *gatherer) empty() bool { return g.from == g.to && len(g.scratch) == 0 }

// addInput adds buf[from:to] to the value.
func (g *gatherer) addInput(from, to int) {
	inText := len(g.entities) == 0
	switch {
	case from == to:
	case inText && g.empty():
		g.from, g.to = from-g.start, to-g.start
	case inText && len(g.scratch) == 0 && g.to == from-g.start:
		g.to = to - g.start
	default:
		g.spill()
		g.scratch = append(g.scratch, g.buf[from:to]...)
	}
}

func (g *gatherer) addRune(r rune) {
	g.spill()
	g.scratch = utf8.AppendRune(g.scratch, r)
}

func (g *gatherer) spill() {
	g.scratch = append(g.scratch, g.store[g.start+g.from:g.start+g.to]...)
	g.from, g.to = 0, 0
}

func (g *gatherer) emit() error {
	t := &g.token
	t.FromEntity = t.FromEntity || len(g.entities) > 0
	switch {
	case len(g.scratch) > 0:
		t.Kind, t.Value = Text, g.scratch
	case !g.empty():
		t.Kind, t.Value, t.ValueAt = Text, g.store[g.start+g.from:g.start+g.to], g.from
	case len(g.entities) > 0:
		return g.markup()
	default:
		t.Kind = Markup
	}
	return nil
}
