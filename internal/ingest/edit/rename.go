package edit

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan/lex"
)

// rename gives an element or an attribute a name, which is written as it is given.
func (p *planner) rename(node tree.Node, name string) error {
	kind, old := node.Kind(), node.Name().String()
	if kind != tree.Element && kind != tree.Attribute {
		return refusef("only an element or an attribute can be renamed, and %s is a node of the kind %s", node.Label(), kind)
	}
	if err := p.checkName(node, name); err != nil {
		return err
	}
	if name == old {
		p.job.result.Unchanged++
		return nil
	}
	start, _, _ := node.Source()
	renameAt := func(offset int64) { p.emit(splice{offset, offset + int64(len(old)), []byte(name)}) }
	if kind == tree.Attribute {
		renameAt(start)
		return p.checkTag(placeOf(node, Replace), []string{name})
	}
	renameAt(start + int64(len("<")))
	end, empty, err := p.endTag(node)
	if err == nil && !empty {
		renameAt(end + int64(len("</")))
	}
	return err
}

func (p *planner) checkName(node tree.Node, name string) error {
	prefix, _, err := lex.SplitName(name)
	switch {
	case name == "" || lex.NameLen(name) != len(name) || err != nil:
		return refusef("%q is not a name in XML", name)
	case prefix == "xmlns" || name == "xmlns":
		return refusef("the name %s would declare a namespace: replace the element", name)
	case prefix != "" && prefix != "xml" && !slices.ContainsFunc(p.bindingsAt(node), func(b tree.Binding) bool { return b.Prefix == prefix }):
		return refusef("the prefix %s is not declared at this place", prefix)
	case strings.ContainsFunc(name, func(r rune) bool { return !p.canEncode(r) }):
		return refusef("the name %s cannot be written in the file's encoding", name)
	}
	return nil
}
