package eval

import (
	"slices"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A codec writes items as bytes and reads them back, each as the very item that it was.
// An atomic value is written whole. A node is written as its tree and its place there,
// and a stored one may be followed by its excerpt. The codec keeps the trees in memory while
// they are few; after that it opens a stored document again, and copies any other tree.
type codec struct {
	run     *run
	account spill.Account

	trees      []*tree.Document
	numbers    map[int64]int // of the trees, by ID
	lastNumber int
	summaries  []*tree.Summary // of the trees that were copied
	lastCopied int64

	rows    *spill.List // of the items that are stored by number; nil if there are none
	scratch []byte
}

// The first byte of an item. That of an atomic value is its xdm.Type, which is below all these.
const (
	keptTree    = 0x40 + iota // the number of the tree follows
	storedTree                // the document's ID follows
	copiedTree                // the number of the summary, and the tree, follow
	withExcerpt = 0x08        // is added to keptTree or storedTree
	firstMark   = 0x80        // this and those above it are for a rowWriter
)

func (r *run) newCodec() *codec { return &codec{run: r, account: r.space.Account()} }

// reset gives back what the codec holds. Nothing that it wrote can be read afterwards.
func (c *codec) reset() {
	if c.rows != nil {
		c.rows.Reset()
	}
	if len(c.trees) > 1 {
		c.numbers = nil
	}
	clear(c.trees)
	c.account.Release()
	c.trees, c.lastNumber, c.summaries, c.lastCopied = c.trees[:0], 0, nil, 0
}

// appendItem appends an item. With cut, a stored node takes its excerpt along, unless that would be large.
func (c *codec) appendItem(row []byte, item Item, cut bool) []byte {
	if !item.IsNode() {
		return xdm.AppendAtom(row, item.Atom)
	}
	n, start := item.Node, len(row)
	row = c.appendTree(row, n.Document())
	row = packed.AppendUint(packed.AppendUint(row, n.Pos().Block), n.Pos().Index)
	if cut && n.Document().Stored() {
		if row, cut = c.run.packer.AppendExcerpt(row, n); cut {
			row[start] |= withExcerpt
		}
	}
	return row
}

func (c *codec) appendTree(row []byte, doc *tree.Document) []byte {
	if number, kept := c.keep(doc); kept {
		return packed.AppendUint(append(row, keptTree), number)
	}
	if doc.Stored() {
		return packed.AppendInt(append(row, storedTree), doc.ID)
	}
	// Trees that a query constructs share one summary, and each that it parses has its own.
	recent := max(len(c.summaries)-8, 0)
	number := recent + slices.Index(c.summaries[recent:], doc.Summary)
	if number < recent {
		number, c.summaries = len(c.summaries), append(c.summaries, doc.Summary)
	}
	c.lastCopied = doc.ID
	return tree.AppendTree(packed.AppendUint(append(row, copiedTree), number), doc)
}

// keep returns the number of a tree that stays in memory.
func (c *codec) keep(doc *tree.Document) (number int, kept bool) {
	if c.lastNumber < len(c.trees) && c.trees[c.lastNumber].ID == doc.ID {
		return c.lastNumber, true
	}
	if number, kept = c.numbers[doc.ID]; !kept {
		const storedBytes, bytesPerBlock = 280, 110
		size := doc.Root().Footprint()
		if doc.Stored() {
			size = storedBytes + len(doc.File) + bytesPerBlock*len(doc.Outline.Blocks)
		}
		if !c.isWorthKeeping(doc, size) {
			return 0, false
		}
		c.account.Charge(size)
		if number, c.trees = len(c.trees), append(c.trees, doc); number == 1 {
			c.numbers = map[int64]int{c.trees[0].ID: 0}
		}
		if number > 0 {
			c.numbers[doc.ID] = number
		}
	}
	c.lastNumber = number
	return number, true
}

// isWorthKeeping keeps a large tree whenever making it again for each of its nodes could take quadratic time.
func (c *codec) isWorthKeeping(doc *tree.Document, size int) bool {
	const large = 4 << 10
	switch snapshot := c.run.Env().Snapshot; {
	case c.account.Bytes() < c.run.budget/16:
		return true
	case doc.Stored():
		return size > large || c.account.Bytes() < c.run.budget/2 || snapshot == nil || doc.Summary != tree.Must(snapshot.Summary())
	}
	return size > large && (doc.ID == c.lastCopied || c.account.Fits(size))
}

// readItem reads what appendItem wrote.
func (c *codec) readItem(r *packed.Reader) Item {
	if (*r)[0] < keptTree {
		return Item{Atom: xdm.ReadAtom(r)}
	}
	var doc *tree.Document
	form := r.Byte()
	switch form &^ withExcerpt {
	case keptTree:
		doc = c.trees[r.Uint()]
	case storedTree:
		doc = tree.Must(c.run.Env().Snapshot.DocumentByID(r.Int()))
	default:
		summary := c.summaries[r.Uint()]
		doc = tree.ReadTree(r, summary)
	}
	n := doc.Node(tree.Pos{Block: int32(r.Uint()), Index: int32(r.Uint())})
	if form&withExcerpt != 0 {
		n = c.run.packer.ReadExcerpt(r, n)
	}
	return Item{Node: n}
}

// stored returns how many items have been stored.
func (c *codec) stored() int {
	if c.rows == nil {
		return 0
	}
	return c.rows.Len()
}

// store puts an item aside under the next number.
func (c *codec) store(item Item, cut bool) {
	c.scratch = c.appendItem(c.scratch[:0], item, cut)
	c.storeRow(c.scratch)
}

// storeRow is store for a row that begins with an item.
func (c *codec) storeRow(row []byte) {
	if c.rows == nil {
		c.rows = c.run.space.NewList()
	}
	c.rows.Append(row)
}

func (c *codec) load(number int) Item {
	r := packed.Reader(c.rows.At(number))
	return c.readItem(&r)
}
