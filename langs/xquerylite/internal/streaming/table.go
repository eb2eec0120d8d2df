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
	domains [][]xdm.Type // by key: those of the values that it has had
	ended   bool
	last    int64 // the number of the latest member
	seen    int64 // windows
}

// An index hashes one key's values as they compare with the values of a domain.
// It is built when a probe first needs it.
type index struct {
	key     int
	domain  xdm.Type
	buckets map[xdm.Key][]*member
	others  []*member // whose values must be compared one by one
}

// domainOf returns the type as which a value is compared with its like.
func domainOf(value xdm.Atomic) xdm.Type {
	switch t := value.Type(); {
	case t.IsText():
		return xdm.StringType
	case t.IsNumeric() && t != xdm.FloatType:
		return xdm.DoubleType
	default:
		return t
	}
}

// hashIn returns a key that is equal for all the values that may equal this one in a domain.
func hashIn(domain xdm.Type, value xdm.Atomic) (xdm.Key, bool) {
	if text, ok := value.(xdm.Untyped); ok && domain != xdm.StringType {
		var err error
		if value, err = xdm.Parse(string(text), domain); err != nil {
			return xdm.Key{}, false
		}
	}
	// What a float equals depends on the other number's type.
	return xdm.KeyOf(value), domainOf(value) == domain && domain != xdm.FloatType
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
		if hash, ok := hashIn(x.domain, k.value); !ok {
			x.others = change(x.others)
		} else if bucket := change(x.buckets[hash]); len(bucket) > 0 {
			x.buckets[hash] = bucket
		} else {
			delete(x.buckets, hash)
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
		if domain := domainOf(k.value); !slices.Contains(t.domains[k.key], domain) {
			t.domains[k.key] = append(t.domains[k.key], domain)
		}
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
	x := &index{key: key, domain: domain, buckets: map[xdm.Key][]*member{}}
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
		domains := []xdm.Type{domainOf(k.value)}
		if _, untyped := k.value.(xdm.Untyped); untyped && len(t.domains[key]) > 0 {
			domains = t.domains[key]
		}
		for _, domain := range domains {
			hash, ok := hashIn(domain, k.value)
			if !ok {
				return t.members
			}
			x := t.index(key, domain)
			found.add(x.buckets[hash])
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
