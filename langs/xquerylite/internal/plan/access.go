package plan

import (
	"math"
	"slices"
	"sort"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// An access is how a scan finds its blocks in a store, from the nodes of one path.
type access struct {
	snapshot *store.Snapshot
	targets  []*tree.Path
	nodes    int64 // on the targets
	// dense is set if the targets are in nearly every block, so that listing those would only cost.
	dense bool
	// few is set if the indexes leave so few documents that listing would cost more than reading the small ones.
	few bool
	// listed says how many target nodes begin in each block, once that is needed.
	listed []store.PathBlock
	cost   int64 // of a table, once that is needed

	needed   *proposal // nil if the scan has no conditions
	hinted   *proposal
	excluded *proposal // what the nodes that fail the last predicates meet, or nil
	active   []*proposal

	summary   *tree.Summary
	ofResults *proposal  // the part of needed that is about the last hop, or nil
	tags      *tagFilter // or nil
}

func (s *scan) newAccess(snapshot *store.Snapshot, summary *tree.Summary, start *tree.Path) *access {
	a := &access{snapshot: snapshot, summary: summary}
	owners, needed := []*tree.Path{start}, &proposal{condition: &condition{}}
	for i, h := range s.route {
		if owners = h.From(owners); s.needs[i] != nil {
			extent := allOfIt
			if i == len(s.route)-1 {
				extent = itsStart
			}
			part := s.needs[i].bind(summary, owners, extent)
			if needed.parts = append(needed.parts, part); extent == itsStart {
				a.ofResults = part
			}
		}
	}
	if needed.parts != nil {
		a.needed = needed
	}
	if s.hint != nil {
		a.hinted = s.hint.bind(summary, owners, itsStart)
	}
	if s.excluded != nil {
		a.excluded = s.excluded.bind(summary, owners, itsStart)
	}
	var ends []*tree.Path
	depth := start.Depth
	if start == summary.Root() {
		ends = owners
	} else if s.anyDepth {
		depth = 0
	}
	verdicts := s.tableFor(summary, depth, ends).Verdicts
	a.targets = slices.DeleteFunc(slices.Clone(owners), func(p *tree.Path) bool { return verdicts[p.ID]&pathmatch.Ends == 0 })
	a.nodes = countNodes(a.targets)
	a.dense = areDense(a.targets, summary)
	return a
}

func areDense(paths []*tree.Path, summary *tree.Summary) bool {
	return len(paths) > 32 && countNodes(paths) > countNodes(summary.Paths)/8
}

func countNodes(paths []*tree.Path) (count int64) {
	for _, p := range paths {
		if p != nil {
			count += p.Count
		}
	}
	return count
}

// isWorthListing reports whether listing the blocks of that many nodes may cost less than reading some blocks.
func isWorthListing(s *store.Snapshot, nodes int64, blocks int) bool {
	const entriesPerBlock = 256
	return min(nodes, tree.Must(s.BlockCount())) <= entriesPerBlock*int64(blocks+1)
}

// refresh asks the indexes what has changed since the last evaluation, and returns what that cost, in blocks read.
func (a *access) refresh(values operands, poll func(), useHint bool) (cost int) {
	a.active, a.few = a.active[:0], false
	q := inquiry{a.snapshot, values, poll, math.MaxInt32}
	for _, p := range [...]*proposal{a.hinted, a.needed, a.excluded} {
		if p == nil || p == a.hinted && !useHint || a.nodes == 0 {
			continue
		}
		if p == a.excluded {
			q.fewest = math.MaxInt32
		}
		if cost += p.refresh(&q); !p.open && p != a.excluded {
			a.active = append(a.active, p)
		}
	}
	if a.tags = nil; slices.Contains(a.active, a.needed) {
		a.tags = a.ofResults.tagFilter(a.summary)
	}
	if a.tags == nil && slices.Contains(a.active, a.hinted) {
		a.tags = a.hinted.tagFilter(a.summary)
	}
	return cost
}

// blocks lists the blocks in which targets begin.
func (a *access) blocks() []store.PathBlock {
	if a.listed != nil {
		return a.listed
	}
	lists := tree.Must(a.snapshot.PathBlocks(a.targets))
	if len(lists) == 1 {
		a.listed = lists[0]
		return a.listed
	}
	all := slices.Concat(lists...)
	slices.SortFunc(all, func(x, y store.PathBlock) int { return x.Compare(y.BlockRef) })
	a.listed = []store.PathBlock{}
	for _, b := range all {
		if last := len(a.listed) - 1; last >= 0 && a.listed[last].BlockRef == b.BlockRef {
			a.listed[last].Count += b.Count
		} else {
			a.listed = append(a.listed, b)
		}
	}
	return a.listed
}

// tableCost estimates, in blocks, the cost of keeping the targets in the documents
// that the scan's own conditions leave. For a low limit it may only say that it is more.
func (a *access) tableCost(limit int64) int64 {
	// Blocks count for little, since the probes would come to read many of them too.
	const nodesPerBlock, blocksPerBlock, worthListing = 200, 16, 16
	switch least := min(a.nodes/nodesPerBlock, worthListing); {
	case a.cost > 0 || a.nodes == 0:
	case limit < least:
		return least
	case a.dense:
		a.cost = a.nodes/nodesPerBlock + tree.Must(a.snapshot.BlockCount())/blocksPerBlock
	default:
		nodes, blocks := a.nodes, int64(len(a.blocks()))
		if a.needed != nil && !a.needed.open {
			nodes, blocks = 0, 0
			for _, id := range a.needed.documents() {
				for _, b := range a.blocksOf(id) {
					nodes, blocks = nodes+int64(b.Count), blocks+1
				}
			}
		}
		a.cost = 1 + nodes/nodesPerBlock + blocks/blocksPerBlock
	}
	return a.cost
}

// documents returns the IDs of the documents that may have a result, or all = true.
func (a *access) documents() (ids []int64, all bool) {
	switch {
	case a.nodes == 0:
		return nil, false
	case len(a.active) > 0:
		if ids = a.active[0].documents(); len(a.active) > 1 {
			ids = intersect(ids, a.active[1].documents())
		}
		a.few = a.listed == nil && !isWorthListing(a.snapshot, a.nodes, len(ids))
		return slices.DeleteFunc(ids, func(id int64) bool { return !a.dense && !a.few && len(a.blocksOf(id)) == 0 }), false
	case a.dense:
		return nil, true
	}
	for _, b := range a.blocks() {
		if len(ids) == 0 || ids[len(ids)-1] != b.Document {
			ids = append(ids, b.Document)
		}
	}
	return ids, false
}

func (a *access) blocksOf(document int64) []store.PathBlock {
	blocks := a.blocks()
	blocks = blocks[sort.Search(len(blocks), func(i int) bool { return blocks[i].Document >= document }):]
	return blocks[:sort.Search(len(blocks), func(i int) bool { return blocks[i].Document > document })]
}
