package cut

import (
	"bytes"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// tape holds the nodes that have been scanned but are not yet in a block.
//
// Its places count from the document's start and wrap around, so only their
// differences mean anything. Mass is the measure of size: the source, plus what
// entities and defaults add to it.
type tape struct {
	nodes  []node
	source []byte
	extra  []byte // the values that are not verbatim in the source

	firstNode   int64 // the places of the three slices' first items
	firstSource int64
	firstExtra  uint32
	mass        uint32 // after the last token

	open []openElement // the document first
}

type node struct {
	path       *path
	depth      int32
	mass       uint32 // before it
	from, to   uint32 // its source
	start, end uint32 // its value; for an element, the size of its subtree in nodes and in mass
	kind       tree.Kind
	flags      tree.Flags
	inExtra    bool
	searchable uint8 // 1 if its value counts towards Record.Bytes: a factor, since a branch would often be mispredicted
	closed     bool  // an element whose end has been scanned
}

type openElement struct {
	path   *path
	number int64
}

func (t *tape) reset(root *path) {
	*t = tape{nodes: kept(t.nodes), source: kept(t.source), extra: kept(t.extra), open: t.open[:0]}
	t.nodes = append(t.nodes, node{path: root})
	t.open = append(t.open, openElement{root, 0})
}

const maxKept = 2 << 20

// kept empties a buffer, and lets it go if an unusually large node has stretched it.
func kept[T any](buffer []T) []T {
	if cap(buffer) > maxKept {
		return nil
	}
	return buffer[:0]
}

// push adds a child or attribute of the open element, which begins with the token.
func (t *tape) push(p *path, token *xmlscan.Token) *node {
	t.nodes = append(t.nodes, node{})
	n := &t.nodes[len(t.nodes)-1]
	n.path, n.kind, n.depth, n.mass = p, p.kind, int32(len(t.open)), t.mass
	n.from, n.to = uint32(token.Offset), uint32(token.Offset)+uint32(len(token.Raw))
	if token.FromEntity {
		n.flags = tree.Implied
		t.mass += impliedMass
	}
	return n
}

// impliedMass is the mass of a node that has no source of its own.
const impliedMass = 8

// setValue gives a node its value, which stands in the token's source at valueAt unless that is -1.
func (t *tape) setValue(n *node, token *xmlscan.Token, value []byte, valueAt int) {
	if valueAt >= 0 {
		n.start = uint32(token.Offset) + uint32(valueAt)
	} else {
		n.start, n.inExtra = t.firstExtra+uint32(len(t.extra)), true
		t.extra = append(t.extra, value...)
		t.mass += uint32(len(value))
	}
	n.end = n.start + uint32(len(value))
}

func (t *tape) addText(p *path, token *xmlscan.Token) {
	n, valueAt := t.push(p, token), token.ValueAt
	if valueAt != 0 || len(token.Value) != len(token.Raw) || token.FromEntity {
		n.flags |= tree.Rewritten
		if valueAt < 0 && bytes.HasSuffix(token.Raw, token.Value) { // Indentation after CR LF, mostly.
			valueAt = len(token.Raw) - len(token.Value)
		}
	}
	t.setValue(n, token, token.Value, valueAt)
	if tree.IsBlank(token.Value) {
		n.flags |= tree.Blank
		return
	}
	p.bytes, n.searchable = p.bytes+int64(len(token.Value)), 1
	if parent := t.open[len(t.open)-1].number - t.firstNode; parent >= 0 {
		t.nodes[parent].flags |= tree.Mixed
	}
}

func (t *tape) addAttribute(p *path, token *xmlscan.Token, a *xmlscan.Attr) {
	n := t.push(p, token)
	if a.Start < 0 {
		n.from, n.flags = n.to, tree.Implied|tree.Rewritten
		t.mass += impliedMass
	} else {
		n.from, n.to = n.from+uint32(a.Start), n.from+uint32(a.End)
		plain := len(a.Name.Local) + len(`="`)
		if a.Name.Prefix != "" {
			plain += len(a.Name.Prefix) + len(":")
		}
		if a.ValueAt != a.Start+plain || a.End != a.ValueAt+len(a.Value)+1 {
			n.flags |= tree.Rewritten
		}
	}
	t.setValue(n, token, a.Value, a.ValueAt)
	if p.kind == tree.Attribute {
		p.bytes, n.searchable = p.bytes+int64(len(a.Value)), 1
	}
}

// close ends the innermost open node, after the source so far. It returns false
// if the node has left the tape.
func (t *tape) close() bool {
	index := t.open[len(t.open)-1].number - t.firstNode
	t.open = t.open[:len(t.open)-1]
	if index < 0 {
		return false
	}
	n := &t.nodes[index]
	n.closed, n.to = true, uint32(t.offset())
	n.start, n.end = uint32(int64(len(t.nodes))-index), t.mass-n.mass
	return true
}

// addSource appends a token's source. Most are short, and a move of a fixed size is quicker than a call.
func (t *tape) addSource(raw []byte) {
	const short = 32
	if end := len(t.source); len(raw) <= short && cap(raw) >= short && cap(t.source)-end >= short {
		*(*[short]byte)(t.source[end : end+short]) = [short]byte(raw[:short])
		t.source = t.source[:end+len(raw)]
	} else {
		t.source = append(roomy(t.source, len(raw)), raw...)
	}
	t.mass += uint32(len(raw))
}

// roomy grows a buffer for a huge value and the little that follows it, which would otherwise be copied again.
func roomy(buffer []byte, size int) []byte {
	if size > maxKept {
		return slices.Grow(buffer, size+tree.MaxPassage)
	}
	return buffer
}

// offset returns the length of the document's text so far.
func (t *tape) offset() int64 { return t.firstSource + int64(len(t.source)) }

// isPassage reports whether n is mixed content that is small enough to be kept in one block.
func (n *node) isPassage() bool {
	return n.flags&tree.Mixed != 0 && n.closed && n.end <= tree.MaxPassage
}

// drop removes what has gone into blocks.
func (t *tape) drop(nodes, source, extra int) {
	t.nodes, t.firstNode = shifted(t.nodes, nodes), t.firstNode+int64(nodes)
	t.source, t.firstSource = shifted(t.source, source), t.firstSource+int64(source)
	t.extra, t.firstExtra = shifted(t.extra, extra), t.firstExtra+uint32(extra)
}

// shifted drops a buffer's front. It copies no huge value, and leaves alone one that has been dropped.
func shifted[T any](buffer []T, by int) []T {
	if len(buffer)-by > maxKept {
		return buffer[by:]
	}
	return append(kept(buffer), buffer[by:]...)
}
