// Package cut turns a scanner's tokens into a document's blocks and outline.
//
// Nodes first go on a tape, and blocks are carved from its front once enough has
// been seen of what follows: whether an element is mixed content, and how large
// it is, are known only at its end.
//
// Pieces go out to a Sink. Start with Cutter.
package cut

import (
	"io"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xinclude"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// Piece is a block with its text, on its way to the store.
type Piece struct {
	Number int // in the outline
	Block  tree.Block
	Text   []byte
	Links  []Link
}

// Link is an attribute that takes part in references.
type Link struct {
	Index        int32 // of its record
	IsID, Refers bool
}

// LinkOf returns the part that a path's nodes take in references, without an Index.
func LinkOf(p *tree.Path) Link { return Link{IsID: p.IsID(), Refers: p.Role >= tree.IDRef} }

// Sink takes a document's blocks in order.
type Sink interface {
	// Blank returns a piece whose memory may be reused. Any goroutine may call it.
	Blank() *Piece
	// Take becomes the owner of a filled piece.
	Take(*Piece) error
	// SpareCores returns how many more cores the document may be read on just now.
	// With any, its blocks' boundaries no longer follow from its content alone.
	SpareCores() int
}

// Cutter cuts one document after another, reusing its memory.
type Cutter struct {
	sizes  sizes
	paths  pathTable
	tape   tape
	carver carver

	scanner  *xmlscan.Scanner
	setting  setting
	follower follower
	splitter splitter
}

// New returns a cutter of blocks of about blockBytes. It refuses a document with
// more than pathLimit distinct paths.
func New(numberer Numberer, blockBytes, pathLimit int) *Cutter {
	return &Cutter{sizes: sizesAround(blockBytes), paths: pathTable{numberer: numberer, limit: pathLimit}}
}

// Cut reads a document to its end. The outline lacks only the blocks' IDs. Unless includes
// is nil, the tokens come through it, and earlier must offer nothing to pass over.
func (c *Cutter) Cut(scanner *xmlscan.Scanner, includes *xinclude.Reader, sink Sink, earlier Earlier) (_ store.Structure, err error) {
	c.paths.beginDocument()
	t := &c.tape
	t.reset(c.paths.root)
	c.carver.reset(sink)
	c.scanner, c.setting, c.follower = scanner, setting{}, follower{earlier: earlier, stop: never}
	if c.splitter = (splitter{due: never, judged: -1}); scanner.CanFork() {
		c.splitter.due = int64(c.sizes.usual)
	}
	defer func() {
		c.splitter.discard()
		c.splitter = splitter{}
	}()
	// due is the mass at which to carve again; masses wrap around.
	for due := c.sizes.lookahead / 2 * 3; ; {
		var token *xmlscan.Token
		if includes == nil {
			token, err = scanner.Next()
		} else {
			token, err = includes.Next()
		}
		if err == io.EOF {
			break
		}
		if err == nil {
			err = c.add(token)
			if flaws := scanner.TakeTallies(); len(flaws) > 0 {
				c.carver.notes.addFlaws(token, flaws)
			}
			if len(t.open) == 1 || len(t.open) == 2 && token.Kind == xmlscan.StartTag {
				c.noteState(token)
			}
		}
		if err == nil && int32(t.mass-due) > 0 {
			err = c.carve(c.sizes.lookahead)
			if due = c.sizes.nextCarving(t); len(c.carver.fingerprints) > 0 {
				c.follower.aim(c.carver.fingerprints[len(c.carver.fingerprints)-1], t)
			}
		}
		if err == nil && t.offset() >= c.follower.stop {
			err = c.follow()
		}
		if err == nil && t.offset() >= c.splitter.due {
			err = c.split()
		}
		if err != nil {
			return store.Structure{}, err
		}
	}
	c.close()
	if err := c.carve(0); err != nil {
		return store.Structure{}, err
	}
	return store.Structure{Outline: c.carver.outline, PathCounts: c.paths.counts(), Fingerprints: c.fingerprints()}, nil
}

// noteState follows a token outside the root elements, or one of their tags.
func (c *Cutter) noteState(token *xmlscan.Token) {
	n := &c.carver.notes
	n.states = append(n.states, stateChange{c.tape.offset(), c.scanner.State()})
	if token.Kind == xmlscan.StartTag && !c.setting.ended {
		c.setting.ended, c.setting.dependencies = true, len(c.scanner.Dependencies())
	}
}

func (c *Cutter) add(token *xmlscan.Token) (err error) {
	t := &c.tape
	switch token.Kind {
	case xmlscan.StartTag:
		err = c.addElement(token)
	case xmlscan.Text:
		err = c.addText(token)
	case xmlscan.Comment:
		err = c.addLeaf(step{kind: tree.Comment}, token)
	case xmlscan.Instruction:
		err = c.addLeaf(step{kind: tree.Instruction, name: tree.Name{Local: token.Name.Local}}, token)
	}
	c.setting.entities = c.setting.entities || token.FromEntity
	t.addSource(token.Raw)
	if token.Kind == xmlscan.EndTag {
		c.close()
	}
	return err
}

func (c *Cutter) close() {
	if t := &c.tape; !t.close() {
		c.carver.endSource(len(t.open), t.offset())
	}
}

func (c *Cutter) addElement(token *xmlscan.Token) (err error) {
	t := &c.tape
	parent := t.open[len(t.open)-1]
	p := parent.path.guess(tree.Element, token.Name)
	if p == nil {
		if p, err = c.paths.child(parent.path, step{kind: tree.Element, name: tree.NameOf(token.Name)}, token.Name); err != nil {
			return err
		}
	}
	p.occursIn(parent.number, token.Repeats)
	t.push(p, token)
	t.open = append(t.open, openElement{p, t.firstNode + int64(len(t.nodes)) - 1})
	err = c.paths.count(p)
	for i := 0; i < len(token.Attrs) && err == nil; i++ {
		err = c.addAttribute(p, token, &token.Attrs[i])
	}
	return err
}

func (c *Cutter) addAttribute(element *path, token *xmlscan.Token, a *xmlscan.Attr) (err error) {
	p := element.guess(tree.Attribute, a.Name)
	if p == nil || p.role != tree.RoleOf(a.Type) { // Each root may have a DTD of its own.
		kind, role, name := tree.Classify(a)
		if p, err = c.paths.child(element, step{kind, role, name}, a.Name); err != nil {
			return err
		}
	}
	c.tape.addAttribute(p, token, a)
	return c.paths.count(p)
}

func (c *Cutter) addText(token *xmlscan.Token) error {
	p, err := c.paths.text(c.tape.open[len(c.tape.open)-1].path)
	if err != nil {
		return err
	}
	c.tape.addText(p, token)
	return c.paths.count(p)
}

func (c *Cutter) addLeaf(s step, token *xmlscan.Token) error {
	t := &c.tape
	p, err := c.paths.child(t.open[len(t.open)-1].path, s, nil)
	if err != nil {
		return err
	}
	n := t.push(p, token)
	n.flags |= tree.Rewritten
	t.setValue(n, token, token.Value, token.ValueAt)
	return c.paths.count(p)
}

// carve makes blocks from the front of the tape, ending none within margin of
// the tape's end. With no margin the tape ends at a boundary, and it takes all.
func (c *Cutter) carve(margin uint32) error {
	t, taken := &c.tape, front{}
	for taken.nodes < len(t.nodes) {
		end := c.sizes.boundary(t, taken.nodes)
		if margin > 0 && (end == len(t.nodes) || t.mass-t.nodes[end].mass < margin && !c.sizes.isHuge(t.nodes[end].mass-t.nodes[taken.nodes].mass)) {
			break
		}
		if err := c.carver.carve(t, &taken, end); err != nil {
			return err
		}
	}
	t.drop(taken.nodes, taken.source, taken.extra)
	return nil
}
