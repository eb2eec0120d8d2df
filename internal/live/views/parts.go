package views

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"

	"github.com/zeebo/xxh3"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// A table view whose columns read only a row's own subtree and some values of its
// ancestors keeps a long document's rows in parts, one for each block. A part is made
// again only if other nodes of it are rows, or if its key has changed: a hash of the
// block and of what the columns can read around it.
//
// The rows' expression may be anything, and is run on the whole document. But if it is
// a plain path and few keys have changed, only the nodes of those blocks are tried.

// fewestBlocks is the length from which a document's parts are worth recording.
const fewestBlocks = 4

// errNotByParts ends a pass by parts that has turned out not to suit the document, as when
// its rows are not its nodes in order. The document is then done whole.
var errNotByParts = errors.New("the rows cannot be kept by block")

// A partsPass makes the rows of the parts that have changed.
type partsPass struct {
	*pass
	doc   *tree.Document
	row   func(langs.Item) error
	parts []store.ViewPart // by block
	keys  []uint64         // by block

	// The rows of one block are gathered, as indexes in it, until those of a later one come.
	block   int32
	indexes []int32
}

func (p *pass) runByParts(ctx context.Context, env *langs.Env, table *tableView, doc *tree.Document) error {
	parts, nextRow, err := p.placeParts(doc)
	if err != nil {
		return err
	}
	for _, prefix := range table.around.prefixes {
		p.link(refs.PrefixLink(prefix)) // The columns may not run to say so.
	}
	s := &partsPass{pass: p, doc: doc, parts: parts, row: table.rowMaker(ctx, env, doc.Root(), p.addRow)}
	s.keys = table.around.keys(doc, parts, p.view.Prefixes)
	// Trying a block's nodes one by one costs many times what the whole expression does there.
	const tryingCosts = 16
	if changed := s.changed(); table.isRow != nil && len(changed) <= len(parts)/tryingCosts {
		err = s.tryBlocks(ctx, *env, table.isRow, changed)
	} else {
		err = s.findRows(ctx, env, table)
	}
	if err != nil {
		return err
	}
	return p.document.SetParts(parts, nextRow)
}

func (s *partsPass) changed() (blocks []int32) {
	for i, part := range s.parts {
		if part.Key != s.keys[i] {
			blocks = append(blocks, int32(i))
		}
	}
	return blocks
}

func (s *partsPass) tryBlocks(ctx context.Context, env langs.Env, isRow langs.Query, blocks []int32) error {
	for _, s.block = range blocks {
		s.indexes = s.indexes[:0]
		for index, record := range s.doc.Block(s.block).Records {
			if record.Kind == tree.Namespace {
				continue
			}
			env.Context = s.doc.Node(tree.Pos{Block: s.block, Index: int32(index)})
			if langs.Run(ctx, isRow, &env, 0, s.gather) != nil {
				return errNotByParts // The expression itself gives the error, in its own words.
			}
		}
		if err := s.finish(); err != nil {
			return err
		}
	}
	return nil
}

func (s *partsPass) findRows(ctx context.Context, env *langs.Env, table *tableView) error {
	var unmade error
	err := table.eachItem(ctx, env, s.doc.Root(), func(item langs.Item) error {
		unmade = s.gather(item)
		return unmade
	})
	// A row that fails is reported ahead of a later failure of the rows' expression.
	if unmade == nil {
		unmade = s.advance(int32(len(s.parts)))
	}
	return cmp.Or(unmade, err)
}

func (s *partsPass) gather(item langs.Item) error {
	node, ok := item.(tree.Node)
	if !ok || node.Document().ID != s.doc.ID {
		return errNotByParts
	}
	at, gathered := node.Pos(), len(s.indexes)
	if gathered > 0 && !(tree.Pos{Block: s.block, Index: s.indexes[gathered-1]}).Before(at) {
		return errNotByParts
	}
	if err := s.advance(at.Block); err != nil {
		return err
	}
	s.indexes = append(s.indexes, at.Index)
	return nil
}

// advance finishes the parts before a block.
func (s *partsPass) advance(block int32) error {
	for ; s.block < block; s.block, s.indexes = s.block+1, s.indexes[:0] {
		if err := s.finish(); err != nil {
			return err
		}
	}
	return nil
}

// noRows is the Rows of a part that has none.
const noRows = 0

// finish makes the gathered rows, unless the table has them.
func (s *partsPass) finish() error {
	part, rows := &s.parts[s.block], uint64(noRows)
	if len(s.indexes) > 0 {
		indexes, _ := binary.Append(nil, binary.LittleEndian, s.indexes) // Numbers cannot fail to encode.
		rows = max(xxh3.Hash(indexes), noRows+1)
	}
	if part.Key == s.keys[s.block] && part.Rows == rows {
		return nil
	}
	if part.Rows != noRows {
		if err := s.document.DropRows(part.First, part.First+int64(s.doc.Outline.Blocks[s.block].Nodes)); err != nil {
			return err
		}
	}
	part.Key, part.Rows = s.keys[s.block], rows
	for _, index := range s.indexes {
		s.document.SeekRow(part.First + int64(index))
		if err := s.row(s.doc.Node(tree.Pos{Block: s.block, Index: index})); err != nil {
			return err
		}
	}
	return nil
}
