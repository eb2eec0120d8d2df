package streaming

import (
	"cmp"
	"slices"
	"time"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A member is a window that has passed its own side's conditions.
type member struct {
	number         int64
	node           tree.Node
	position, rank int64
	arrived        time.Time
	keys           []keyValue
	// wild says that computing the keys failed. It is then proposed for any
	// combination, so that the error is raised only where the query raises it.
	wild  bool
	bytes int64
}

type keyValue struct {
	key   int
	value xdm.Atomic
}

// A table holds the windows that one side keeps, oldest first.
type table struct {
	members []*member
	indexes []*index
	mixes   []xdm.Mix // by key: of the values that it has had
	ended   bool
	last    int64 // the number of the latest member
	seen    int64 // windows
}

// An index hashes one key's values as they compare with the values of a domain.
// It is built when a probe first needs it.
type index struct {
	key     int
	domain  xdm.Type
	buckets map[string][]*member
	others  []*member // whose values must be compared one by one
}

// each passes every list that m belongs in to change, and stores what that returns.
func (x *index) each(m *member, change func([]*member) []*member) {
	if m.wild {
		x.others = change(x.others)
	}
	for _, k := range m.keys {
		if k.key != x.key {
			continue
		}
		var space [64]byte
		if key, ok := xdm.AppendJoinKey(space[:0], k.value, x.domain); !ok {
			x.others = change(x.others)
		} else if bucket := change(x.buckets[string(key)]); len(bucket) > 0 {
			x.buckets[string(key)] = bucket
		} else {
			delete(x.buckets, string(key))
		}
	}
}

func (x *index) add(m *member) {
	x.each(m, func(list []*member) []*member {
		if n := len(list); n > 0 && list[n-1] == m {
			return list
		}
		return append(list, m)
	})
}

func withoutOldest(list []*member, m *member) []*member {
	if len(list) == 0 || list[0] != m {
		return list
	}
	list[0] = nil
	return list[1:]
}

func (t *table) add(m *member) {
	t.members = append(t.members, m)
	for _, k := range m.keys {
		t.mixes[k.key].Add(k.value)
	}
	for _, x := range t.indexes {
		x.add(m)
	}
}

func (t *table) removeOldest() *member {
	m := t.members[0]
	t.members = withoutOldest(t.members, m)
	for _, x := range t.indexes {
		x.each(m, func(list []*member) []*member { return withoutOldest(list, m) })
	}
	return m
}

func (t *table) index(key int, domain xdm.Type) *index {
	for _, x := range t.indexes {
		if x.key == key && x.domain == domain {
			return x
		}
	}
	x := &index{key: key, domain: domain, buckets: map[string][]*member{}}
	for _, m := range t.members {
		x.add(m)
	}
	t.indexes = append(t.indexes, x)
	return x
}

// matches returns, oldest first, the members whose key may equal a key of probe. The caller must not change the list.
func (t *table) matches(key int, probe *member, probeKey int) []*member {
	if probe.wild || len(t.members) == 0 {
		return t.members
	}
	var found union
	for _, k := range probe.keys {
		if k.key != probeKey {
			continue
		}
		var domains [4]xdm.Type
		for _, domain := range t.mixes[key].Domains(domains[:0], k.value) {
			var space [64]byte
			sought, ok := xdm.AppendJoinKey(space[:0], k.value, domain)
			if !ok {
				return t.members
			}
			x := t.index(key, domain)
			found.add(x.buckets[string(sought)])
			found.add(x.others)
		}
	}
	return found.inOrder()
}

// A union joins lists of members, and copies none if only one has any.
type union struct {
	members []*member
	mixed   bool
}

func (u *union) add(list []*member) {
	switch {
	case len(u.members) == 0:
		u.members = slices.Clip(list)
	case len(list) > 0:
		u.members, u.mixed = append(u.members, list...), true
	}
}

func (u *union) inOrder() []*member {
	if !u.mixed {
		return u.members
	}
	slices.SortFunc(u.members, func(a, b *member) int { return cmp.Compare(a.number, b.number) })
	return slices.Compact(u.members)
}
