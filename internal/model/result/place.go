package result

import (
	"slices"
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

// Locator finds what Node.Address and Node.Line do. Results mostly come in
// document order, so it counts on from the node before, not from the block's start.
type Locator struct {
	latest []sibling // by path
	line   lineMark

	ancestry []tree.Node
	ranks    []label.Rank
	path     []byte
}

type sibling struct {
	node           tree.Key
	rank, position int
}

type lineMark struct {
	block        tree.BlockID
	document     int64
	offset, line int64
}

// Locate returns false for a node that is in no file.
func (l *Locator) Locate(node tree.Node) (Place, bool) {
	document := node.Document()
	if !document.Stored() {
		return Place{}, false
	}
	l.ancestry, l.ranks, l.path = l.ancestry[:0], l.ranks[:0], l.path[:0]
	for at := node; at.Pos() != (tree.Pos{}); at, _ = at.Parent() {
		l.ancestry = append(l.ancestry, at)
	}
	for _, at := range slices.Backward(l.ancestry) {
		l.step(at)
	}
	if len(l.path) == 0 {
		l.path = append(l.path, '/')
	}
	return Place{document.File, l.lineOf(node), document.Labels.Label(l.ranks).String(), string(l.path)}, true
}

func (l *Locator) step(node tree.Node) {
	path := node.Path()
	rank, position := l.ordinals(node, path)
	l.ranks = append(l.ranks, label.Rank{N: rank, Attribute: path.Kind == tree.Attribute})
	l.path = append(append(l.path, '/'), path.Step()...)
	if path.Kind != tree.Attribute {
		l.path = append(strconv.AppendInt(append(l.path, '['), int64(position), 10), ']')
	}
}

func (l *Locator) ordinals(node tree.Node, path *tree.Path) (rank, position int) {
	if missing := int(path.ID) + 1 - len(l.latest); missing > 0 {
		l.latest = append(l.latest, make([]sibling, missing)...)
	}
	last := &l.latest[path.ID]
	if last.node != node.Key() && !last.advance(node, path) {
		last.rank, last.position = node.Ordinals()
	}
	last.node = node.Key()
	return last.rank, last.position
}

// advance counts on to node, if that is a later sibling in the same block.
func (s *sibling) advance(node tree.Node, path *tree.Path) bool {
	from, to := s.node.Pos, node.Pos()
	if s.node.Document != node.Document().ID || from.Block != to.Block || to.Index < from.Index || path.Kind.InTag() {
		return false
	}
	records, paths := node.Document().Block(to.Block).Records, node.Document().Summary.Paths
	if records[from.Index].Parent != records[to.Index].Parent {
		return false
	}
	for i := from.Index; i < to.Index; i = records[i].Next {
		s.rank++
		if other := paths[records[i].Path]; other == path || other.Kind == path.Kind && other.Name.Local == path.Name.Local {
			s.position++
		}
	}
	return true
}

func (l *Locator) lineOf(node tree.Node) int64 {
	document, number := node.Document(), node.Pos().Block
	entry := &document.Outline.Blocks[number]
	start, _, _ := node.Source()
	start -= entry.Offset
	if l.line.document != document.ID || l.line.block != entry.ID || start < l.line.offset {
		l.line = lineMark{entry.ID, document.ID, 0, entry.Line}
	}
	l.line.line += tree.CountLines(document.Text(number)[l.line.offset:start])
	l.line.offset = start
	return l.line.line
}

// SourceSize returns about how long a node is, without reading it whole.
func SourceSize(node tree.Node) int64 {
	if !node.Document().Stored() {
		return node.Bytes()
	}
	start, end, _ := node.Source()
	return max(end-start, node.Bytes())
}
