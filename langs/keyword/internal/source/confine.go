// Package source gives a search its documents and their words: from a store's
// keyword index, or by a plain walk that finds the same.
//
// Keys come in, and directories and positions go out. Start with Index; Walk is its oracle.
package source

import (
	"context"
	"path/filepath"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/search"
)

// A Source is a search.Source that can also tell of its words as a whole.
type Source interface {
	search.Source
	// Words returns how many words the collection has. It must come after Find.
	Words() int64
	// Vocabulary returns the words in a pattern's ranges that keep accepts, and how often each occurs.
	Vocabulary(pattern *match.Pattern, keep func(word string) bool) map[string]int64
}

// A Confinement says where hits may lie. The zero value allows everywhere.
type Confinement struct {
	folder string
	within map[int64]search.Scope // by document ID
}

// Confine allows the subtrees of some nodes, unless they are nil, in the documents
// at or below a path, unless it is empty.
func Confine(folder string, within []tree.Node) Confinement {
	c := Confinement{folder: strings.TrimRight(folder, string(filepath.Separator))}
	if within == nil {
		return c
	}
	nodes := map[int64][]tree.Node{}
	for _, node := range within {
		nodes[node.Document().ID] = append(nodes[node.Document().ID], node)
	}
	c.within = make(map[int64]search.Scope, len(nodes))
	for id, own := range nodes {
		c.within[id] = search.Subtrees(own)
	}
	return c
}

func (c Confinement) allowsID(id int64) bool { return c.within == nil || c.within[id] != nil }

func (c Confinement) allows(d *tree.Document) bool {
	rest, below := strings.CutPrefix(d.File, c.folder)
	return c.allowsID(d.ID) && (c.folder == "" || below && (rest == "" || rest[0] == filepath.Separator))
}

func (c Confinement) scope(id int64) search.Scope {
	if c.within == nil {
		return search.Everything()
	}
	return c.within[id]
}

func checkContext(ctx context.Context) { tree.Check(context.Cause(ctx)) }
