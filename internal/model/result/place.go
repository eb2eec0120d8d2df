package result

import (
	"strconv"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
)

// Place says where a stored node is.
type Place struct {
	File        string
	Line        int64
	Label, Path string
}

// Locator finds what Node.Address and Node.Line do, and is quicker for many nodes.
type Locator struct {
	counter tree.Counter
	ranks   []label.Rank
	path    []byte
}

// Locate returns false for a node that is in no file.
func (l *Locator) Locate(node tree.Node) (Place, bool) {
	document := node.Document()
	if !document.Stored() {
		return Place{}, false
	}
	l.ranks, l.path = l.ranks[:0], l.path[:0]
	for _, level := range l.counter.Lineage(node) {
		isAttribute := level.Path.Kind == tree.Attribute
		l.ranks = append(l.ranks, label.Rank{N: level.Rank, Attribute: isAttribute})
		l.path = append(append(l.path, '/'), level.Path.Step()...)
		if !isAttribute {
			l.path = append(strconv.AppendInt(append(l.path, '['), int64(level.Position), 10), ']')
		}
	}
	if len(l.path) == 0 {
		l.path = append(l.path, '/')
	}
	return Place{document.File, l.counter.Line(node), document.Labels.Label(l.ranks).String(), string(l.path)}, true
}

// SourceSize returns about how long a node is, without reading it whole.
func SourceSize(node tree.Node) int64 {
	if !node.Document().Stored() {
		return node.Bytes()
	}
	start, end, _ := node.Source()
	return max(end-start, node.Bytes())
}
