package edit

import (
	"slices"
	"strings"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
)

// plan is an edit in terms of the document's text and labels.
type plan struct {
	start, end int64
	text       string
	labels     label.Map
	result     label.Label
}

// place is where in a family an edit takes effect.
type place struct {
	parent     tree.Node
	attributes bool
	rank       int       // of the first node that goes or comes
	target     tree.Node // the node that goes, if any
	// textBefore and textAfter say which neighbours are text, and so absorb new text.
	textBefore, textAfter bool
}

func (s *session) plan(request Request) (plan, error) {
	node, err := s.find(request)
	if err != nil {
		return plan{}, err
	}
	at := placeOf(node, request.Action)
	xml := s.inLineEnds(request.XML, at)
	var kinds []tree.Kind
	if request.Action.TakesXML() {
		if kinds, err = s.checkXML(at, xml); err != nil {
			return plan{}, err
		}
	} else {
		xml = ""
	}
	p, err := s.locate(node, request.Action, xml)
	if err == nil {
		err = s.checkNeighbours(at, kinds, p)
	}
	p.labels, p.result = at.relabel(s.document.Labels, kinds)
	return p, err
}

func (s *session) find(request Request) (tree.Node, error) {
	l, err := label.Parse(request.Node)
	if err != nil {
		return tree.Node{}, refusef("%v", err)
	}
	node, ok := s.document.Find(l)
	if !ok {
		return node, refusef("%s has no node with the label %s", s.file.Path, l)
	}
	_, _, own := node.Source()
	switch kind := node.Kind(); {
	case !own:
		return node, refusef("the %s %s comes from an entity, from an included file or from a default in the DTD, and has no source of its own: replace the element around it", kind, l)
	case request.Action == Append && kind > tree.Element:
		return node, refusef("only an element can be appended to, and %s is a node of the kind %s: use insert-after", l, kind)
	case request.Action != Append && kind == tree.DocumentNode:
		return node, refusef("the label / is the document itself: name one of its children")
	case request.Action == Delete && kind == tree.Element && node.Path().Depth == 1 && !s.hasSeveralRoots():
		return node, refusef("%s is the root element, which a document cannot be without: replace it, or delete the file", l)
	}
	return node, nil
}

func placeOf(node tree.Node, action Action) place {
	isText := func(n tree.Node, ok bool) bool { return ok && n.Kind() == tree.Text }
	if action == Append {
		at := place{parent: node, rank: 1}
		if last, ok := node.LastChild(); ok {
			rank, _ := last.Ordinals()
			at.rank, at.textBefore = rank+1, isText(last, true)
		}
		return at
	}
	at := place{attributes: node.Kind() == tree.Attribute, textBefore: isText(node.PreviousSibling()), textAfter: isText(node.NextSibling())}
	at.parent, _ = node.Parent()
	at.rank, _ = node.Ordinals()
	switch action {
	case InsertBefore:
		at.textAfter = isText(node, true)
	case InsertAfter:
		at.rank, at.textBefore = at.rank+1, isText(node, true)
	default:
		at.target = node
	}
	return at
}

// relabel returns the labels after nodes of these kinds have come to the place,
// and the label of the first that is not text, or else the nearest that there is.
// A node that replaces one of its own kind takes over its label.
func (at place) relabel(labels label.Map, kinds []tree.Kind) (label.Map, label.Label) {
	parent := at.parent.Label()
	family := parent.Children()
	if at.attributes {
		family = parent.Attributes()
	}
	if at.textBefore && len(kinds) > 0 && kinds[0] == tree.Text {
		kinds = kinds[1:]
	}
	removed := 0
	if at.textAfter && len(kinds) > 0 && kinds[len(kinds)-1] == tree.Text {
		kinds = kinds[:len(kinds)-1]
	} else if at.textBefore && at.textAfter && len(kinds) == 0 {
		removed++ // The text after joins the text before.
	}
	heir := -1
	if at.target.Valid() {
		removed++
		heir = slices.Index(kinds, at.target.Kind())
	}
	splice := func(rank, removed, inserted int) {
		if removed+inserted > 0 {
			labels = labels.Splice(family, rank, removed, inserted)
		}
	}
	if heir < 0 {
		splice(at.rank, removed, len(kinds))
	} else {
		labels = labels.Forget(at.target.Label())
		splice(at.rank+1, removed-1, len(kinds)-1-heir)
		splice(at.rank, 0, heir)
	}
	if len(kinds) == 0 {
		return labels, parent
	}
	ranks, _ := labels.Ranks(parent)
	first := max(slices.IndexFunc(kinds, func(kind tree.Kind) bool { return kind != tree.Text }), 0)
	return labels, labels.Label(append(ranks, label.Rank{N: at.rank + first, Attribute: at.attributes}))
}

// locate returns the stretch of text that an action replaces, and with what.
func (s *session) locate(node tree.Node, action Action, xml string) (plan, error) {
	start, end, _ := node.Source()
	gap := ""
	if node.Kind() == tree.Attribute {
		gap, xml = " ", strings.TrimSpace(xml)
	}
	switch action {
	case InsertBefore:
		return plan{start: start, end: start, text: xml + gap}, nil
	case InsertAfter:
		return plan{start: end, end: end, text: gap + xml}, nil
	case Append:
		return s.locateEnd(node, xml)
	}
	if gap != "" && xml == "" {
		before := s.text(start-maxTagSpace, start)
		start -= int64(len(before) - len(strings.TrimRight(before, " \t\r\n")))
	}
	return plan{start: start, end: end, text: xml}, nil
}

// maxTagSpace is how much white space inside a tag is looked through.
const maxTagSpace = 4096

func (s *session) locateEnd(node tree.Node, xml string) (plan, error) {
	start, end, _ := node.Source()
	if node.Kind() == tree.DocumentNode {
		return plan{start: end, end: end, text: xml}, nil
	}
	name := node.Name().String()
	tail := s.text(max(start, end-int64(len(name))-maxTagSpace), end)
	if strings.HasSuffix(tail, "/>") {
		return plan{start: end - 2, end: end, text: ">" + xml + "</" + name + ">"}, nil
	}
	at := strings.LastIndex(tail, "</")
	if at < 0 {
		return plan{}, refusef("the end tag of <%s> has more than %d bytes of white space in it: use insert-after on its last child", name, maxTagSpace)
	}
	end -= int64(len(tail) - at)
	return plan{start: end, end: end, text: xml}, nil
}

// text returns a stretch of the document's text, as far as there is one.
func (s *session) text(start, end int64) string {
	var text strings.Builder
	_ = s.document.WriteSource(&text, max(start, 0), end) // A Builder cannot fail.
	return text.String()
}

// inLineEnds returns new XML with the line ends that it is to have in the file.
func (s *session) inLineEnds(xml string, at place) string {
	if !strings.ContainsAny(xml, "\r\n") {
		return xml
	}
	old := ""
	if at.target.Valid() {
		start, end, _ := at.target.Source()
		old = s.text(start, end)
	}
	return withLineEnds(xml, old, splitLines(s.text(0, 256<<10)).usualEnd("\n"))
}
