package edit

import (
	"sort"
	"strings"

	"xmledge/internal/xml/tree"
)

// maxSpace is how much white space, inside a tag or around a node, is looked through.
const maxSpace = 4096

// text returns a stretch of the document's text, as far as there is one.
func (p *planner) text(start, end int64) string {
	blocks := p.document.Outline.Blocks
	number := max(sort.Search(len(blocks), func(i int) bool { return blocks[i].Offset > start })-1, 0)
	var pieces []string
	for ; number < len(blocks) && blocks[number].Offset < end; number++ {
		offset, size := blocks[number].Offset, int64(p.document.Block(int32(number)).SourceLen)
		pieces = append(pieces, p.document.Text(int32(number))[min(max(start-offset, 0), size):min(end-offset, size)])
	}
	return strings.Join(pieces, "")
}

// startTag returns the source of an element's start tag.
func (p *planner) startTag(element tree.Node) string {
	start, end, _ := element.Source()
	for reach := int64(256); ; reach *= 8 {
		text, quote := p.text(start, min(start+reach, end)), byte(0)
		for i := range len(text) {
			switch c := text[i]; {
			case quote == 0 && c == '>':
				return text[:i+1]
			case quote == 0 && (c == '"' || c == '\''):
				quote = c
			case c == quote:
				quote = 0
			}
		}
		if start+reach >= end {
			return text
		}
	}
}

// endTag returns where an element's end tag begins, or if it is empty where its "/>" does.
func (p *planner) endTag(element tree.Node) (offset int64, empty bool, err error) {
	start, end, _ := element.Source()
	name := element.Name().String()
	tail := p.text(max(start, end-int64(len(name))-maxSpace), end)
	if strings.HasSuffix(tail, "/>") {
		return end - 2, true, nil
	}
	at := strings.LastIndex(tail, "</")
	if at < 0 || !strings.HasPrefix(tail[at+2:], name) {
		return 0, false, refusef("the end tag of <%s> is missing, or has more than %d bytes of white space in it: replace the element", name, maxSpace)
	}
	return end - int64(len(tail)-at), false, nil
}

// usualLineEnd returns the line end that most of the document's first lines have.
func (p *planner) usualLineEnd() string {
	if p.lineEnd == "" {
		p.lineEnd = splitLines(p.text(0, 256<<10)).usualEnd("\n")
	}
	return p.lineEnd
}

// inLineEnds returns new XML with the line ends that it is to have in the file.
func (p *planner) inLineEnds(xml string, at place) string {
	if !strings.ContainsAny(xml, "\r\n") {
		return xml
	}
	old := ""
	if at.target.Valid() {
		start, end, _ := at.target.Source()
		old = p.text(start, end)
	}
	return withLineEnds(xml, old, p.usualLineEnd())
}
