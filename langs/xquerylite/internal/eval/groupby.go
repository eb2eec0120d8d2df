package eval

import (
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A grouping holds the groups that a group by has formed, in order of first appearance.
type grouping struct {
	account *Buffer
	values  []xdm.Set // the distinct values of each key
	// prefixes numbers the distinct leading runs of keys. The empty run is 0.
	prefixes map[keyStep]int
	byKeys   map[int]*group
	groups   []*group
	keys     []Item // of the tuple being added
	current  *group
}

// A keyStep is a run of keys and the number of the next key's value, or -1 if that is empty.
type keyStep struct{ prefix, value int }

type group struct {
	keys   []Item
	others []gathered
}

// gathered is a variable's items in one group, or only their number.
type gathered struct {
	items []Item
	count int
}

func (c Compiler) groupBy(input Tuples, clause *syntax.GroupBy) Tuples {
	slot := c.NewSlot()
	keys, keySlots := make([]Single, len(clause.Keys)), make([]Slot, len(clause.Keys))
	for i, key := range clause.Keys {
		keys[i], keySlots[i] = c.Single(key.From), c.BindItem(key.To)
	}
	saves, otherSlots := make([]Run, len(clause.Others)), make([]Slot, len(clause.Others))
	for i, other := range clause.Others {
		if other.Counted {
			otherSlots[i] = c.BindItem(other.To)
			c.bindings[other.To].counted = true
		} else {
			otherSlots[i] = c.BindItems(other.To)
		}
		saves[i] = c.Source(other.From)(func(f *Frame, item Item) bool {
			g := f.Cells[slot].State.(*grouping)
			held := &g.current.others[i]
			if held.count++; !other.Counted {
				held.items = append(held.items, g.hold(item))
			}
			return true
		})
	}
	read := input(func(f *Frame) bool {
		g := f.Cells[slot].State.(*grouping)
		for i, key := range keys {
			g.keys[i] = Item{Atom: key(f).Atomized()}
		}
		g.place(len(saves))
		for _, save := range saves {
			save(f)
		}
		return true
	})
	return func(body Run) Run {
		return func(f *Frame) bool {
			g := newGrouping(f.NewBuffer(clause.At), len(keys))
			f.Cells[slot].State = g
			read(f)
			f.Cells[slot].State = nil
			more := g.emit(f, keySlots, otherSlots, body)
			g.account.Release()
			return more
		}
	}
}

func newGrouping(account *Buffer, keys int) *grouping {
	return &grouping{account: account, values: make([]xdm.Set, keys), keys: make([]Item, keys), prefixes: map[keyStep]int{}, byKeys: map[int]*group{}}
}

func (g *grouping) hold(item Item) Item {
	item.Atom = Detach(item.Atom)
	g.account.Charge(footprint(item))
	return item
}

// place makes current the group of the tuple whose keys are g.keys.
func (g *grouping) place(others int) {
	prefix := 0
	for i, key := range g.keys {
		step, found := keyStep{prefix, -1}, false
		if key.Atom != nil {
			if step.value, found = g.values[i].Find(key.Atom); !found {
				step.value, _ = g.values[i].Add(g.hold(key).Atom)
			}
		}
		if prefix, found = g.prefixes[step]; !found {
			prefix = len(g.prefixes) + 1
			g.prefixes[step] = prefix
		}
	}
	if g.current = g.byKeys[prefix]; g.current != nil {
		return
	}
	const groupBytes = 200
	g.account.Charge(groupBytes)
	g.current = &group{others: make([]gathered, others)}
	for _, key := range g.keys {
		g.current.keys = append(g.current.keys, g.hold(key))
	}
	g.byKeys[prefix], g.groups = g.current, append(g.groups, g.current)
}

func (g *grouping) emit(f *Frame, keySlots, otherSlots []Slot, body Run) bool {
	for _, group := range g.groups {
		f.Poll()
		for i, slot := range keySlots {
			f.Cells[slot].Bind(group.keys[i])
		}
		for i, slot := range otherSlots {
			// The variable's binding reads one of the two.
			f.Cells[slot].Item = integer(group.others[i].count)
			f.Cells[slot].bindAll(group.others[i].items)
		}
		if !body(f) {
			return false
		}
	}
	return true
}
