package script

import (
	"iter"
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"xmledge/conf"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

// itemBytes is about what an item takes beside its text.
const itemBytes = 48

// entries yields a table's list, then its keys in the order in which they were set.
// ForEach would yield them in random order.
func entries(table *lua.LTable) iter.Seq2[lua.LValue, lua.LValue] {
	return func(yield func(key, value lua.LValue) bool) {
		for key, value := table.Next(lua.LNil); key != lua.LNil && yield(key, value); {
			key, value = table.Next(key)
		}
	}
}

// toLua returns an atom as a plain value, and any other item as a handle.
func (s *session) toLua(item langs.Item) lua.LValue {
	switch item := item.(type) {
	case nil:
		return lua.LNil
	case tree.Node, langs.Hit, langs.Row:
		return s.toHandle(item)
	case langs.Atom:
		if value := plainValue(item); value != nil {
			return value
		}
	}
	return s.box.Copy(item.String())
}

// plainValue returns a boolean or a number, or nil for an atom that stays text: so
// does an integer that a number cannot hold exactly.
func plainValue(atom langs.Atom) lua.LValue {
	switch atom.Type {
	case "xs:boolean":
		return lua.LBool(atom.Value == "true")
	case "xs:integer":
		if n, err := strconv.ParseInt(atom.Value, 10, 64); err == nil && -1<<53 <= n && n <= 1<<53 {
			return lua.LNumber(n)
		}
	case "xs:decimal", "xs:double", "xs:float":
		if n, err := strconv.ParseFloat(atom.Value, 64); err == nil {
			return lua.LNumber(n)
		}
	}
	return nil
}

// pushList pushes an empty list, so that it is measured while it is filled.
func pushList(L *lua.LState) *lua.LTable {
	list := L.CreateTable(4, 1)
	L.Push(list)
	return list
}

// pushSequence pushes items as a list, or unless asList, none as nil and one as itself.
func (s *session) pushSequence(L *lua.LState, items []langs.Item, asList bool) {
	switch {
	case asList || len(items) > 1:
		list := pushList(L)
		for _, item := range items {
			s.box.Append(list, s.toLua(item))
		}
	case len(items) == 1:
		L.Push(s.toLua(items[0]))
	default:
		L.Push(lua.LNil)
	}
}

// spend counts bytes that leave the sandbox. One string listed a million times is
// small in Lua, and large once written out.
func (s *session) spend(bytes int) {
	s.box.Poll()
	if s.outputBytes -= int64(bytes); s.outputBytes < 0 {
		s.box.Failf("hands out more than the memory limit of %v (plugins.memory)", conf.Size(s.script.limits.Memory*int64(s.rounds)))
	}
}

// text returns a Lua string as UTF-8, which is all that the rest of the program handles.
func (s *session) text(value lua.LString) string {
	s.spend(len(value))
	return strings.ToValidUTF8(string(value), "\uFFFD")
}

// toItem converts anything but a table. Nil stays nil.
func (s *session) toItem(L *lua.LState, value lua.LValue) langs.Item {
	s.spend(itemBytes)
	switch value := value.(type) {
	case *lua.LNilType:
		return nil
	case lua.LString:
		return langs.Atom{Type: "xs:string", Value: s.text(value)}
	case lua.LBool:
		return langs.Atom{Type: "xs:boolean", Value: value.String()}
	case lua.LNumber:
		return numberAtom(value)
	case *lua.LUserData:
		return value.Value.(handle).item()
	}
	L.RaiseError("got a %s, want a string, number, boolean or node", value.Type())
	return nil
}

// toItems converts one value, or a list of them. A table with keys is a row.
func (s *session) toItems(L *lua.LState, value lua.LValue) (items []langs.Item) {
	var rows []int
	add := func(value lua.LValue) {
		if table, ok := value.(*lua.LTable); ok {
			rows, items = append(rows, len(items)), append(items, s.toRow(L, table))
		} else if value != lua.LNil {
			items = append(items, s.toItem(L, value))
		}
	}
	if list, ok := value.(*lua.LTable); ok && isList(list) {
		for i := range list.Len() {
			add(list.RawGetInt(i + 1))
		}
	} else {
		add(value)
	}
	s.align(items, rows)
	return items
}

// align gives the rows at some places the same columns, since a table has no key for a nil.
func (s *session) align(items []langs.Item, rows []int) {
	var names []string
	columns := map[string]int{}
	for _, i := range rows {
		for _, name := range items[i].(langs.Row).Names {
			if _, known := columns[name]; !known {
				columns[name], names = len(names), append(names, name)
			}
		}
	}
	for _, i := range rows {
		row := items[i].(langs.Row)
		s.spend(itemBytes * (len(names) - len(row.Names)))
		aligned := langs.Row{Names: names, Items: make([]langs.Item, len(names))}
		for j, name := range row.Names {
			aligned.Items[columns[name]] = row.Items[j]
		}
		items[i] = aligned
	}
}

func isList(table *lua.LTable) bool {
	first, _ := table.Next(lua.LNil)
	return first.Type() != lua.LTString
}

func (s *session) toRow(L *lua.LState, table *lua.LTable) (row langs.Row) {
	s.spend(itemBytes)
	for key, value := range entries(table) {
		name, ok := key.(lua.LString)
		if !ok {
			L.RaiseError("got a list inside a list, want a value, or a row such as {name = value}")
		}
		row.Names, row.Items = append(row.Names, s.text(name)), append(row.Items, withoutScore(s.toItem(L, value)))
	}
	return row
}

func withoutScore(item langs.Item) langs.Item {
	if hit, ok := item.(langs.Hit); ok {
		return hit.Node
	}
	return item
}

// toValues converts to what XQuery can hold: nodes and atoms.
func (s *session) toValues(L *lua.LState, value lua.LValue) []langs.Item {
	items := s.toItems(L, value)
	for i, item := range items {
		if _, isRow := item.(langs.Row); isRow {
			L.RaiseError("got a table with keys, want a string, number, boolean or node, or a list of them")
		}
		items[i] = withoutScore(item)
	}
	return items
}

func numberAtom(n lua.LNumber) langs.Atom {
	if sandbox.IsWhole(n) {
		return langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(int64(n), 10)}
	}
	return langs.Atom{Type: "xs:double", Value: canonicalDouble(float64(n))}
}

func canonicalDouble(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 0):
		return strings.ToUpper(strings.TrimPrefix(strconv.FormatFloat(f, 'f', -1, 64), "+"))
	case size >= 1e-6 && size < 1e6:
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return digits + "E" + strconv.Itoa(power)
}
