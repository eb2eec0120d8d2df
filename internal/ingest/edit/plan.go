package edit

import (
	"strings"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// planner turns the selected nodes of one document into splices of its text, and into its new labels.
type planner struct {
	job      *job
	file     store.File
	scan     xmlscan.Options
	document *tree.Document
	change   *change
	labels   relabeller
	// laysOut says that indentation may come and go with the nodes.
	laysOut bool

	latest  tree.Node // that has been selected
	waiting *splice   // the latest, which the next may yet be joined to
	row     []byte

	// These keep what the next node is likely to need again.
	lineEnd   string
	declared  string // the encoding's label; set with encodable
	encodable map[rune]bool
	probed    probe
	nearby    neighbourhood
}

func (j *job) newPlanner(file store.File) (*planner, error) {
	source, err := j.sourceOf(file)
	if err != nil {
		return nil, err
	}
	document, err := j.Snapshot.Document(file.Path)
	if err != nil {
		return nil, err
	}
	return &planner{
		job: j, file: file, scan: source.Scan, document: document, laysOut: j.request.Select != "",
		change: j.addChange(file), labels: relabeller{before: document.Labels},
	}, nil
}

func (j *job) addChange(file store.File) *change {
	c := &change{path: file.Path, id: file.ID, before: file.Hash, first: j.rows.Len()}
	j.changes = append(j.changes, c)
	j.result.Files++
	return c
}

func (p *planner) find(text string) (tree.Node, error) {
	l, err := label.Parse(text)
	if err != nil {
		return tree.Node{}, refusef("%v", err)
	}
	node, ok := p.document.Find(l)
	if !ok {
		return node, refusef("%s has no node with the label %s", p.file.Path, l)
	}
	return node, nil
}

// add plans the action for a node, which comes after the nodes before it and all that they hold.
func (p *planner) add(node tree.Node) error {
	p.job.result.Nodes++
	p.change.nodes++
	if err := p.checkNode(node); err != nil {
		return err
	}
	switch request := &p.job.request; request.Action {
	case Set:
		return p.set(node)
	case Rename:
		return p.rename(node, request.Name)
	case Delete:
		return p.delete(node)
	case Append:
		return p.append(node, request.XML)
	default:
		return p.insert(node, request.Action, request.XML)
	}
}

func (p *planner) checkNode(node tree.Node) error {
	_, _, own := node.Source()
	switch kind, action := node.Kind(), p.job.request.Action; {
	case kind == tree.Namespace:
		return refusef("a namespace declaration cannot be edited alone: replace its element")
	case !own:
		return refusef("the %s %s comes from an entity, from an included file or from a default in the DTD, and has no source of its own: replace the element around it", kind, node.Label())
	case action == Append && kind > tree.Element:
		return refusef("only an element can be appended to, and %s is a node of the kind %s: use insert-after", node.Label(), kind)
	case action != Append && kind == tree.DocumentNode:
		return refusef("the label / is the document itself: name one of its children")
	case action == Delete && kind == tree.Element && node.Path().Depth == 1 && !p.hasSeveralRoots():
		return refusef("%s is the root element, which a document cannot be without: replace it, or delete the file", node.Label())
	}
	return nil
}

func (p *planner) delete(node tree.Node) error {
	at := placeOf(node, Delete)
	start, end, _ := node.Source()
	if at.attributes {
		before := p.text(start-maxSpace, start)
		start -= int64(len(before) - len(strings.TrimRight(before, " \t\r\n")))
	} else if p.mayLayOut(node) {
		start, end = p.withItsLine(start, end)
	}
	return p.put(at, nil, splice{start, end, nil})
}

// insert puts XML before a node, after it, or in its place.
func (p *planner) insert(node tree.Node, action Action, xml string) error {
	at := placeOf(node, action)
	added, err := p.checkXML(at, p.inLineEnds(xml, at))
	if err != nil {
		return err
	}
	start, end, _ := node.Source()
	gap := ""
	if at.attributes {
		gap, added.xml = " ", strings.TrimSpace(added.xml)
	} else if margin, ok := p.marginOf(node); ok && added.lines != nil {
		gap, added = margin, added.laidOut(margin, action)
	}
	switch action {
	case InsertBefore:
		return p.put(at, added.kinds, splice{start, start, []byte(added.xml + gap)})
	case InsertAfter:
		return p.put(at, added.kinds, splice{end, end, []byte(gap + added.xml)})
	}
	return p.put(at, added.kinds, splice{start, end, []byte(added.xml)})
}

func (p *planner) append(node tree.Node, xml string) error {
	at := placeOf(node, Append)
	added, err := p.checkXML(at, p.inLineEnds(xml, at))
	if err != nil {
		return err
	}
	if at, offset, margin, ok := p.lineToAppend(node); ok && added.lines != nil {
		added = added.laidOut(margin, InsertAfter)
		return p.put(at, added.kinds, splice{offset, offset, []byte(margin + added.xml)})
	}
	_, end, _ := node.Source()
	if node.Kind() == tree.DocumentNode {
		return p.put(at, added.kinds, splice{end, end, []byte(added.xml)})
	}
	s, err := p.atEndOf(node, added.xml)
	if err != nil {
		return err
	}
	return p.put(at, added.kinds, s)
}

// atEndOf returns the splice that puts text last in an element.
func (p *planner) atEndOf(element tree.Node, text string) (splice, error) {
	offset, empty, err := p.endTag(element)
	if empty {
		return splice{offset, offset + 2, []byte(">" + text + "</" + element.Name().String() + ">")}, err
	}
	return splice{offset, offset, []byte(text)}, err
}

// put plans a splice by which nodes of these kinds come to a place.
func (p *planner) put(at place, kinds []tree.Kind, s splice) error {
	if p.isAsAsked(s) {
		p.job.result.Unchanged++
		return nil
	}
	if err := p.checkNeighbours(at, kinds, s); err != nil {
		return err
	}
	p.labels.add(at, kinds)
	p.emit(s)
	return nil
}

func (p *planner) isAsAsked(s splice) bool {
	return s.End-s.Start == int64(len(s.Bytes)) && p.text(s.Start, s.End) == string(s.Bytes)
}

// emit adds a splice to the plan. It takes the place of the one before if it begins no later and removes more.
func (p *planner) emit(s splice) {
	if w := p.waiting; w != nil && s.Start >= w.End {
		p.flush()
	}
	p.waiting = &s
}

func (p *planner) flush() {
	if p.waiting != nil {
		p.row, p.waiting = p.waiting.appendTo(p.row[:0]), nil
		p.job.rows.Append(p.row)
	}
}

func (p *planner) finish() {
	p.flush()
	p.change.last = p.job.rows.Len()
	p.job.rows.Append(p.labels.finish().Encode())
	p.job.rows.Append(p.document.Labels.Encode())
}
