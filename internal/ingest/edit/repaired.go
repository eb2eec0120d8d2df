package edit

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/internal/xml/xmlscan/lex"
)

// A repaired file can be edited, as long as the edit changes the reading of nothing but its own bytes.

// A neighbourhood is what a planner has learnt of the text around its splices.
type neighbourhood struct {
	roots      []tree.Node    // the document's first two root elements, or its only one
	undeclared []tree.Binding // see undeclaredPrefixes
	// tail is the end of the new text up to the latest splice, which ends at tailEnd in the old.
	tail    string
	tailEnd int64
	// names counts the attributes that the latest tag to be edited now has.
	tag   tree.Node
	names map[string]int
}

func (p *planner) roots() []tree.Node {
	if near := &p.nearby; near.roots == nil {
		for child := range p.document.Root().Children() {
			if child.Kind() == tree.Element {
				if near.roots = append(near.roots, child); len(near.roots) == 2 {
					break
				}
			}
		}
	}
	return p.nearby.roots
}

func (p *planner) hasSeveralRoots() bool { return len(p.roots()) > 1 }

// prologAt returns the text that puts in force the declarations which hold at a place: what
// comes before the first root and, if the place's own root has a prolog, that too.
func (p *planner) prologAt(at place) string {
	start, _, _ := p.roots()[0].Source()
	first, root := p.text(0, start), at.parent
	for parent := range at.parent.Ancestors() {
		if parent.Kind() == tree.Element {
			root = parent
		}
	}
	if root.Kind() == tree.DocumentNode {
		root, _ = root.Child(at.rank())
	}
	for earlier, ok := root, root.Valid(); ok; {
		if earlier, ok = earlier.PreviousSibling(); ok && earlier.Kind() == tree.Element {
			_, from, _ := earlier.Source()
			to, _, _ := root.Source()
			return first + "<earlier/>" + p.text(from, to)
		}
	}
	return first
}

// bindingsAt returns the namespaces in scope in an element, and those of the undeclared prefixes.
func (p *planner) bindingsAt(parent tree.Node) []tree.Binding {
	bindings := parent.InScope()
	for _, undeclared := range p.undeclaredPrefixes() {
		if !slices.ContainsFunc(bindings, func(b tree.Binding) bool { return b.Prefix == undeclared.Prefix }) {
			bindings = append(bindings, undeclared)
		}
	}
	return bindings
}

// undeclaredPrefixes returns those that a repaired document's kind uses without declaring them.
func (p *planner) undeclaredPrefixes() []tree.Binding {
	near := &p.nearby
	if len(p.file.Warnings) == 0 || near.undeclared != nil {
		return near.undeclared
	}
	near.undeclared = []tree.Binding{}
	paths := []*tree.Path{p.roots()[0].Path()}
	for i := 0; i < len(paths); i++ {
		name := paths[i].Name
		binding := tree.Binding{Prefix: name.Prefix, Space: name.Space}
		if name.Prefix != "" && name.Space == xmlscan.SpaceOfUndeclared(name.Prefix) && !slices.Contains(near.undeclared, binding) {
			near.undeclared = append(near.undeclared, binding)
		}
		paths = append(paths, paths[i].Children...)
	}
	return near.undeclared
}

// checkNeighbours refuses a splice that would be read together with what stands around it,
// or would make a sound file depend on a repair.
func (p *planner) checkNeighbours(at place, kinds []tree.Kind, s splice) error {
	switch {
	case at.attributes:
		return p.checkTag(at, attributeNames(string(s.Bytes)))
	case at.parent.Kind() == tree.DocumentNode:
		return p.checkRoots(at, kinds)
	}
	const cdataEnd = "]]>"
	before, text, after := p.newTextBefore(s), string(s.Bytes), p.text(s.End, s.End+2)
	if strings.Count(before[max(len(before)-2, 0):]+text+after, cdataEnd) > strings.Count(text, cdataEnd) {
		return refusef("the edit would leave ]]> in the text: write ]]&gt;")
	}
	if inTag := !at.beside.Valid(); inTag || len(p.file.Warnings) == 0 || strings.HasPrefix(text+after, "<") {
		return nil
	}
	if open := unfinished().FindString(before); open != "" {
		return refusef("the text before ends in %.40q, which would be read together with what follows it: replace that text first", open)
	}
	return nil
}

// newTextBefore returns what will stand before a splice, back to the last ">", and notes the splice for the next.
func (p *planner) newTextBefore(s splice) string {
	afterMarkup := func(text string) string { return text[max(strings.LastIndexByte(text, '>')+1, len(text)-maxSpace):] }
	near := &p.nearby
	from := min(max(near.tailEnd, s.Start-maxSpace), s.Start)
	between := p.text(from, s.Start)
	before := afterMarkup(between)
	if len(before) == len(between) && from == near.tailEnd {
		before = near.tail + before
	}
	near.tail, near.tailEnd = afterMarkup(before+string(s.Bytes)), s.End
	return before
}

// unfinished matches a bare & or < at the end of a text, which more text could make into markup.
var unfinished = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(&#?[^\s<>&;]*|<([^\s<>][^<>]*)?)$`) })

func (p *planner) checkRoots(at place, kinds []tree.Kind) error {
	added := len(slices.DeleteFunc(slices.Clone(kinds), func(kind tree.Kind) bool { return kind != tree.Element }))
	if at.target.Valid() && at.target.Kind() == tree.Element {
		added--
	}
	if added > 0 && !p.hasSeveralRoots() {
		return refusef("the edit would leave the file unreadable to other programs: it adds a second root element")
	}
	return nil
}

// checkTag refuses a change after which the attribute that goes would still be in its
// tag, or one that comes would be there twice. A repair would hide both.
func (p *planner) checkTag(at place, added []string) error {
	near := &p.nearby
	if !near.tag.Valid() || !near.tag.Is(at.parent) {
		near.tag, near.names = at.parent, map[string]int{}
		for _, name := range attributeNames(p.startTag(at.parent)) {
			near.names[name]++
		}
	}
	if at.target.Valid() {
		name := at.target.Name().String()
		if near.names[name]--; near.names[name] > 0 {
			return refusef("the attribute %s is given twice in its tag: replace the element", name)
		}
	}
	for _, name := range added {
		if near.names[name]++; near.names[name] > 1 {
			return refusef("the edit would leave the file unreadable to other programs: the attribute %s is given twice", name)
		}
	}
	return nil
}

// attributeNames returns the names, as they are written, in a tag or a list of attributes.
func attributeNames(source string) (names []string) {
	for {
		quote := strings.IndexAny(source, `"'`)
		if quote < 0 {
			return names
		}
		name := strings.TrimRight(source[:quote], lex.Spaces+"=")
		names = append(names, name[strings.LastIndexAny(name, lex.Spaces)+1:])
		_, source, _ = strings.Cut(source[quote+1:], source[quote:quote+1])
	}
}
