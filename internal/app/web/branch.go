package web

import (
	"iter"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// These bound what the page is sent of a document, however large its parts are.
const (
	valueBytes     = 4 << 10 // of one text, comment or instruction
	attributeBytes = 512
	attributeCount = 64
	previewBytes   = 120
	previewNodes   = 60  // looked at for a preview
	childrenCount  = 50  // in one run of children
	childrenBefore = 3   // shown before a node that lies far down its parent
	unfoldedNodes  = 200 // shown below the chosen node
	trailDepth     = 40  // ancestors shown above it
)

// A branch is a node as one row of a folding tree.
type branch struct {
	Type       string      `json:"type"`
	Name       string      `json:"name,omitempty"`
	Label      string      `json:"label"`
	Rank       int         `json:"rank"`
	Line       int64       `json:"line"`
	Attributes []attribute `json:"attributes,omitempty"`
	// Value is that of a leaf, or of an element whose only child is text.
	Value     string `json:"value,omitempty"`
	Truncated bool   `json:"truncated,omitempty"`
	// Folds is set if the node has children that Value does not show.
	Folds    bool      `json:"folds,omitempty"`
	Preview  string    `json:"preview,omitempty"`
	Children *children `json:"children,omitempty"`

	node tree.Node
}

type attribute struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Label is missing for a namespace declaration.
	Label     string `json:"label,omitempty"`
	Truncated bool   `json:"truncated,omitempty"`
	Refers    bool   `json:"refers,omitempty"`

	node tree.Node
}

// children is a run of a node's children, without text that is only white space.
type children struct {
	Nodes   []*branch `json:"nodes"`
	Earlier bool      `json:"earlier"`
	Later   bool      `json:"later"`
}

func newBranch(n tree.Node) *branch {
	b := &branch{Type: n.Kind().String(), Name: n.Name().String(), Label: n.Label().String(), Line: n.Line(), node: n}
	b.Rank, _ = n.Ordinals()
	b.addAttributes(n.Declarations())
	b.addAttributes(n.Attributes())
	if n.Record().HasValue() || holdsOnlyText(n) {
		value, truncated := cut(n.String(), valueBytes)
		b.Value, b.Truncated = value, b.Truncated || truncated
	} else if _, b.Folds = n.FirstChild(); b.Folds {
		b.Preview = preview(n)
	}
	return b
}

func holdsOnlyText(n tree.Node) bool {
	child, ok := n.FirstChild()
	if !ok || child.Kind() != tree.Text {
		return false
	}
	_, more := child.NextSibling()
	return !more
}

func (b *branch) addAttributes(nodes iter.Seq[tree.Node]) {
	for n := range nodes {
		if len(b.Attributes) == attributeCount {
			b.Truncated = true
			return
		}
		a := attribute{Name: strings.TrimSuffix("xmlns:"+n.Name().Local, ":")}
		if n.Kind() == tree.Attribute {
			a = attribute{Name: n.Name().String(), Label: n.Label().String(), node: n}
		}
		a.Value, a.Truncated = cut(n.String(), attributeBytes)
		b.Attributes = append(b.Attributes, a)
	}
}

// preview returns the first words inside a node, with a dot between the values of a record's fields.
func preview(n tree.Node) string {
	var words []string
	size, seen, afterField := 0, 0, false
	for at := range n.Descendants() {
		if seen++; seen > previewNodes || size > previewBytes {
			break
		}
		if at.Kind() == tree.Text && !isBlank(at) {
			text, _ := cut(strings.TrimSpace(at.String()), 2*previewBytes)
			parent, _ := at.Parent()
			inField := holdsOnlyText(parent)
			if inField && afterField {
				words = append(words, "·")
			}
			words, size, afterField = append(words, strings.Fields(text)...), size+len(text), inField
		}
	}
	text, _ := cut(strings.Join(words, " "), previewBytes)
	return text
}

func isBlank(n tree.Node) bool { return n.Record().Flags&tree.Blank != 0 }

// take returns branches for the first count nodes that are not blank, and whether more follow.
func take(nodes iter.Seq[tree.Node], count int) (taken []*branch, more bool) {
	taken = []*branch{}
	for n := range nodes {
		if isBlank(n) {
			continue
		}
		if len(taken) == count {
			return taken, true
		}
		taken = append(taken, newBranch(n))
	}
	return taken, false
}

func firstChildren(n tree.Node, count int) *children {
	nodes, later := take(n.Children(), count)
	return &children{Nodes: nodes, Later: later}
}

func childrenAfter(child tree.Node, count int) *children {
	nodes, later := take(child.FollowingSiblings(), count)
	return &children{Nodes: nodes, Earlier: true, Later: later}
}

func childrenUpTo(child tree.Node, count int) *children {
	nodes, earlier := take(child.PrecedingSiblings(), count)
	slices.Reverse(nodes)
	return &children{Nodes: nodes, Earlier: earlier, Later: true}
}

// childrenAround returns the run of siblings in which child stands.
func childrenAround(child *branch) *children {
	before := childrenBefore
	if child.Rank <= childrenCount/2 {
		before = child.Rank
	}
	run, after := childrenUpTo(child.node, before), childrenAfter(child.node, childrenCount/2)
	run.Nodes, run.Later = slices.Concat(run.Nodes, []*branch{child}, after.Nodes), after.Later
	return run
}

// unfold fills in what lies below b, a level at a time, while whole levels fit the budget.
func (b *branch) unfold(budget int) {
	if !b.Folds {
		return
	}
	b.Children = firstChildren(b.node, childrenCount)
	for level := b.Children.Nodes; len(level) > 0; {
		budget -= len(level)
		level = unfoldLevel(level, budget)
	}
}

// unfoldLevel unfolds all of the branches and returns their children, or, if
// there are more children than the budget, leaves them all folded.
func unfoldLevel(level []*branch, budget int) (next []*branch) {
	runs := make([]*children, len(level))
	for i, b := range level {
		if b.Folds {
			runs[i] = firstChildren(b.node, max(0, budget-len(next)))
			if next = append(next, runs[i].Nodes...); runs[i].Later {
				return nil
			}
		}
	}
	for i, b := range level {
		b.Children = runs[i]
	}
	return next
}

// rowOf returns the node whose branch shows n: for an attribute, an only text or white space, the
// parent, and for the document its root element.
func rowOf(n tree.Node) tree.Node {
	if n.Kind() == tree.DocumentNode {
		for child := range n.Children() {
			if child.Kind() == tree.Element {
				return child
			}
		}
	}
	if parent, ok := n.Parent(); ok && (n.Kind() == tree.Attribute || isBlank(n) || holdsOnlyText(parent)) {
		return parent
	}
	return n
}

// treeAround returns the tree down to a node: its ancestors, each with a run of
// children, and its own first levels.
func treeAround(n tree.Node) *branch {
	top := newBranch(n)
	top.unfold(unfoldedNodes)
	depth := 0
	for ancestor := range n.Ancestors() {
		if depth++; depth > trailDepth {
			break
		}
		run := childrenAround(top)
		top = newBranch(ancestor)
		top.Children = run
	}
	return top
}

// eachAttribute visits the attributes of the branches and of all unfolded below them.
func eachAttribute(branches []*branch, visit func(*attribute)) {
	for _, b := range branches {
		for i := range b.Attributes {
			if b.Attributes[i].node.Valid() {
				visit(&b.Attributes[i])
			}
		}
		if b.Children != nil {
			eachAttribute(b.Children.Nodes, visit)
		}
	}
}
