package tree

import (
	"cmp"
	"context"
	"io"
	"strings"

	"xmledge/internal/xml/label"
)

// Fault is the panic raised when a block cannot be read.
type Fault struct{ Err error }

// Check raises an error, if there is one, as a Fault.
func Check(err error) {
	if err != nil {
		panic(Fault{err})
	}
}

// Must returns a value, or raises the error that came with it as a Fault.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Recover, when deferred, turns a Fault into *err. Other panics go on.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case Fault:
		*err = cause.Err
	default:
		panic(cause)
	}
}

// Loader reads stored blocks.
type Loader interface {
	LoadBlock(BlockID) (*Block, error)
	LoadText(BlockID) (string, error)
	LoadWords(BlockID) ([]byte, error)
	LoadTags(BlockID) ([]byte, error)
}

// Document is a stored document or a tree in memory.
type Document struct {
	ID      int64  // the store's number; negative for a tree in memory
	File    string // the absolute path; empty for a tree in memory
	Member  bool   // File names a member of a container
	Outline *Outline
	Labels  label.Map
	Summary *Summary

	reader *Reader
	slots  []slot // of the blocks from firstSlot on, which is 0 except in an excerpt

	xml11, versionKnown bool

	firstSlot int32
	excerpt   *excerpt // nil for a whole document
}

func (d *Document) slot(number int32) *slot { return &d.slots[number-d.firstSlot] }

type slot struct {
	block   *Block
	text    string
	hasText bool
}

// Reader opens documents over one Loader, and lets only a few of their blocks
// stay in memory.
type Reader struct {
	// MaxValue, unless 0, bounds the string value of a node that crosses blocks.
	MaxValue int
	// Frugal lets still fewer blocks stay.
	Frugal bool

	loader Loader
	held   [64]*slot
	oldest int

	ctx       context.Context // nil if nothing stops the Reader
	lateLoads int             // since ctx ended
}

// NewReader returns a Reader of the loader's blocks.
func NewReader(loader Loader) *Reader { return &Reader{loader: loader} }

// StopWith makes loading fail soon after ctx ends. It returns the context that held before.
func (r *Reader) StopWith(ctx context.Context) (before context.Context) {
	before, r.ctx, r.lateLoads = r.ctx, ctx, 0
	return before
}

// checkStop allows a few more loads, so that a small result that is being printed comes out whole.
func (r *Reader) checkStop() {
	if r.ctx != nil && r.ctx.Err() != nil {
		if r.lateLoads++; r.lateLoads > len(r.held) {
			panic(Fault{context.Cause(r.ctx)})
		}
	}
}

// Open makes d, whose exported fields are set, read its blocks through r.
func (r *Reader) Open(d Document) *Document {
	d.reader, d.slots = r, make([]slot, len(d.Outline.Blocks))
	return &d
}

func (r *Reader) hold(s *slot) {
	if s.block != nil || s.hasText {
		return
	}
	if old := r.held[r.oldest]; old != nil {
		*old = slot{}
	}
	r.held[r.oldest] = s
	if r.oldest++; r.oldest == len(r.held) || r.Frugal && r.oldest >= len(r.held)/8 {
		r.oldest = 0
	}
}

// Stored reports whether the document is in a store.
func (d *Document) Stored() bool { return d.reader != nil }

// Block returns the block of that number in the outline.
func (d *Document) Block(number int32) *Block {
	if b := d.slot(number).block; b != nil {
		return b
	}
	return d.loadBlock(number)
}

func (d *Document) loadBlock(number int32) *Block {
	d.reader.checkStop()
	b, err := d.reader.loader.LoadBlock(d.Outline.Blocks[number].ID)
	if err != nil {
		panic(Fault{err})
	}
	d.reader.hold(&d.slots[number])
	d.slots[number].block = b
	return b
}

// Text returns the text of the block of that number. Values are slices of it,
// so clone one that is kept for long.
func (d *Document) Text(number int32) string {
	s := d.slot(number)
	if !s.hasText {
		text, err := d.reader.loader.LoadText(d.Outline.Blocks[number].ID)
		if err != nil {
			panic(Fault{err})
		}
		d.reader.hold(s)
		s.text, s.hasText = text, true
	}
	return s.text
}

// Words returns the keyword indexer's column of a stored document's block of that number.
func (d *Document) Words(number int32) []byte {
	return Must(d.reader.loader.LoadWords(d.Outline.Blocks[number].ID))
}

// Root returns the first node: for a stored document, the document node.
func (d *Document) Root() Node { return Node{doc: d} }

// Node returns the node at a place.
func (d *Document) Node(at Pos) Node { return Node{doc: d, at: at} }

// Compare orders documents: stored ones by path and the versions of one file by ID, then trees in memory by age.
func (d *Document) Compare(other *Document) int {
	switch {
	case d.ID == other.ID:
		return 0
	case d.ID > 0 && other.ID > 0:
		return cmp.Or(strings.Compare(d.File, other.File), cmp.Compare(d.ID, other.ID))
	}
	return cmp.Compare(other.ID, d.ID)
}

// WriteSource writes the range from start to end of a stored document's text.
func (d *Document) WriteSource(w io.Writer, start, end int64) error {
	for number, entry := range d.Outline.Blocks {
		if entry.Offset >= end {
			break
		}
		if number+1 < len(d.Outline.Blocks) && d.Outline.Blocks[number+1].Offset <= start {
			continue
		}
		size := int64(d.Block(int32(number)).SourceLen)
		source := d.Text(int32(number))[min(max(start-entry.Offset, 0), size):min(end-entry.Offset, size)]
		if _, err := io.WriteString(w, source); err != nil {
			return err
		}
	}
	return nil
}
