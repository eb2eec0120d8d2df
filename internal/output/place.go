package output

import (
	"xmledge/internal/tree"
)

// place says where a stored node is.
type place struct {
	file        string
	line        int64
	label, path string
}

// locator finds the places of nodes.
type locator struct{}

// locate returns false for a node that is in no file.
func (l *locator) locate(node tree.Node) (place, bool) {
	if !node.Document().Stored() {
		return place{}, false
	}
	label, path := node.Address()
	return place{node.Document().File, node.Line(), label.String(), path}, true
}

// sourceSize returns about how long a node is, without reading it whole.
func sourceSize(node tree.Node) int64 {
	if !node.Document().Stored() {
		return node.Bytes()
	}
	start, end, _ := node.Source()
	return max(end-start, node.Bytes())
}
