package script

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

const (
	handleBytes = 128
	recordBytes = 48
	treeBytes   = 2048
)

// A handle is how Lua refers to an item, which is not copied.
type handle interface {
	sandbox.Texter
	item() langs.Item
	// field returns nil, not lua.LNil, for a name that it does not know.
	field(L *lua.LState, s *session, name string) lua.LValue
}

func (s *session) wrap(h handle) lua.LValue {
	s.box.Reserve(handleBytes)
	return &lua.LUserData{Value: h, Metatable: s.handles}
}

// toHandle returns any item as a handle.
func (s *session) toHandle(item langs.Item) lua.LValue {
	switch item := item.(type) {
	case tree.Node:
		return s.wrapNode(item)
	case langs.Hit:
		return s.wrap(&hitHandle{nodeHandle: nodeHandle{item.Node, s.weigh(item.Node)}, score: item.Score, snippet: item.Snippet, marks: item.Marks, fields: item.Fields})
	case langs.Row:
		return s.wrap(&rowHandle{row: item, weight: s.weighRow(item)})
	case langs.Atom:
		return s.wrap(&atomHandle{item})
	}
	return s.wrap(&atomHandle{langs.Atom{Type: "xs:string", Value: item.String()}})
}

func (s *session) wrapNode(node tree.Node) lua.LValue {
	return s.wrap(&nodeHandle{node, s.weigh(node)})
}

// weigh returns the memory that a handle on a constructed node keeps alive: its whole tree.
func (s *session) weigh(node tree.Node) *sandbox.Weight {
	document := node.Document()
	if document.Stored() {
		return nil
	}
	if document != s.lastTree {
		size := treeBytes + int64(len(document.Text(0))) + recordBytes*int64(len(document.Block(0).Records))
		if document == s.givenTree {
			size = 0
		}
		s.box.Reserve(size)
		s.lastTree, s.lastWeight = document, &sandbox.Weight{Bytes: size}
	}
	return s.lastWeight
}

func (s *session) weighRow(row langs.Row) *sandbox.Weight {
	size := itemBytes * int64(len(row.Items))
	for _, item := range row.Items {
		if atom, ok := item.(langs.Atom); ok {
			size += int64(len(atom.Value))
		}
	}
	s.box.Reserve(size)
	return &sandbox.Weight{Bytes: size}
}

// self returns the handle on which a method was called.
func self[H any](L *lua.LState) H {
	var h H
	data, ok := L.Get(1).(*lua.LUserData)
	if ok {
		h, ok = data.Value.(H)
	}
	if !ok {
		L.RaiseError("call a method with a colon, as in node:text()")
	}
	return h
}

// handleField is __index. A handle also has the methods of its text.
func handleField(L *lua.LState) int {
	name := lua.LVAsString(L.Get(2))
	value := self[handle](L).field(L, sessionOf(L), name)
	if value == nil {
		value = method(sandbox.StringMethod(name))
	}
	if value == nil {
		value = lua.LNil
	}
	return sandbox.Return(L, value)
}

func method(function *lua.LFunction) lua.LValue {
	if function == nil {
		return nil
	}
	return function
}

func handleText(L *lua.LState) int {
	return sandbox.Return(L, lua.LString(self[handle](L).Text(sandbox.Of(L))))
}

func handleLength(L *lua.LState) int {
	return sandbox.Return(L, lua.LNumber(len(self[handle](L).Text(sandbox.Of(L)))))
}

// hitHandle is a hit, which also answers for its node.
type hitHandle struct {
	nodeHandle
	score   float64
	snippet string
	marks   [][2]int
	fields  []langs.Field
	terms   func() []langs.TermStats // only while a ranker scores the hit
}

func (h *hitHandle) item() langs.Item {
	return langs.Hit{Node: h.node, Score: h.score, Snippet: h.snippet, Marks: h.marks, Fields: h.fields}
}

func (h *hitHandle) field(L *lua.LState, s *session, name string) lua.LValue {
	switch {
	case name == "node":
		return s.wrap(&h.nodeHandle)
	case name == "score":
		return lua.LNumber(h.score)
	case name == "snippet" && h.terms == nil:
		return lua.LString(h.snippet)
	case name == "terms" && h.terms != nil:
		return s.termList(L, h.terms())
	case name == "marks":
		return s.markList(L, h.marks)
	case name == "fields":
		return s.fieldTable(L, h.fields)
	}
	return h.nodeHandle.field(L, s, name)
}

func (s *session) termList(L *lua.LState, terms []langs.TermStats) lua.LValue {
	list := pushList(L)
	for _, stats := range terms {
		term, positions := L.CreateTable(0, 4), L.CreateTable(4, 1)
		s.box.Append(list, term)
		term.RawSetString("term", lua.LString(stats.Term))
		term.RawSetString("frequency", lua.LNumber(stats.Frequency))
		term.RawSetString("document_frequency", lua.LNumber(stats.DocumentFrequency))
		term.RawSetString("positions", positions)
		for _, position := range stats.Positions {
			s.box.Append(positions, lua.LNumber(position))
		}
	}
	return list
}

func (s *session) markList(L *lua.LState, marks [][2]int) lua.LValue {
	list := pushList(L)
	for _, mark := range marks {
		ends := L.CreateTable(2, 1)
		ends.Append(lua.LNumber(mark[0] + 1))
		ends.Append(lua.LNumber(mark[1]))
		s.box.Append(list, ends)
	}
	return list
}

func (s *session) fieldTable(L *lua.LState, fields []langs.Field) lua.LValue {
	table := pushList(L)
	for _, field := range fields {
		table.RawSetString(field.Name, s.stringList(L, field.Values))
	}
	return table
}

func (s *session) stringList(L *lua.LState, texts []string) lua.LValue {
	list := pushList(L)
	for _, text := range texts {
		s.box.Append(list, s.box.Copy(text))
	}
	L.Pop(1)
	return list
}

// atomHandle is a value on its way to a format, with its type and its exact text.
type atomHandle struct{ atom langs.Atom }

func (h *atomHandle) Text(*sandbox.Box) string { return h.atom.Value }
func (h *atomHandle) item() langs.Item         { return h.atom }

func (h *atomHandle) field(_ *lua.LState, _ *session, name string) lua.LValue {
	if name == "type" {
		return lua.LString(h.atom.Type)
	}
	return method(api.atomMethods.Function(name))
}

type rowHandle struct {
	row    langs.Row
	weight *sandbox.Weight
}

func (h *rowHandle) Text(box *sandbox.Box) string { return string(box.Copy(h.row.String())) }
func (h *rowHandle) item() langs.Item             { return h.row }

func (h *rowHandle) field(L *lua.LState, s *session, name string) lua.LValue {
	switch name {
	case "type":
		return lua.LString("row")
	case "columns":
		return s.stringList(L, h.row.Names)
	}
	if function := api.rowMethods.Function(name); function != nil {
		return function
	}
	return h.get(s, name)
}

func (h *rowHandle) get(s *session, name string) lua.LValue {
	switch i := slices.Index(h.row.Names, name); {
	case i < 0 || h.row.Items[i] == nil:
		return lua.LNil
	case s.offer.Kind == Format:
		return s.toHandle(h.row.Items[i])
	default:
		return s.toLua(h.row.Items[i])
	}
}

func rowGet(L *lua.LState) int {
	return sandbox.Return(L, self[*rowHandle](L).get(sessionOf(L), L.CheckString(2)))
}
