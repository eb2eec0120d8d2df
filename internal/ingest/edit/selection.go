package edit

import (
	"encoding/binary"
	"fmt"

	"xmledge/internal/model/result"
	"xmledge/internal/model/spill"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// A selection is sorted by keys that put nodes in the order of their files, and then in document order:
//
//	key = path 0x00 document:8 block:4 index:4      big-endian
const afterPath = 1 + 8 + 4 + 4

func appendKey(key []byte, node tree.Node) []byte {
	document, at := node.Document(), node.Pos()
	key = binary.BigEndian.AppendUint64(append(append(key, document.File...), 0), uint64(document.ID))
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(key, uint32(at.Block)), uint32(at.Index))
}

func parseKey(key []byte) (path []byte, document int64, at tree.Pos) {
	path, rest := key[:len(key)-afterPath], key[len(key)-afterPath+1:]
	at = tree.Pos{Block: int32(binary.BigEndian.Uint32(rest[8:])), Index: int32(binary.BigEndian.Uint32(rest[12:]))}
	return path, int64(binary.BigEndian.Uint64(rest)), at
}

func (j *job) gather() (*spill.Sorter, error) {
	selection := j.space.NewSorter()
	var key []byte
	return selection, j.Select(func(item langs.Item) error {
		node, ok := result.NodeOf(item)
		switch {
		case !ok:
			return refusef("only nodes can be edited, and the query gives the value %.60q", item.String())
		case !node.Document().Stored():
			return refusef("only the nodes of files can be edited, and the query gives a constructed %s", node.Kind())
		}
		key = appendKey(key[:0], node)
		selection.Add(key, nil)
		return nil
	})
}

// planSelection plans the action for each node that the query gives, once however often it is given.
func (j *job) planSelection() error {
	selection, err := j.gather()
	if err != nil {
		return err
	}
	defer selection.Reset()
	var p *planner
	for key := range selection.Rows() {
		path, document, at := parseKey(key)
		if p == nil || string(path) != p.file.Path {
			if p, err = j.nextPlanner(p, string(path)); err != nil {
				return err
			}
		}
		if document != p.document.ID {
			return refusef("the query gives a node of an earlier version of %s, and only the present one can be edited", path)
		}
		if err := p.addSelected(p.document.Node(at)); err != nil {
			return err
		}
	}
	if p == nil {
		return refusef("the query selects nothing, so nothing was edited")
	}
	p.finish()
	if want := j.request.Expect; want != 0 && want != j.result.Nodes {
		return refusef("the query selects %s in %s, not the expected %d, so nothing was edited", counted(j.result.Nodes, "node"), counted(j.result.Files, "file"), want)
	}
	return j.numberCommand()
}

func (j *job) nextPlanner(previous *planner, path string) (*planner, error) {
	if previous != nil {
		previous.finish()
	}
	file, err := j.Snapshot.File(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return j.newPlanner(file)
}

// addSelected is add for nodes that come in document order. Its errors name the node's place.
func (p *planner) addSelected(node tree.Node) (err error) {
	switch outer := p.latest; {
	case outer.Valid() && outer.Is(node):
		return nil
	case outer.Valid() && outer.Contains(node):
		_, outerPath := outer.Address()
		_, innerPath := node.Address()
		err = refusef("the selected node %s lies inside another, %s: select the one or the other", innerPath, outerPath)
	default:
		p.latest, err = node, p.add(node)
	}
	if err != nil {
		return unlessChanged(p.file.Path, p.file.Hash, fmt.Errorf("%s:%d: %w", p.file.Path, node.Line(), err))
	}
	return p.job.ctx.Err()
}
