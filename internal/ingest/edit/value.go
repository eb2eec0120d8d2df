package edit

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/lex"
)

// set gives a node a value. That of an element takes the place of all its children.
func (p *planner) set(node tree.Node) (err error) {
	value := p.job.request.Value
	if p.job.request.ValueOf != "" {
		if value, err = p.job.ValueOf(node); err != nil {
			return err
		}
	}
	if err := p.checkCharacters(value); err != nil {
		return err
	}
	switch kind := node.Kind(); {
	case hasValue(node, value):
		p.job.result.Unchanged++
		return nil
	case kind == tree.Element:
		return p.setContent(node, value)
	case kind == tree.Attribute:
		start, end, _ := node.Source()
		source := p.text(start, end)
		quote := strings.IndexAny(source, `"'`)
		if quote < 0 {
			return refusef("the value of the attribute %s has no quotes: replace the attribute", node.Name())
		}
		p.emit(splice{start + int64(quote) + 1, end - 1, p.escape(value, source[quote])})
		return nil
	}
	return p.setLeaf(node, value)
}

func hasValue(node tree.Node, value string) bool {
	if node.Kind() != tree.Element {
		return node.String() == value
	}
	child, ok := node.FirstChild()
	if !ok {
		return value == ""
	}
	return isOnlyText(child) && child.String() == value
}

func isOnlyText(first tree.Node) bool {
	_, more := first.NextSibling()
	return first.Kind() == tree.Text && !more
}

func kindsOfText(value string) []tree.Kind {
	if value == "" {
		return nil
	}
	return []tree.Kind{tree.Text}
}

func (p *planner) setContent(element tree.Node, value string) error {
	s, err := p.atEndOf(element, string(p.escape(value, 0)))
	if err != nil {
		return err
	}
	if first, ok := element.FirstChild(); ok {
		start, _, _ := element.Source()
		s.Start = start + int64(len(p.startTag(element)))
		if !isOnlyText(first) {
			last, _ := element.LastChild()
			p.labels.replaceChildren(element, last, kindsOfText(value))
		}
	}
	p.emit(s)
	return nil
}

// setLeaf sets a text, a comment or a processing instruction.
func (p *planner) setLeaf(node tree.Node, value string) error {
	at := placeOf(node, Replace)
	start, end, _ := node.Source()
	xml := ""
	switch kind := node.Kind(); {
	case kind == tree.Text:
		return p.put(at, kindsOfText(value), splice{start, end, p.escape(value, 0)})
	case kind == tree.Comment && (strings.Contains(value, "--") || strings.HasSuffix(value, "-")):
		return refusef(`a comment cannot hold "--", or end in "-"`)
	case kind == tree.Comment:
		xml = "<!--" + value + "-->"
	case strings.Contains(value, "?>"):
		return refusef(`a processing instruction cannot hold "?>"`)
	default:
		xml = "<?" + node.Name().Local + " " + value + "?>"
	}
	added, err := p.checkXML(at, p.inLineEnds(xml, at))
	if err != nil {
		return err
	}
	return p.put(at, added.kinds, splice{start, end, []byte(added.xml)})
}

func (p *planner) checkCharacters(value string) error {
	if !utf8.ValidString(value) {
		return refusef("the value is not valid UTF-8; it is converted to the file's encoding for you")
	}
	for _, r := range value {
		if r == 0 || r == 0xFFFE || r == 0xFFFF || r < ' ' && !lex.IsSpace(byte(r)) && !p.document.IsXML11() {
			return refusef("the value has the character %U, which XML cannot hold", r)
		}
	}
	return nil
}

// escape returns the source that is read as a value: inside the quotes of an attribute, or with no quote as text.
func (p *planner) escape(value string, quote byte) (source []byte) {
	for _, r := range value {
		switch {
		case r == '&':
			source = append(source, "&amp;"...)
		case r == '<':
			source = append(source, "&lt;"...)
		case r == '>' && quote == 0:
			source = append(source, "&gt;"...)
		case r == '"' && quote == '"':
			source = append(source, "&quot;"...)
		case r == '\'' && quote == '\'':
			source = append(source, "&apos;"...)
		case r == '\n' && quote == 0:
			source = append(source, p.usualLineEnd()...)
		case r == '\t' && quote == 0, r >= ' ' && r <= '~', r >= 0xA0 && r != '\u2028' && p.canEncode(r):
			source = utf8.AppendRune(source, r)
		default:
			source = fmt.Appendf(source, "&#%d;", r)
		}
	}
	return source
}

func (p *planner) canEncode(r rune) bool {
	if strings.HasPrefix(p.file.Encoding, "UTF-") {
		return true
	}
	if p.encodable == nil {
		source, _, _ := strings.Cut(p.text(0, maxSpace), "?>")
		declaration, _ := lex.ParseDeclaration(source[max(strings.Index(source, "<?xml"), 0):]) // With none, there is no label.
		p.encodable, p.declared = map[rune]bool{}, declaration.Encoding
	}
	if _, known := p.encodable[r]; !known {
		p.encodable[r] = charset.Holds(p.file.Encoding, p.declared, r)
	}
	return p.encodable[r]
}
