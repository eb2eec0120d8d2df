package result

import (
	"errors"
	"strconv"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Place says where a stored node is.
type Place struct {
	File        string
	Line        int64
	Label, Path string
	Revision    int64 // of the document; 0 unless the Locator has Revisions
}

// Locator finds what Node.Address and Node.Line do, and is quicker for many nodes.
type Locator struct {
	// Revisions, unless it is nil, is asked for the revision of each node's document.
	Revisions *store.Snapshot

	file    store.File // that of the latest node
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
	return Place{document.File, l.counter.Line(node), document.Labels.Label(l.ranks).String(), string(l.path), l.revision(document)}, true
}

// revision returns 0 for a document that is not the store's present one, such as one of a stream.
func (l *Locator) revision(document *tree.Document) int64 {
	if l.file.Path != document.File && l.Revisions != nil {
		var err error
		if l.file, err = l.Revisions.File(document.File); !errors.Is(err, store.ErrNoDocument) {
			tree.Check(err)
		}
	}
	if l.file.ID != document.ID {
		return 0
	}
	return l.file.Revision
}

// SourceSize returns about how long a node is, without reading it whole.
func SourceSize(node tree.Node) int64 {
	if !node.Document().Stored() {
		return node.Bytes()
	}
	start, end, _ := node.Source()
	return max(end-start, node.Bytes())
}
