package eval

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/flatten"
)

// jump is the relation that covers a whole leg in one move. It takes the leg's
// stops from the blocks that the indexes propose, and never looks at the nodes
// in between. It has one state more than its automaton, for a match that has ended.
type jump struct {
	walk
	flat  *flatten.Flat
	stops flatten.Set // of all legs
	// blocks says which blocks of a document may hold a stop that leads anywhere.
	blocks func(*tree.Document) mask
}

func (j *jump) accepting() []bool { return append(j.walk.accepting(), true) }

func (j *jump) moves(from point, visit func(point) bool) bool {
	ended := len(j.states)
	if from.state == ended || len(j.states[from.state].Next) == 0 {
		return true
	}
	leg := j.flat.Leg(from.node.Path(), from.state)
	if !j.look(from.node, leg.Looks, visit) {
		return false
	}
	if len(leg.Stops) == 0 {
		return true
	}
	doc, first := from.node.Document(), from.node.Pos()
	first.Index++
	return scan(doc, first, from.node.End(), j.blocks(doc), j.stops, func(n tree.Node, path tree.PathID) bool {
		stop := leg.Stops[path]
		return stop == nil || (!stop.Ends || visit(point{n, ended})) && j.look(n, stop.Looks, visit)
	})
}

// scan visits the nodes of some paths in some blocks, from one place up to
// another, and reports false as soon as visit does.
func scan(doc *tree.Document, from, to tree.Pos, blocks mask, paths flatten.Set, visit func(tree.Node, tree.PathID) bool) bool {
	for at := from; at.Before(to); at = (tree.Pos{Block: at.Block + 1}) {
		if !blocks[at.Block] {
			continue
		}
		records := doc.Block(at.Block).Records
		if at.Block == to.Block {
			records = records[:to.Index]
		}
		for ; int(at.Index) < len(records); at.Index++ {
			if path := records[at.Index].Path; paths.Has(path) && !visit(doc.Node(at), path) {
				return false
			}
		}
	}
	return true
}
