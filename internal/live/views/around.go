package views

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// around is all that a view's columns can read outside a row's own subtree.
//
// An ancestor that lies within one block changes only with that block. One that
// crosses blocks, a span, is known by a hash of what the columns read of it. Each
// block has its share in that, which is worked out once and kept in its part.
type around struct {
	ancestors window.Need
	prefixes  []string // that the documents give their meaning
}

// keys returns for each block a hash of all that its rows' columns can read. It fills
// in the Hashes of the parts that are new. Bindings are the store's, each "PREFIX URI".
func (a *around) keys(doc *tree.Document, parts []store.ViewPart, bindings []string) []uint64 {
	blocks, spans := doc.Outline.Blocks, doc.Outline.Spans
	reader := shareReader{ancestors: &a.ancestors, rules: map[*tree.Path]*readRule{}}
	keys, values := make([]uint64, len(blocks)), make([]uint64, len(spans))
	ids := make([]byte, 0, 8*len(blocks))
	for i, block := range blocks {
		if parts[i].Hashes == nil {
			parts[i].Hashes = reader.shares(doc, int32(i))
		}
		// What came before the block tells where its rows stand among the values.
		for j, span := range spansAt(doc.Outline, i) {
			if keys[i] = mix(keys[i], values[span]); j < len(parts[i].Hashes) && parts[i].Hashes[j] != 0 {
				values[span] = mix(values[span], parts[i].Hashes[j])
			}
		}
		ids = binary.LittleEndian.AppendUint64(ids, uint64(block.ID))
	}
	meanings := a.hashMeanings(bindings)
	for i := range blocks {
		last := i // A row that is a span is made from all of its blocks.
		for _, span := range spansAt(doc.Outline, i) {
			if keys[i] = mix(keys[i], values[span]); int(spans[span].Start.Block) == i {
				last = max(last, int(spans[span].End.Block))
			}
		}
		keys[i] = xxh3.HashSeed(ids[8*i:8*(last+1)], mix(keys[i], meanings))
	}
	return keys
}

func (a *around) hashMeanings(bindings []string) (hash uint64) {
	for _, binding := range bindings {
		if prefix, _, _ := strings.Cut(binding, " "); slices.Contains(a.prefixes, prefix) {
			hash = xxh3.HashStringSeed(binding, hash)
		}
	}
	return hash
}

// spansAt returns the spans that are open where a block begins and then those that
// begin in it, each lot from the outermost. That order follows from the block alone.
func spansAt(outline *tree.Outline, block int) (spans []int32) {
	for span := outline.Blocks[block].Inside; span >= 0; span = outline.Spans[span].Parent {
		spans = append(spans, span)
	}
	slices.Reverse(spans)
	for span := outline.Blocks[block].FirstSpan; int(span) < len(outline.Spans) && int(outline.Spans[span].Start.Block) == block; span++ {
		spans = append(spans, span)
	}
	return spans
}

func mix(a, b uint64) uint64 {
	var bytes [8]byte
	binary.LittleEndian.PutUint64(bytes[:], b)
	return xxh3.HashSeed(bytes[:], a)
}

// A shareReader finds the nodes that the columns can read by way of an ancestor.
type shareReader struct {
	ancestors *window.Need
	rules     map[*tree.Path]*readRule
}

// A readRule says by way of which ancestors the nodes on a path are read.
type readRule struct {
	name  uint64 // a hash of the path's last step, and its depth
	reads []read
}

// A read is what is needed of a node, by way of its ancestor at a depth.
type read struct {
	depth int
	need  *window.Need
}

// shares returns a block's share in each span that spansAt lists, or 0 for none.
func (r *shareReader) shares(doc *tree.Document, block int32) []uint64 {
	records := doc.Block(block).Records
	// For each ancestor of the record at hand, owners has its place in shares, or -1 if it is no span.
	owners := make([]int, doc.Summary.Paths[records[0].Path].Depth)
	for depth := range owners {
		owners[depth] = depth
	}
	shares := make([]uint64, len(owners))
	for i := range records {
		record, path := &records[i], doc.Summary.Paths[records[i].Path]
		if owners = append(owners[:path.Depth], -1); record.Next < 0 {
			owners[path.Depth], shares = len(shares), append(shares, 0)
		}
		rule := r.ruleOf(path)
		for _, read := range rule.reads {
			if owner := owners[read.depth]; owner >= 0 {
				if shares[owner] = mix(shares[owner], rule.name); record.HasValue() && read.need.Whole {
					shares[owner] = xxh3.HashStringSeed(doc.Node(tree.Pos{Block: block, Index: int32(i)}).String(), shares[owner])
				}
			}
		}
	}
	return shares
}

var wholly = &window.Need{Whole: true}

func (r *shareReader) ruleOf(path *tree.Path) *readRule {
	rule := r.rules[path]
	if rule != nil {
		return rule
	}
	name := path.Name.Space + " " + path.Name.String()
	rule = &readRule{name: xxh3.HashStringSeed(name, uint64(path.Depth)<<8|uint64(path.Kind))}
	if r.rules[path] = rule; path.Parent == nil {
		return rule
	}
	for _, outer := range append(slices.Clip(r.ruleOf(path.Parent).reads), read{path.Depth - 1, r.ancestors}) {
		// A namespace declaration is in scope below its element, and is copied with whatever is there.
		if outer.need.Whole || path.Kind == tree.Namespace {
			rule.reads = append(rule.reads, read{outer.depth, wholly})
			continue
		}
		for _, branch := range outer.need.Branches {
			if branch.Test(path) {
				rule.reads = append(rule.reads, read{outer.depth, &branch.Need})
			}
		}
	}
	return rule
}
