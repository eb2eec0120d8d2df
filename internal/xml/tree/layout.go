package tree

import (
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

// Layout makes XML easier to read. The zero Layout changes nothing.
type Layout struct {
	// Indent puts each child on a line of its own, in the elements that have no text and no xml:space="preserve".
	Indent bool
	// Sparse leaves out of an element's start tag the namespaces in scope that nothing inside it uses.
	Sparse bool
}

func (s *serializer) isWorthDeclaring(prefix string) bool {
	if s.Sparse && s.used == nil {
		s.used = usedPrefixes(s.top)
	}
	return !s.Sparse || s.used[prefix]
}

// usedPrefixes also takes for one any word of a value that a colon follows, as in xsi:type="m:Price".
func usedPrefixes(element Node) map[string]bool {
	used := map[string]bool{}
	element.Traverse(func(n Node, path *Path) bool {
		switch path.Kind {
		case Element:
			used[path.Name.Prefix] = true
		case Attribute:
			used[path.Name.Prefix] = used[path.Name.Prefix] || path.Name.Prefix != ""
			used[""] = used[""] || path.Name.Local == "type" && path.Name.Prefix != ""
			fallthrough
		case Text:
			for rest, before, found := n.String(), "", true; found; {
				if before, rest, found = strings.Cut(rest, ":"); found {
					word := before[len(strings.TrimRightFunc(before, lex.IsNameChar)):]
					used[word] = used[word] || word != ""
				}
			}
		}
		return true
	}, func(*Path) {})
	return used
}

// deepestIndent keeps the output in proportion to the input.
const deepestIndent = 40

// beginLine starts a node's line, if its parent's children get lines. It reports false for the white space that those replace.
func (s *serializer) beginLine(n Node, path *Path) bool {
	if s.indented < len(s.marks) {
		return true
	}
	if path.Kind == Text && n.at != s.top.at {
		return false
	}
	if _, follows := n.PreviousSibling(); n.at != s.top.at && (s.indented > 0 || follows) {
		s.newLine()
	}
	if path.Kind == Element && holdsOnlyMarkup(n) {
		s.indented++
	}
	return true
}

func (s *serializer) endLines() {
	s.indented--
	s.newLine()
}

func (s *serializer) newLine() {
	s.out = append(s.out, '\n')
	for range min(s.indented, deepestIndent) {
		s.out = append(s.out, "  "...)
	}
}

func holdsOnlyMarkup(element Node) (some bool) {
	for attribute := range element.Attributes() {
		if name := attribute.Name(); name.Space == XMLSpace && name.Local == "space" && attribute.String() == "preserve" {
			return false
		}
	}
	for child := range element.Children() {
		if child.Kind() == Text && !IsBlank(child.String()) {
			return false
		}
		some = some || child.Kind() == Element
	}
	return some
}
