package engine

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// PathColumns name the items of the rows that ListPaths emits.
func PathColumns() []string { return []string{"path", "count", "samples"} }

const (
	samplesWanted = 3
	sampleBlocks  = 3  // the most blocks read for one path's samples
	sampleLength  = 24 // in characters
)

// ListPaths emits a row for each path of elements or attributes that holds
// the text of filter, in any letter case. Parents come before their children.
// Paths that differ only in namespaces are one, as they are to a query.
func ListPaths(ctx context.Context, snapshot *store.Snapshot, filter string, emit func(langs.Item) error) error {
	summary, err := snapshot.Summary()
	if err != nil {
		return err
	}
	filter, columns := strings.ToLower(filter), PathColumns()
	for pending := (kin{summary.Root()}).children(); len(pending) > 0 && ctx.Err() == nil; {
		paths := pending[len(pending)-1]
		pending = append(pending[:len(pending)-1], paths.children()...)
		name := paths[0].String()
		if !strings.Contains(strings.ToLower(name), filter) {
			continue
		}
		samples, err := sample(snapshot, paths.valued())
		if err == nil {
			err = emit(langs.Row{Names: columns, Items: []langs.Item{langs.Atom{Type: "xs:string", Value: name}, paths.count(), samples}})
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// kin are the paths that are written alike.
type kin []*tree.Path

func (k kin) count() langs.Atom {
	var total int64
	for _, path := range k {
		total += path.Count
	}
	return langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(total, 10)}
}

// children returns the attributes and then the elements, each by name, but in
// reverse: ready for a stack.
func (k kin) children() []kin {
	var all []*tree.Path
	for _, path := range k {
		all = append(all, path.Children...)
	}
	order := func(a, b *tree.Path) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(b.Name.Local, a.Name.Local))
	}
	slices.SortStableFunc(all, order)
	var groups []kin
	for _, path := range all {
		if path.Count == 0 || path.Kind != tree.Element && path.Kind != tree.Attribute {
			continue
		}
		if last := len(groups) - 1; last >= 0 && order(groups[last][0], path) == 0 {
			groups[last] = append(groups[last], path)
		} else {
			groups = append(groups, kin{path})
		}
	}
	return groups
}

// valued returns the paths of the attributes, or of the elements' own text.
func (k kin) valued() (paths []*tree.Path) {
	if k[0].Kind == tree.Attribute {
		return k
	}
	for _, path := range k {
		for _, child := range path.Children {
			if child.Kind == tree.Text && child.Bytes > 0 {
				paths = append(paths, child)
			}
		}
	}
	return paths
}

// sample returns a few distinct values from the first blocks that have the paths.
func sample(snapshot *store.Snapshot, paths []*tree.Path) (result.List, error) {
	lists, err := snapshot.PathBlocks(paths)
	if err != nil {
		return nil, err
	}
	var samples result.List
	for i, list := range lists {
		blocks, left := firstDocuments(list), sampleBlocks
		for document, err := range snapshot.DocumentsByID(blocks.Documents()) {
			if err != nil {
				return nil, err
			}
			numbers := blocks.Numbers(document)
			for _, number := range numbers[:min(len(numbers), left)] {
				if samples, left = sampleBlock(samples, document, number, paths[i]), left-1; len(samples) == samplesWanted {
					return samples, nil
				}
			}
		}
	}
	return samples, nil
}

// firstDocuments returns the blocks of a list's first few documents. Documents and blocks get their IDs
// only roughly in order, so it takes enough for the first in document order to be among them.
func firstDocuments(list []store.PathBlock) (blocks store.BlockSet) {
	const enough = 32
	documents := 0
	for i, block := range list {
		if i == 0 || block.Document != list[i-1].Document {
			if documents++; documents > enough {
				break
			}
		}
		blocks = append(blocks, block.BlockRef)
	}
	return blocks
}

func sampleBlock(samples result.List, document *tree.Document, number int32, path *tree.Path) result.List {
	for i, record := range document.Block(number).Records {
		if record.Path != path.ID {
			continue
		}
		value := result.Abridge(document.Node(tree.Pos{Block: number, Index: int32(i)}).String(), sampleLength)
		if value != "" && !slices.Contains(samples, value) {
			samples = append(samples, value)
		}
		if len(samples) == samplesWanted {
			break
		}
	}
	return samples
}
