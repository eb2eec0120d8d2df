package edit

import (
	"cmp"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// With Select, new nodes take the indentation of their siblings, and a deleted one takes its line
// with it. A margin is a line end and the indentation after it.

const indentation = " \t"

// mayLayOut reports whether the white space around a node is only layout.
func (p *planner) mayLayOut(node tree.Node) bool {
	if kind := node.Kind(); !p.laysOut || kind == tree.Text || kind.InTag() {
		return false
	}
	parent, _ := node.Parent()
	return !keepsSpace(parent)
}

// keepsSpace reports whether xml:space="preserve" holds inside a node.
func keepsSpace(node tree.Node) bool {
	for ok := true; ok; node, ok = node.Parent() {
		if !slices.ContainsFunc(node.Path().Children, func(path *tree.Path) bool { return isSpaceAttribute(path.Name) }) {
			continue
		}
		for attribute := range node.Attributes() {
			if isSpaceAttribute(attribute.Name()) {
				return attribute.String() == "preserve"
			}
		}
	}
	return false
}

func isSpaceAttribute(name tree.Name) bool { return name.Local == "space" && name.Space == xmlscan.XML }

// marginOf returns the margin of a node that begins its line, if new siblings may have it too.
func (p *planner) marginOf(node tree.Node) (string, bool) {
	if !p.mayLayOut(node) {
		return "", false
	}
	if parent, _ := node.Parent(); parent.Record().Flags&tree.Mixed != 0 {
		return "", false
	}
	start, _, _ := node.Source()
	lineEnd, indent, ok := p.lineBefore(start)
	if ok && lineEnd == "" {
		lineEnd = p.usualLineEnd()
	}
	return lineEnd + indent, ok
}

// lineBefore reports whether only indentation comes before an offset in its line. The first line follows no line end.
func (p *planner) lineBefore(offset int64) (lineEnd, indent string, ok bool) {
	text := p.text(offset-maxSpace, offset)
	rest := strings.TrimRight(text, indentation)
	for _, end := range []string{"\r\n", "\n", "\r"} {
		if strings.HasSuffix(rest, end) {
			return end, text[len(rest):], true
		}
	}
	return "", text[len(rest):], offset <= maxSpace && strings.TrimPrefix(rest, "\uFEFF") == ""
}

// withItsLine widens a stretch that is deleted to its whole lines, if nothing else stays on them.
func (p *planner) withItsLine(start, end int64) (from, to int64) {
	from = start
	if w := p.waiting; w != nil && start-w.End <= maxSpace && strings.Trim(p.text(w.End, start), indentation) == "" {
		if _, _, begins := p.lineBefore(w.End); !begins {
			from = w.Start // The node before has gone from the same line.
		}
	}
	_, indent, begins := p.lineBefore(from)
	text := p.text(end, end+maxSpace)
	rest := strings.TrimLeft(text, indentation)
	to = end + int64(len(text)-len(rest))
	switch {
	case begins && strings.HasPrefix(rest, "\r\n"):
		return from - int64(len(indent)), to + 2
	case begins && rest != "" && (rest[0] == '\n' || rest[0] == '\r'):
		return from - int64(len(indent)), to + 1
	case begins && from < start:
		return from, end
	}
	return start, end
}

// maxLineSiblings is how many siblings are looked through for the one that begins the line.
const maxLineSiblings = 16

// lineToAppend returns where a last child goes on a line of its own, if the children have such lines.
func (p *planner) lineToAppend(parent tree.Node) (at place, offset int64, margin string, ok bool) {
	last, ok := parent.LastChild()
	if !ok || !p.laysOut {
		return at, 0, "", false
	}
	if last.Record().Flags&tree.Blank != 0 {
		blank := last
		if last, ok = blank.PreviousSibling(); !ok {
			return p.lineInEmpty(parent, blank)
		}
	}
	_, offset, own := last.Source()
	for sibling, more, n := last, own, 0; more && n < maxLineSiblings; n++ {
		if margin, ok := p.marginOf(sibling); ok {
			return placeOf(last, InsertAfter), offset, margin, true
		}
		sibling, more = sibling.PreviousSibling()
	}
	return at, 0, "", false
}

// lineInEmpty is lineToAppend for an element that holds only white space. Its first child is
// indented from it as far as it is from its own parent.
func (p *planner) lineInEmpty(element, blank tree.Node) (at place, offset int64, margin string, ok bool) {
	offset, end, own := blank.Source()
	lineEnd, indent, ok := p.lineBefore(end)
	parent, _ := element.Parent()
	parentStart, _, _ := parent.Source()
	_, outer, _ := p.lineBefore(parentStart)
	margin = lineEnd + indent + cmp.Or(strings.TrimPrefix(indent, outer), "  ")
	return placeOf(blank, InsertBefore), offset, margin, ok && own && !keepsSpace(element)
}

// laidOut returns the content with its lines at a margin. Its kinds include the margin that
// the action puts between it and the node beside it.
func (c content) laidOut(margin string, action Action) content {
	var kinds []tree.Kind
	for _, kind := range c.kinds {
		if kind != tree.Text {
			kinds = append(kinds, tree.Text, kind)
		}
	}
	if action != InsertAfter {
		kinds = kinds[1:]
	}
	if action == InsertBefore {
		kinds = append(kinds, tree.Text)
	}
	return content{xml: strings.Join(c.lines, margin), kinds: kinds}
}

// A lineCutter cuts new XML where a margin may go: between its top nodes, and at the line ends
// of the white space between tags. A line end inside a value is never touched.
type lineCutter struct {
	lines     []string
	top       int  // the first line of the latest top node
	unfit     bool // the XML has text at its top, or white space that must stay as it is
	keepsRest bool // xml:space has been seen
}

// add takes a token, before which depth elements of the new XML were open.
func (c *lineCutter) add(token *xmlscan.Token, depth int) {
	raw := string(token.Raw)
	blank := token.Kind == xmlscan.Text && tree.IsBlank(raw)
	c.keepsRest = c.keepsRest || token.Kind == xmlscan.StartTag && strings.Contains(raw, "xml:space")
	switch {
	case token.FromEntity, depth == 0 && !blank && (token.Kind == xmlscan.Text || token.Kind == xmlscan.Markup):
		c.unfit = true
	case c.unfit, depth == 0 && blank:
	case depth == 0:
		c.top, c.lines = len(c.lines), append(c.lines, raw)
	case blank && !c.keepsRest:
		texts := splitLines(raw).texts
		c.lines[len(c.lines)-1] += texts[0]
		c.lines = append(c.lines, texts[1:]...)
	default:
		if depth == 1 && token.Kind == xmlscan.EndTag {
			c.outdent()
		}
		c.lines[len(c.lines)-1] += raw
	}
}

// outdent takes the indentation of a top element's end tag from its lines, as when it was copied from a file.
func (c *lineCutter) outdent() {
	if indent := c.lines[len(c.lines)-1]; tree.IsBlank(indent) {
		for i := c.top + 1; i < len(c.lines); i++ {
			c.lines[i] = strings.TrimPrefix(c.lines[i], indent)
		}
	}
}

func (c *lineCutter) result() []string {
	if c.unfit {
		return nil
	}
	return c.lines
}
