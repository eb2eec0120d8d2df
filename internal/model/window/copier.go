package window

import "slices"

// A copier copies some elements of a cutter's tree, with their ancestors and
// with the nodes that are anchored at any of those.
type copier struct {
	from   *Cutter
	wanted []int32
	moved  []int32           // by index: where the last copy put an element, or marked
	held   map[int32][]int32 // the anchored children of large elements
	to     tape
}

const marked = -1

func (k *copier) begin(from *Cutter) {
	k.from, k.moved = from, slices.Grow(k.moved[:0], len(from.records))[:len(from.records)]
	clear(k.held)
}

// want adds an element, and its ancestors, to the next copy.
func (k *copier) want(index int32) {
	for ; index >= 0 && k.moved[index] != marked; index = k.from.records[index].Parent {
		k.moved[index], k.wanted = marked, append(k.wanted, index)
	}
}

// copy reuses the memory of a tape.
func (k *copier) copy(reuse tape) tape {
	k.to = tape{reuse.records[:0], reuse.text[:0]}
	slices.Sort(k.wanted)
	k.element(k.wanted, -1, 0)
	made := k.to
	k.wanted, k.to = k.wanted[:0], tape{}
	return made
}

// element copies the first of wanted with what lies within it, and returns the rest.
func (k *copier) element(wanted []int32, parent, depth int32) []int32 {
	records, index, at := k.from.records, wanted[0], int32(len(k.to.records))
	r := records[index]
	r.Parent, r.Start, k.moved[index], wanted = parent, uint32(len(k.to.text)), at, wanted[1:]
	k.to.records = append(k.to.records, r)
	var few [16]int32
	for _, child := range k.anchored(index, depth, few[:0]) {
		copied := false
		for len(wanted) > 0 && wanted[0] <= child {
			copied = wanted[0] == child
			wanted = k.element(wanted, at, depth+1)
		}
		if !copied {
			k.subtree(child, at)
		}
	}
	for len(wanted) > 0 && wanted[0] < r.Next {
		wanted = k.element(wanted, at, depth+1)
	}
	k.to.records[at].Next, k.to.records[at].End = int32(len(k.to.records)), uint32(len(k.to.text))
	return wanted
}

// anchored returns the children that are kept for an element or its ancestors.
// An element with many windows is gone through once, not once for each of them.
func (k *copier) anchored(index, depth int32, room []int32) []int32 {
	const large = 64
	records := k.from.records
	end := records[index].Next
	if end-index > large {
		if children, known := k.held[index]; known {
			return children
		}
	}
	for i := index + 1; i < end; i = records[i].Next {
		if k.from.rules[records[i].Path].anchor <= depth {
			room = append(room, i)
		}
	}
	if end-index > large {
		if k.held == nil {
			k.held = map[int32][]int32{}
		}
		k.held[index] = slices.Clone(room)
	}
	return room
}

func (k *copier) subtree(index, parent int32) {
	top, first := k.from.records[index], len(k.to.records)
	shift, textShift := int32(first)-index, uint32(len(k.to.text))-top.Start
	k.to.records = append(k.to.records, k.from.records[index:top.Next]...)
	k.to.text = append(k.to.text, k.from.text[top.Start:top.End]...)
	for i := first; i < len(k.to.records); i++ {
		r := &k.to.records[i]
		r.Parent, r.Next, r.Start, r.End = r.Parent+shift, r.Next+shift, r.Start+textShift, r.End+textShift
	}
	k.to.records[first].Parent = parent
}
