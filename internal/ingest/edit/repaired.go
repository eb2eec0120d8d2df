package edit

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A repaired file can be edited, as long as the edit changes the reading of nothing but its own bytes.

// roots returns the document's first two root elements, or its only one.
func (s *session) roots() (roots []tree.Node) {
	for child := range s.document.Root().Children() {
		if child.Kind() == tree.Element {
			if roots = append(roots, child); len(roots) == 2 {
				break
			}
		}
	}
	return roots
}

func (s *session) hasSeveralRoots() bool { return len(s.roots()) > 1 }

// prologAt returns the text that puts in force the declarations which hold at a place: what
// comes before the first root and, if the place's own root has a prolog, that too.
func (s *session) prologAt(at place) string {
	start, _, _ := s.roots()[0].Source()
	first, root := s.text(0, start), at.parent
	for parent := range at.parent.Ancestors() {
		if parent.Kind() == tree.Element {
			root = parent
		}
	}
	if root.Kind() == tree.DocumentNode {
		root, _ = root.Child(at.rank)
	}
	for earlier, ok := root, root.Valid(); ok; {
		if earlier, ok = earlier.PreviousSibling(); ok && earlier.Kind() == tree.Element {
			_, from, _ := earlier.Source()
			to, _, _ := root.Source()
			return first + "<earlier/>" + s.text(from, to)
		}
	}
	return first
}

// bindingsAt returns the namespaces in scope in an element, and those of the prefixes
// that its kind of document uses without declaring them.
func (s *session) bindingsAt(parent tree.Node) []tree.Binding {
	bindings := parent.InScope()
	if len(s.file.Warnings) == 0 {
		return bindings
	}
	paths := []*tree.Path{s.roots()[0].Path()}
	for i := 0; i < len(paths); i++ {
		name := paths[i].Name
		bound := slices.ContainsFunc(bindings, func(b tree.Binding) bool { return b.Prefix == name.Prefix })
		if !bound && name.Prefix != "" && name.Space == xmlscan.SpaceOfUndeclared(name.Prefix) {
			bindings = append(bindings, tree.Binding{Prefix: name.Prefix, Space: name.Space})
		}
		paths = append(paths, paths[i].Children...)
	}
	return bindings
}

// checkNeighbours refuses a plan that would be read together with what stands around it,
// or would make a sound file depend on a repair.
func (s *session) checkNeighbours(at place, kinds []tree.Kind, p plan) error {
	switch {
	case at.attributes:
		return s.checkTag(at, p)
	case at.parent.Kind() == tree.DocumentNode:
		return s.checkRoots(at, kinds)
	}
	const reach, cdataEnd = 4 << 10, "]]>"
	before, after := s.text(p.start-reach, p.start), s.text(p.end, p.end+2)
	tail := before[max(len(before)-2, 0):]
	if strings.Count(tail+p.text+after, cdataEnd) > strings.Count(p.text, cdataEnd) {
		return refusef("the edit would leave ]]> in the text: write ]]&gt;")
	}
	if open := unfinished().FindString(before); at.textBefore && open != "" && !strings.HasPrefix(p.text+after, "<") {
		return refusef("the text before ends in %.40q, which would be read together with what follows it: replace that text first", open)
	}
	return nil
}

// unfinished matches a bare & or < at the end of a text, which more text could make into markup.
var unfinished = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(&#?[^\s<>&;]*|<([^\s<>][^<>]*)?)$`) })

func (s *session) checkRoots(at place, kinds []tree.Kind) error {
	added := len(slices.DeleteFunc(slices.Clone(kinds), func(kind tree.Kind) bool { return kind != tree.Element }))
	if at.target.Valid() && at.target.Kind() == tree.Element {
		added--
	}
	if added > 0 && !s.hasSeveralRoots() {
		return refusef("the edit would leave the file unreadable to other programs: it adds a second root element")
	}
	return nil
}

// checkTag refuses a plan after which the attribute that goes would still be in its
// tag, or one that comes would be there twice. A repair would hide both.
func (s *session) checkTag(at place, p plan) error {
	start, end, _ := at.parent.Source()
	if child, ok := at.parent.FirstChild(); ok {
		end, _, _ = child.Source()
	}
	tag := s.text(start, p.start) + p.text + s.text(p.end, max(end, p.end))
	if at.target.Valid() && timesGiven(s.text(start, end), at.target.Name().String()) > 1 {
		return refusef("the attribute %s is given twice in its tag: replace the element", at.target.Name())
	}
	for _, match := range attributeSource().FindAllStringSubmatch(p.text, -1) {
		if timesGiven(tag, match[1]) > 1 {
			return refusef("the edit would leave the file unreadable to other programs: the attribute %s is given twice", match[1])
		}
	}
	return nil
}

var attributeSource = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`([^\s=<>]+)\s*=\s*(?:"[^"]*"|'[^']*')`) })

func timesGiven(tag, name string) (n int) {
	for _, match := range attributeSource().FindAllStringSubmatch(tag, -1) {
		if match[1] == name {
			n++
		}
	}
	return n
}
