package diff

import (
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
)

// A pairing says which children of two elements stand for each other.
type pairing struct {
	older, newer side
	groups       []*group
	locals       map[string]*counts // by step, which has no namespace
}

type side struct {
	document *tree.Document
	children []child
}

func (s *side) node(i int) tree.Node { return s.document.Node(s.children[i].at) }

type child struct {
	at       tree.Pos
	digest   uint64 // 0 for one that has no namesake, and so needs none
	group    int32
	position int32 // among those with its step
	partner  int32 // -1 for none
	keyed    bool
}

// A group is the children of one kind and name.
type group struct {
	local   string
	members [2][]int32 // on the older side and the newer
	key     Key
}

type counts [2]int32

func (c *counts) repeats() bool { return c[0] > 1 || c[1] > 1 }

// pair matches records by their keys. It keeps the others in order: first those that are
// equal, and then namesakes between those.
func (c *comparison) pair(older, newer tree.Node) *pairing {
	p := listChildren(older, newer)
	for _, g := range p.groups {
		if len(g.members[0]) > 1 || len(g.members[1]) > 1 {
			c.digest(&p.older, g.members[0])
			c.digest(&p.newer, g.members[1])
		}
		if len(c.path) > 0 { // The root is no record.
			c.pairByKey(p, g)
		}
	}
	byName := func(c child) uint64 { return uint64(c.group) }
	byContent := func(c child) uint64 { return c.digest + uint64(c.group) }
	p.align(p.older.unkeyed(), p.newer.unkeyed(), byContent, byName)
	return p
}

func listChildren(older, newer tree.Node) *pairing {
	type name struct {
		kind         tree.Kind
		space, local string
	}
	p, numbers := &pairing{locals: map[string]*counts{}}, map[name]int32{}
	for which, s := range []*side{&p.older, &p.newer} {
		for node := range content([]tree.Node{older, newer}[which]) {
			path := node.Path()
			id := name{path.Kind, path.Name.Space, path.Name.Local}
			number, known := numbers[id]
			if !known {
				number = int32(len(p.groups))
				numbers[id], p.groups = number, append(p.groups, &group{local: path.Step()})
			}
			g := p.groups[number]
			if p.locals[g.local] == nil {
				p.locals[g.local] = new(counts)
			}
			p.locals[g.local][which]++
			g.members[which] = append(g.members[which], int32(len(s.children)))
			s.document = node.Document()
			s.children = append(s.children, child{at: node.Pos(), group: number, position: p.locals[g.local][which], partner: -1})
		}
	}
	return p
}

func (c *comparison) digest(s *side, members []int32) {
	for _, i := range members {
		c.poll()
		s.children[i].digest = digestOf(s.node(int(i)))
	}
}

func (s *side) unkeyed() (numbers []int32) {
	for i, child := range s.children {
		if !child.keyed {
			numbers = append(numbers, int32(i))
		}
	}
	return numbers
}

func (p *pairing) join(older, newer int32) {
	p.older.children[older].partner, p.newer.children[newer].partner = newer, older
}

// align pairs children that the first trait finds alike, without changing their order, and those between them by the next.
func (p *pairing) align(older, newer []int32, traits ...func(child) uint64) {
	if len(traits) == 0 {
		return
	}
	trait := traits[0]
	alike := func(i, j int) bool { return trait(p.older.children[older[i]]) == trait(p.newer.children[newer[j]]) }
	for ; len(older) > 0 && len(newer) > 0 && alike(0, 0); older, newer = older[1:], newer[1:] {
		p.join(older[0], newer[0])
	}
	for i, j := len(older)-1, len(newer)-1; i >= 0 && j >= 0 && alike(i, j); i, j = i-1, j-1 {
		p.join(older[i], newer[j])
		older, newer = older[:i], newer[:j]
	}
	if len(older) == 0 || len(newer) == 0 {
		return
	}
	places := map[uint64][]int{}
	for i, number := range older {
		value := trait(p.older.children[number])
		places[value] = append(places[value], i)
	}
	var matches [][2]int
	for j, number := range newer {
		if value := trait(p.newer.children[number]); len(places[value]) > 0 {
			matches, places[value] = append(matches, [2]int{places[value][0], j}), places[value][1:]
		}
	}
	i, j := 0, 0
	for _, match := range longestAscending(matches) {
		p.align(older[i:match[0]], newer[j:match[1]], traits[1:]...)
		p.join(older[match[0]], newer[match[1]])
		i, j = match[0]+1, match[1]+1
	}
	p.align(older[i:], newer[j:], traits[1:]...)
}

// longestAscending returns the most matches whose first members ascend.
func longestAscending(matches [][2]int) (run [][2]int) {
	var ends []int // of the best run of each length
	before := make([]int, len(matches))
	for i, match := range matches {
		length := sort.Search(len(ends), func(k int) bool { return matches[ends[k]][0] > match[0] })
		if before[i] = -1; length > 0 {
			before[i] = ends[length-1]
		}
		if length == len(ends) {
			ends = append(ends, i)
		}
		ends[length] = i
	}
	if len(ends) == 0 {
		return nil
	}
	for i := ends[len(ends)-1]; i >= 0; i = before[i] {
		run = append(run, matches[i])
	}
	slices.Reverse(run)
	return run
}
