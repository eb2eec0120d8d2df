package cut

import (
	"errors"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A stretch is a run of siblings that is cut into one block apart from its document's scan.
// Its cutter takes their parent for the root, and knows only paths that the scan has numbered.
type stretch struct {
	Cutter
	fork       *xmlscan.Fork // nil if it must be made anew
	start, end int64
	done       chan struct{}

	// These are known once it is done.
	piece       *Piece // nil if the stretch could not be cut
	fingerprint fingerprint
}

// spareTapes gives a stretch the tape that its core used last, which is still in that core's cache.
var spareTapes = sync.Pool{New: func() any { return new(tape) }}

var errNewPath = errors.New("the path has no number yet")

// prepare takes a text that lies ahead of a cutter's scan, inside the same element.
func (s *stretch) prepare(of *Cutter, start int64, text []byte) (err error) {
	if s.fork == nil || s.fork.Inside != of.scanner.Innermost() {
		if s.fork, err = of.scanner.Fork(); err != nil {
			return err
		}
		parent := of.tape.open[len(of.tape.open)-1].path
		s.scanner, s.paths = s.fork.Scanner, pathTable{original: &of.paths, limit: of.paths.limit, root: &path{twin: parent}}
	}
	s.fork.Load(text)
	s.start, s.end = start, start+int64(len(text))
	s.carver.reset(of.carver.sink)
	s.carver.spans = append(s.carver.spans, openSpan{context: of.carver.context()})
	return nil
}

func (s *stretch) cut() {
	defer func() { s.done <- struct{}{} }()
	t, spare := &s.tape, spareTapes.Get().(*tape)
	*t = *spare
	defer func() {
		*spare, *t = *t, tape{}
		spareTapes.Put(spare)
	}()
	s.paths.beginDocument()
	t.reset(s.paths.root)
	t.nodes, t.firstNode, s.piece, s.setting = t.nodes[:0], 1, nil, setting{}
	for !s.fork.Ended() {
		token, err := s.scanner.Next()
		if err != nil || s.scanner.Depth() == 0 || s.add(token) != nil || t.mass > 2*maxStretch {
			return
		}
	}
	if len(t.nodes) > 0 {
		s.piece = s.carver.piece(t, t.nodes, t.source, &front{}, 1)
		s.fingerprint = fingerprintOf(t.source, s.carver.context())
	}
}

// adopt is pass for a stretch at whose start the scan stands.
func (c *Cutter) adopt(s *stretch) (bool, error) {
	if s.piece == nil || s.paths.hasNew() || !c.scanner.Join(s.fork) {
		return false, nil
	}
	if err := c.carve(0); err != nil {
		return false, err
	}
	t, piece := &c.tape, s.piece
	piece.Number = len(c.carver.outline.Blocks)
	c.carver.enter(t.firstSource, len(piece.Block.Records), s.fingerprint)
	for _, p := range s.paths.used[1:] {
		twin := p.twin
		if p.parent == s.paths.root {
			c.carver.countChildrenOn(twin, int32(p.nodes))
			if p.kind == tree.Element {
				twin.occursIn(t.open[len(t.open)-1].number, false)
			}
		}
		twin.nodes, twin.bytes, twin.repeats = twin.nodes+p.nodes, twin.bytes+p.bytes, twin.repeats || p.repeats
	}
	c.carver.bytes += s.carver.bytes
	c.setting.entities = c.setting.entities || s.setting.entities
	c.endBalanced(piece.Text[:piece.Block.SourceLen], len(piece.Block.Records))
	return true, c.carver.sink.Take(piece)
}

// hasNew reports whether a stretch has used a path that its document has not had before it.
// Only the scan itself may meet those, so that limits are reached at the same place.
func (t *pathTable) hasNew() bool {
	for _, p := range t.used {
		if p.twin.nodes == 0 {
			return true
		}
	}
	return false
}

// copy is number for a stretch's table. The original's own goroutine may be adding to it.
func (t *pathTable) copy(parent *path, s step) (*path, error) {
	t.original.adding.Lock()
	defer t.original.adding.Unlock()
	twin := parent.twin.children[s]
	if s.kind == tree.Text {
		twin = parent.twin.text
	}
	if twin == nil {
		return nil, errNewPath
	}
	return &path{step: s, id: twin.id, parent: parent, link: twin.link, twin: twin}, nil
}
