package store

import (
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// The paths table lists the paths that occur, in pages by their numbers. A writer keeps the
// counts exact by adding and subtracting whole documents' counts. Numbers are varints; a
// string is its length and its bytes.
//
//	page        = entry*                              for each number from the page's first
//	entry       = 0                                   the path does not occur
//	            | nodes bytes repeatingIn stepLen step
//	step        = parent kind role space local prefix    empty for the document path
//	path_counts = (path nodes<<1|repeats bytes)*
const pathsPerPage = 64

// PathCount is one document's share of a path's totals.
type PathCount struct {
	Path    tree.PathID
	Nodes   int64
	Bytes   int64
	Repeats bool
}

func encodePathCounts(counts []PathCount) []byte {
	var out []byte
	for _, c := range counts {
		out = wire.Uint(out, int64(c.Path), c.Nodes<<1|bit(c.Repeats), c.Bytes)
	}
	return out
}

func decodePathCounts(data []byte, isPath func(tree.PathID) bool) ([]PathCount, error) {
	var counts []PathCount
	r := wire.NewReader(data)
	for r.Len() > 0 {
		path, nodes, bytes := r.Below(maxPathID+1), int64(r.Uint()), int64(r.Uint())
		if !isPath(tree.PathID(path)) {
			r.Fail()
		}
		counts = append(counts, PathCount{tree.PathID(path), nodes >> 1, bytes, nodes&1 != 0})
	}
	return counts, r.Err()
}

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

const maxPathID = 1 << 28

// pathFigures are a path's totals. repeatingIn counts the documents in which it repeats.
type pathFigures struct{ nodes, bytes, repeatingIn int64 }

func appendPathEntry(page []byte, f pathFigures, step []byte) []byte {
	if f.nodes == 0 {
		return append(page, 0)
	}
	return wire.Bytes(wire.Uint(page, f.nodes, f.bytes, f.repeatingIn), step)
}

func appendStep(out []byte, parent tree.PathID, kind tree.Kind, role tree.Role, name tree.Name) []byte {
	out = wire.Uint(out, uint32(parent), uint32(kind), uint32(role))
	return wire.Bytes(wire.Bytes(wire.Bytes(out, name.Space), name.Local), name.Prefix)
}

// parseStep returns a kind of DocumentNode if the step is damaged. The name is its three strings.
func parseStep(step []byte) (parent tree.PathID, kind tree.Kind, role tree.Role, name [3][]byte) {
	r := wire.NewReader(step)
	parent, kind, role = tree.PathID(r.Below(maxPathID)), tree.Kind(r.Below(int(tree.Namespace)+1)), tree.Role(r.Below(int(tree.IDRefs)+1))
	if name = [3][]byte{r.Bytes(), r.Bytes(), r.Bytes()}; r.Err() != nil {
		kind = tree.DocumentNode
	}
	return parent, kind, role, name
}

// eachPath visits the stored paths by number. visit reports whether it can make sense of one.
func eachPath(c *connection, visit func(id tree.PathID, figures pathFigures, step []byte) bool) error {
	var page int64
	var data blob
	return c.each("SELECT page, data FROM paths ORDER BY page", nil, []any{&page, &data}, func() error {
		r := wire.NewReader(data)
		for id := page * pathsPerPage; r.Len() > 0; id++ {
			if nodes := int64(r.Uint()); nodes != 0 {
				figures, step := pathFigures{nodes, int64(r.Uint()), int64(r.Uint())}, r.Bytes()
				if r.Err() != nil || id < 0 || id > maxPathID || id/pathsPerPage != page || !visit(tree.PathID(id), figures, step) {
					return damaged("path %d", id)
				}
			}
		}
		return nil
	})
}

func readSummary(c *connection) (*tree.Summary, error) {
	maker := pathMaker{summary: tree.NewSummary()}
	return maker.summary, eachPath(c, func(id tree.PathID, figures pathFigures, step []byte) bool {
		path := maker.summary.Root()
		if id > 0 {
			path = maker.add(id, step)
		}
		if path != nil {
			path.Count, path.Bytes, path.Repeats = figures.nodes, figures.bytes, figures.repeatingIn > 0
		}
		return path != nil
	})
}

// A pathMaker adds stored paths to a summary, in few allocations.
type pathMaker struct {
	summary *tree.Summary
	slab    []tree.Path
	space   string // the last that was not empty
}

// add returns nil if the step is damaged.
func (m *pathMaker) add(id tree.PathID, step []byte) *tree.Path {
	parent, kind, role, name := parseStep(step)
	if kind == tree.DocumentNode || !hasPath(m.summary)(parent) {
		return nil
	}
	if len(m.slab) == 0 {
		m.slab = make([]tree.Path, min(len(m.summary.Paths), 1024))
	}
	path := &m.slab[0]
	*path = tree.Path{ID: id, Parent: m.summary.Paths[parent], Kind: kind, Role: role, Name: tree.Name{Local: string(name[1]), Prefix: string(name[2])}}
	if m.slab = m.slab[1:]; len(name[0]) > 0 {
		if m.space != string(name[0]) {
			m.space = string(name[0])
		}
		path.Name.Space = m.space
	}
	m.summary.Add(path)
	return path
}

func hasPath(summary *tree.Summary) func(tree.PathID) bool {
	return func(id tree.PathID) bool { return int(id) < len(summary.Paths) && summary.Paths[id] != nil }
}
