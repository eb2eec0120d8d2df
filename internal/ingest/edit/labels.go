package edit

import (
	"slices"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
)

// place is where in a family an edit takes effect.
type place struct {
	parent     tree.Node
	attributes bool
	target     tree.Node // the node that goes, if any
	// beside is the target or a neighbour, and after says that the place follows it. With none, the place is the first.
	beside tree.Node
	after  bool
}

func placeOf(node tree.Node, action Action) place {
	if action == Append {
		last, ok := node.LastChild()
		if !ok {
			return place{parent: node}
		}
		return place{parent: node, beside: last, after: true}
	}
	at := place{attributes: node.Kind() == tree.Attribute, beside: node, after: action == InsertAfter}
	if at.parent, _ = node.Parent(); action != InsertBefore && action != InsertAfter {
		at.target = node
	}
	return at
}

// rank returns that of the first node that goes or comes.
func (at place) rank() int {
	if !at.beside.Valid() {
		return 1
	}
	rank, _ := at.beside.Ordinals()
	if at.after {
		rank++
	}
	return rank
}

// textAround says which neighbours are text, and so absorb new text.
func (at place) textAround() (before, after bool) {
	isText := func(n tree.Node, ok bool) bool { return ok && n.Kind() == tree.Text }
	switch node := at.beside; {
	case !node.Valid():
		return false, false
	case at.after:
		return isText(node, true), isText(node.NextSibling())
	case !at.target.Valid():
		return isText(node.PreviousSibling()), isText(node, true)
	default:
		return isText(node.PreviousSibling()), isText(node.NextSibling())
	}
}

// maxRelabelled is in how many places a command may add nodes to a document or remove them, and keep
// its labels. Each leaves an exception that every query of the document loads. Past it, the
// document is labelled afresh.
const maxRelabelled = 10_000

// A relabeller works out a document's labels after changes that come in document order.
type relabeller struct {
	before, after label.Map
	places        int
	changes       []label.Change
	renewed       []label.Label        // of the nodes that take over a label, and nothing below it
	edited        map[label.Label]bool // see label.Map.Edited; nil until needed
	run, ended    run
}

// A run is neighbours that go, and the nodes that come in their place.
type run struct {
	parent                tree.Node // not valid if there is no run
	attributes            bool
	rank, removed         int
	members               []member
	textBefore, textAfter bool
}

type member struct {
	kind tree.Kind
	heir int // the rank of the node whose label it takes over, or 0
}

// add notes that nodes of these kinds come to a place. One that replaces a node of its own kind takes over its label.
func (r *relabeller) add(at place, kinds []tree.Kind) {
	heir := -1
	if at.target.Valid() {
		heir = slices.Index(kinds, at.target.Kind())
	}
	if heir >= 0 && len(r.before) > 0 && at.target.Kind() == tree.Element && r.places <= maxRelabelled {
		r.renew(at.target.Label())
	}
	if heir == 0 && len(kinds) == 1 || !r.count() {
		return
	}
	rank := at.rank()
	before, after := at.textAround()
	if r.run.removed == 0 || !r.run.parent.Is(at.parent) || r.run.attributes != at.attributes || r.run.rank+r.run.removed != rank {
		r.begin(run{parent: at.parent, attributes: at.attributes, rank: rank, textBefore: before})
	}
	for i, kind := range kinds {
		if r.run.members = append(r.run.members, member{kind: kind}); i == heir {
			r.run.members[len(r.run.members)-1].heir = rank
		}
	}
	if r.run.textAfter = after; at.target.Valid() {
		r.run.removed++
	}
}

// renew notes the label only if the document has exceptions below it, so that the list stays no longer than those.
func (r *relabeller) renew(l label.Label) {
	if r.edited == nil {
		r.edited = r.before.Edited()
	}
	if r.edited[l] {
		r.renewed = append(r.renewed, l)
	}
}

// replaceChildren notes that an element's children, of which last is the last, give way to nodes of these kinds.
func (r *relabeller) replaceChildren(element, last tree.Node, kinds []tree.Kind) {
	if r.count() {
		removed, _ := last.Ordinals()
		r.changes = append(r.changes, label.Change{Family: element.Label().Children(), At: 1, Removed: removed, Inserted: len(kinds)})
	}
}

func (r *relabeller) count() (keepsLabels bool) {
	r.places++
	return r.places <= maxRelabelled
}

// begin ends the run, and begins another.
func (r *relabeller) begin(next run) {
	if r.run.parent.Valid() {
		r.run.joinTexts()
		r.changes = r.run.appendChanges(r.changes)
	}
	r.ended, r.run = r.run, next
}

// joinTexts leaves out the texts that will be read as a part of their neighbour.
func (g *run) joinTexts() {
	g.members = slices.CompactFunc(g.members, func(a, b member) bool { return a.kind == tree.Text && b.kind == tree.Text })
	if g.textBefore && len(g.members) > 0 && g.members[0].kind == tree.Text {
		g.members = g.members[1:]
	}
	if last := len(g.members) - 1; g.textAfter && last >= 0 && g.members[last].kind == tree.Text {
		g.members = g.members[:last]
	} else if g.textBefore && g.textAfter && last < 0 {
		g.removed++
	}
}

func (g *run) appendChanges(changes []label.Change) []label.Change {
	c := label.Change{Family: g.parent.Label().Children(), At: g.rank}
	if g.attributes {
		c.Family = g.parent.Label().Attributes()
	}
	for _, m := range append(slices.Clip(g.members), member{heir: g.rank + g.removed}) {
		if m.heir == 0 {
			c.Inserted++
			continue
		}
		if c.Removed = m.heir - c.At; c.Removed+c.Inserted > 0 {
			changes = append(changes, c)
		}
		c.At, c.Inserted = m.heir+1, 0
	}
	return changes
}

func (r *relabeller) finish() label.Map {
	if r.begin(run{}); r.places <= maxRelabelled {
		r.after = r.before.Apply(r.changes, r.renewed)
	}
	return r.after
}

// labelOfLast is for a finished edit of one node. It returns the label of the first new node
// that is not text, or else the nearest that there is.
func (r *relabeller) labelOfLast(node tree.Node) label.Label {
	g := r.ended
	if !g.parent.Valid() {
		return node.Label()
	}
	if len(g.members) == 0 {
		return g.parent.Label()
	}
	ranks, _ := r.after.Ranks(g.parent.Label())
	first := max(slices.IndexFunc(g.members, func(m member) bool { return m.kind != tree.Text }), 0)
	return r.after.Label(append(ranks, label.Rank{N: g.rank + first, Attribute: g.attributes}))
}
