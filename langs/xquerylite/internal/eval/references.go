package eval

import (
	"slices"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/packed"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
)

func followsReferences(m *syntax.Module) (follows bool) {
	m.Walk(func(e syntax.Expr) bool {
		step, isStep := e.(*syntax.Step)
		follows = follows || isStep && step.Axis == syntax.Referent ||
			slices.ContainsFunc([]string{"id", "element-with-id", "idref"}, func(name string) bool { return syntax.IsCall(e, name) != nil })
		return !follows
	})
	return follows
}

func (w *walker) referents(f *Frame, n tree.Node) bool { return w.follow(f, n, nil) }

// placesOnly is the Carrier for targets that are read in document order, and so need nothing carried.
var placesOnly = &refs.Carrier{Pack: func(row []byte, _ tree.Node) []byte { return row }}

// Referents compiles a step without predicates that follows references from many nodes.
func (c Compiler) Referents(nodes Source, step *syntax.Step) Source {
	return c.Sorted(func(sink Sink) Run {
		w := &walker{CompileTest(&step.Test), sink}
		return nodes(func(f *Frame, item Item) bool { return w.follow(f, ContextNode(item, step.At, "XPTY0019"), placesOnly) })
	}, step.At)
}

func (w *walker) follow(f *Frame, n tree.Node, carrier *refs.Carrier) bool {
	for _, target := range f.run.References().Follow(nil, []tree.Node{n}, carrier) {
		if f.Poll(); w.MatchesPath(target.Path) && !w.sink(f, Item{Node: target.Element}) {
			return false
		}
	}
	return true
}

// A Lookup is the end of a path that follows references from a few nodes, and then reads on from each
// target. Past the cache, the table of the targets carries what that gives for each.
type Lookup struct {
	At     syntax.Pos
	From   Source      // the referring nodes
	Each   syntax.Expr // gives the path's items for the target that is its focus
	Within bool        // those lie within the target, so those of several add up unless they nest
	Use    syntax.Use
	// Written is the whole path as it is written, for when the nodes are many, or their targets' items do not add up.
	Written Source
}

// A following is a Lookup's state in one frame.
type following struct {
	from    []tree.Node
	targets []refs.Target
	carried []value // of each target
	packing *packing
}

// A packing is a Lookup's state in one run.
type packing struct {
	refs.Carrier
	*rowWriter
	frame  *Frame // that last asked
	active bool
}

// Source compiles the Lookup.
func (l *Lookup) Source(c Compiler) Source {
	slot := c.NewSlot()
	state := func(f *Frame) *following { return f.Cells[slot].State.(*following) }
	inner, focus := c.WithFocus()
	each := inner.Source(l.Each)
	return func(sink Sink) Run {
		gather := l.From(func(f *Frame, item Item) bool {
			state(f).from = append(state(f).from, ContextNode(item, l.At, "XPTY0019"))
			return len(state(f).from) <= SmallBuffer
		})
		read := each(func(f *Frame, item Item) bool {
			if p := state(f).packing; p.active {
				p.add(item)
				return p.count < SmallBuffer // A query may never ask for the value, so it must not cost much.
			}
			return sink(f, item)
		})
		from := func(f *Frame, target tree.Node) bool {
			f.Cells[focus].Item = Item{Node: target}
			return read(f)
		}
		var written Run
		c.Unexplained(func() { written = l.Written(sink) })
		return func(f *Frame) bool {
			s := stateIn(f, slot, func() *following { return &following{packing: l.packing(f, from)} })
			s.from = s.from[:0]
			if !gather(f) || !s.follow(f) || len(s.targets) > 1 && !l.Within {
				return written(f)
			}
			for i, target := range s.targets {
				if v := &s.carried[i]; v.absent && !from(f, target.Element) || !v.absent && !f.PushList(v.List, sink) {
					return false
				}
			}
			return true
		}
	}
}

func (l *Lookup) packing(f *Frame, from func(*Frame, tree.Node) bool) *packing {
	return f.Shared(l, func() any {
		p := &packing{rowWriter: f.run.newRowWriter()}
		p.Pack = func(row []byte, element tree.Node) []byte {
			end := element.End()
			p.row, p.active = packed.AppendUint(packed.AppendUint(row, end.Block), end.Index), true
			defer func() { p.active = false }()
			if p.begin(l.Use); end.Block == element.Pos().Block && p.frame.Try(func(f *Frame) bool { return from(f, element) }) {
				p.end(nil)
			} else {
				p.omit()
			}
			return p.row
		}
		return p
	}).(*packing)
}

// follow finds the targets and what they carry. It reports whether none lies within another.
func (s *following) follow(f *Frame) (disjoint bool) {
	carrier := &s.packing.Carrier
	if s.packing.frame = f; f.HasContextItem() {
		carrier = nil // The tables outlast such a run.
	}
	s.targets = f.run.References().Follow(s.targets, s.from, carrier)
	for i, target := range s.targets {
		if i == len(s.carried) {
			s.carried = append(s.carried, value{})
		}
		var end tree.Pos
		isLast := i == len(s.targets)-1
		if row := packed.Reader(target.Carried); len(row) > 0 {
			end = tree.Pos{Block: int32(row.Uint()), Index: int32(row.Uint())}
			s.packing.readValue(&row, &s.carried[i])
		} else if s.carried[i].absent = true; !isLast {
			end = target.Element.End()
		}
		if !isLast {
			if next := s.targets[i+1].Element; next.Document().ID == target.Element.Document().ID && next.Pos().Before(end) {
				return false
			}
		}
	}
	return true
}
