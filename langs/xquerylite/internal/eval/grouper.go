package eval

import (
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A grouper finds the group of each tuple in a hash table. Once that is full it takes no
// new group: the tuples of those are postponed, sorted by their hashes so that each group's lie
// together, and grouped afterwards, a few groups at a time.
type grouper struct {
	run        *run
	account    spill.Account
	groupBytes int // what the caller holds for each group

	values []xdm.Atomic // the keys of the tuple at hand, nil where one is empty
	mixes  []xdm.Mix    // of each key
	hash   uint64
	number int // of the tuple at hand, from 1
	bytes  []byte

	groups []group
	keys   []xdm.Atomic // of all groups
	slots  []int32      // an open hash table of the groups' numbers plus 1

	postponed *spill.Sorter // nil while the table has room
	rehashed  bool          // the hashes have changed since tuples were first postponed
}

type group struct {
	hash  uint64
	first int // the number of its first tuple
}

// noGroup is the group of a tuple that must be postponed.
const noGroup = -1

func (r *run) newGrouper(keys, groupBytes int) *grouper {
	return &grouper{run: r, account: r.space.Account(), groupBytes: groupBytes, values: make([]xdm.Atomic, keys), mixes: make([]xdm.Mix, keys)}
}

func (g *grouper) reset() {
	if g.postponed != nil {
		g.postponed.Reset()
	}
	g.empty()
	clear(g.mixes)
	g.number, g.postponed, g.rehashed = 0, nil, false
}

func (g *grouper) empty() {
	if len(g.groups) > 2*resumedGroups {
		g.groups, g.keys, g.slots = nil, nil, nil
	}
	clear(g.keys)
	clear(g.slots)
	g.groups, g.keys = g.groups[:0], g.keys[:0]
	g.account.Release()
}

func (g *grouper) keysOf(group int) []xdm.Atomic {
	return g.keys[group*len(g.values):][:len(g.values)]
}

// place returns the group of the next tuple, whose keys are in values.
func (g *grouper) place() (group int, isNew bool) {
	g.number++
	for k, value := range g.values {
		if value == nil {
			continue
		}
		before := roundingOf(g.mixes[k])
		if g.mixes[k].Add(value); roundingOf(g.mixes[k]) != before {
			g.rehash()
		}
	}
	g.hash = g.hashOf(g.values)
	if group = g.find(); group != noGroup || g.postponed != nil {
		return group, false
	}
	// The table may take a fair part whatever else is held, since the rest can move to disk more cheaply.
	if g.account.Bytes() > g.run.budget/4 && !g.account.Fits(0) {
		g.postponed = g.run.space.NewSorter()
		return noGroup, false
	}
	return g.insert(), true
}

// roundingOf returns the type in which equal numbers of a mix have equal keys, or 0 if they do as they are.
func roundingOf(mix xdm.Mix) xdm.Type {
	switch {
	case mix.KeysAgree():
		return 0
	case mix.Has(xdm.FloatType):
		return xdm.FloatType
	}
	return xdm.DoubleType
}

func (g *grouper) hashOf(keys []xdm.Atomic) uint64 {
	g.bytes = g.bytes[:0]
	for k, key := range keys {
		if key == nil {
			g.bytes = append(g.bytes, 0)
		} else if rounding := roundingOf(g.mixes[k]); rounding != 0 {
			g.bytes = xdm.AppendKey(g.bytes, xdm.Rounded(key, rounding))
		} else {
			g.bytes = xdm.AppendKey(g.bytes, key)
		}
	}
	return xxh3.Hash(g.bytes)
}

func (g *grouper) rehash() {
	for i := range g.groups {
		g.groups[i].hash = g.hashOf(g.keysOf(i))
	}
	g.index(len(g.slots))
	g.rehashed = g.postponed != nil
}

// index enters all groups in a new table of that size, a power of two.
func (g *grouper) index(size int) {
	g.slots = make([]int32, size)
	for i := range g.groups {
		g.enter(i)
	}
}

func (g *grouper) enter(group int) {
	mask := uint64(len(g.slots) - 1)
	i := g.groups[group].hash & mask
	for g.slots[i] != 0 {
		i = (i + 1) & mask
	}
	g.slots[i] = int32(group + 1)
}

func (g *grouper) find() int {
	mask := uint64(len(g.slots) - 1)
	for i := g.hash & mask; len(g.groups) > 0 && g.slots[i] != 0; i = (i + 1) & mask {
		if group := int(g.slots[i] - 1); g.groups[group].hash == g.hash && slices.EqualFunc(g.keysOf(group), g.values, areSameKeys) {
			return group
		}
	}
	return noGroup
}

func areSameKeys(a, b xdm.Atomic) bool {
	return a == nil && b == nil || a != nil && b != nil && xdm.Same(a, b)
}

func (g *grouper) insert() int {
	const entryBytes = 40
	size := entryBytes + g.groupBytes
	for _, value := range g.values {
		g.keys, size = append(g.keys, xdm.Detach(value)), size+xdm.Footprint(value)
	}
	g.account.Charge(size)
	if g.groups = append(g.groups, group{g.hash, g.number}); 2*len(g.groups) > len(g.slots) {
		g.index(max(2*len(g.slots), 16))
	} else {
		g.enter(len(g.groups) - 1)
	}
	return len(g.groups) - 1
}

// appendTuple begins the row of a tuple that is to be postponed.
func (g *grouper) appendTuple(row []byte) []byte {
	row = packed.AppendUint(row, g.number)
	for _, value := range g.values {
		row = xdm.AppendAtom(row, value)
	}
	return row
}

func (g *grouper) readTuple(row *packed.Reader) {
	g.number = row.Uint()
	for k := range g.values {
		g.values[k] = xdm.ReadAtom(row)
	}
	g.hash = g.hashOf(g.values)
}

// partitionBytes is how much of a hash orders the postponed tuples.
const partitionBytes = 4

func (g *grouper) partition() []byte {
	g.bytes = binary.BigEndian.AppendUint64(g.bytes[:0], g.hash)[:partitionBytes]
	return g.bytes
}

func (g *grouper) postpone(row []byte) { g.postponed.Add(g.partition(), row) }

// resumedGroups is about how many groups of postponed tuples are in the table at once.
const resumedGroups = 1024

// resume groups the postponed tuples, and passes the rest of each one's row to visit.
// It calls complete before it empties the table, and so first for the groups that were not postponed.
func (g *grouper) resume(complete func(), visit func(group int, isNew bool, rest packed.Reader)) {
	if complete(); g.postponed == nil {
		return
	}
	if g.empty(); g.rehashed {
		g.sortAgain()
	}
	var partition [partitionBytes]byte
	for key, data := range g.postponed.Rows() {
		g.run.poll()
		if next := [partitionBytes]byte(key); next != partition {
			if partition = next; len(g.groups) >= resumedGroups || !g.account.Fits(0) {
				complete()
				g.empty()
			}
		}
		row := packed.Reader(data)
		g.readTuple(&row)
		if group := g.find(); group != noGroup {
			visit(group, false, row)
		} else {
			visit(g.insert(), true, row)
		}
	}
	complete()
}

// sortAgain orders the postponed tuples by their present hashes, and then as they came.
func (g *grouper) sortAgain() {
	stale := g.postponed
	defer stale.Reset()
	g.postponed = g.run.space.NewSorter()
	for _, data := range stale.Rows() {
		row := packed.Reader(data)
		g.readTuple(&row)
		g.postponed.Add(appendNumberKey(g.partition(), g.number), data)
	}
}

// appendNumberKey appends a tuple's number as five bytes that sort as it does.
func appendNumberKey(key []byte, number int) []byte {
	return binary.BigEndian.AppendUint32(append(key, byte(int64(number)>>32)), uint32(number))
}
