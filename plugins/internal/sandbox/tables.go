package sandbox

import (
	"sort"

	lua "github.com/yuin/gopher-lua"
)

func tableFunctions() map[string]lua.LGFunction {
	return map[string]lua.LGFunction{
		"concat": tableConcat,
		"insert": tableInsert,
		"remove": tableRemove,
		"sort":   tableSort,
		"unpack": unpack,
	}
}

func tableConcat(L *lua.LState) int {
	b, list, separator := Of(L), L.CheckTable(1), ""
	if L.Get(2) != lua.LNil {
		separator = CheckText(L, 2)
	}
	from, to := optInt(L, 3, 1), optInt(L, 4, list.Len())
	return Return(L, b.Build(func(w *Builder) {
		for i := from; i <= to; i++ {
			value := list.RawGet(lua.LNumber(i))
			text, ok := b.Text(value)
			if !ok {
				L.RaiseError("invalid value (%s) at index %d in table for 'concat'", value.Type(), i)
			}
			if w.Add(text); i < to {
				w.Add(separator)
			}
		}
	}))
}

func tableInsert(L *lua.LState) int {
	b, list := Of(L), L.CheckTable(1)
	switch L.GetTop() {
	case 2:
		b.Append(list, L.Get(2))
	case 3:
		position, end := checkInt(L, 2), list.Len()+1
		if position < 1 || position > end {
			L.ArgError(2, "position out of bounds")
		}
		b.storingAt(lua.LNumber(end))
		list.Insert(position, L.Get(3))
	default:
		L.RaiseError("wrong number of arguments to 'insert'")
	}
	return 0
}

func tableRemove(L *lua.LState) int {
	list := L.CheckTable(1)
	length := list.Len()
	position := optInt(L, 2, length)
	if position < 1 || position > length {
		return Return(L, lua.LNil)
	}
	return Return(L, list.Remove(position))
}

func unpack(L *lua.LState) int {
	list := L.CheckTable(1)
	from, to := optInt(L, 2, 1), optInt(L, 3, list.Len())
	if int64(to)-int64(from) >= maxResults {
		L.RaiseError("too many results to unpack")
	}
	for i := from; i <= to; i++ {
		L.Push(list.RawGet(lua.LNumber(i)))
	}
	return max(to-from+1, 0)
}

func tableSort(L *lua.LState) int {
	list := L.CheckTable(1)
	sort.Sort(sorter{L, list, list.Len(), L.OptFunction(2, nil)})
	return 0
}

// sorter sorts in place, so that it holds nothing that measure cannot see.
type sorter struct {
	L      *lua.LState
	list   *lua.LTable
	length int
	less   *lua.LFunction
}

func (s sorter) Len() int { return s.length }

func (s sorter) Swap(i, j int) {
	first, second := s.list.RawGetInt(i+1), s.list.RawGetInt(j+1)
	s.list.RawSetInt(i+1, second)
	s.list.RawSetInt(j+1, first)
}

func (s sorter) Less(i, j int) bool {
	Of(s.L).Poll()
	first, second := s.list.RawGetInt(i+1), s.list.RawGetInt(j+1)
	if s.less == nil {
		return s.L.LessThan(first, second)
	}
	s.L.Call(Return(s.L, s.less, first, second)-1, 1)
	defer s.L.Pop(1)
	return s.L.ToBool(-1)
}
