package window

import (
	"errors"

	"xmledge/internal/xml/tree"
)

// Saved is a kept window in a form that encoding/json can carry over a restart.
type Saved struct {
	Nodes []SavedNode `json:"nodes"` // in document order, without the document
	At    int32       `json:"at"`    // the window's element; the document is 0
}

// SavedNode is one node of a Saved.
type SavedNode struct {
	Parent int32      `json:"up,omitempty"`
	Kind   tree.Kind  `json:"kind"`
	Role   tree.Role  `json:"role,omitempty"`
	Flags  tree.Flags `json:"flags,omitempty"`
	Space  string     `json:"space,omitempty"`
	Prefix string     `json:"prefix,omitempty"`
	Local  string     `json:"name,omitempty"`
	Value  string     `json:"value,omitempty"`
}

// Save describes the tree of a kept window.
func Save(window tree.Node) Saved {
	doc := window.Document()
	saved := Saved{At: window.Pos().Index}
	for _, r := range doc.Block(0).Records[1:] {
		path := doc.Summary.Paths[r.Path]
		n := SavedNode{r.Parent, r.Kind, path.Role, r.Flags, path.Name.Space, path.Name.Prefix, path.Name.Local, ""}
		if r.HasValue() {
			n.Value = doc.Text(0)[r.Start:r.End]
		}
		saved.Nodes = append(saved.Nodes, n)
	}
	return saved
}

var errNotATree = errors.New("a saved window is damaged")

// Restore makes the window again, and numbers its paths in summary.
func (s Saved) Restore(summary *tree.Summary) (tree.Node, error) {
	t := tape{records: []tree.Record{{Parent: -1, Next: 1}}}
	for i, n := range s.Nodes {
		if n.Parent < 0 || int(n.Parent) > i || n.Kind == tree.DocumentNode || n.Kind > tree.Namespace ||
			t.records[n.Parent].HasValue() || int(t.records[n.Parent].Next) != i+1 {
			return tree.Node{}, errNotATree
		}
		path := summary.Child(summary.Paths[t.records[n.Parent].Path], n.Kind, n.Role, tree.Name{Space: n.Space, Local: n.Local, Prefix: n.Prefix})
		t.records = append(t.records, tree.Record{Path: path.ID, Parent: n.Parent, Start: uint32(len(t.text)), Kind: n.Kind, Flags: n.Flags})
		t.text = append(t.text, n.Value...)
		for at := int32(i + 1); at >= 0; at = t.records[at].Parent {
			t.records[at].Next, t.records[at].End = int32(len(t.records)), uint32(len(t.text))
		}
	}
	if s.At < 0 || int(s.At) > len(s.Nodes) {
		return tree.Node{}, errNotATree
	}
	return new(tree.Buffer).Load(summary, t.records, string(t.text)).Node(tree.Pos{Index: s.At}), nil
}
