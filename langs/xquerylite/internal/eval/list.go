package eval

// A List is a sequence that is held: its first items in memory, and any others in rows, which may be on disk.
type List struct {
	Items []Item
	rest  *rowRange
}

// A rowRange is some of a codec's stored items. It never changes.
type rowRange struct {
	*codec
	first, end int
}

// Len returns the number of items.
func (l List) Len() int {
	if l.rest == nil {
		return len(l.Items)
	}
	return len(l.Items) + l.rest.end - l.rest.first
}

// At returns an item, counted from 0.
func (l List) At(i int) Item {
	if i < len(l.Items) {
		return l.Items[i]
	}
	return l.rest.load(l.rest.first + i - len(l.Items))
}

// slice returns the items from one place up to another, as far as there are any.
func (l List) slice(from, to int) List {
	to = min(to, l.Len())
	if from = max(from, 0); from >= to {
		return List{}
	}
	n := len(l.Items)
	part := List{Items: l.Items[min(from, n):min(to, n)]}
	if to > n {
		part.rest = &rowRange{l.rest.codec, l.rest.first + max(from-n, 0), l.rest.first + to - n}
	}
	return part
}

// IsLong reports whether the List's memory is never written again, so that Same can tell it from others.
func (l List) IsLong() bool { return l.rest != nil || len(l.Items) > SmallBuffer }

// Same reports whether two long Lists are one.
func (l List) Same(other List) bool {
	return l.rest == other.rest && len(l.Items) == len(other.Items) && (len(l.Items) == 0 || &l.Items[0] == &other.Items[0])
}

// Push passes each item to sink, until it declines one.
func (f *Frame) Push(items []Item, sink Sink) bool {
	for _, item := range items {
		f.Poll()
		if !sink(f, item) {
			return false
		}
	}
	return true
}

// PushList is Push for a List.
func (f *Frame) PushList(l List, sink Sink) bool {
	more := f.Push(l.Items, sink)
	for i := len(l.Items); more && i < l.Len(); i++ {
		f.Poll()
		more = sink(f, l.At(i))
	}
	return more
}
