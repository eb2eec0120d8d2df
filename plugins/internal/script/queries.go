package script

import (
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

const maxQueryText = 1 << 20

// A request is a query that a script makes.
type request struct {
	language, text string
	options        langs.Options
	variables      map[string][]langs.Item
	context        langs.Item
	within         []tree.Node
}

// newRequest starts a request from the text at index n.
func (s *session) newRequest(L *lua.LState, language string, n int) *request {
	if s.env == nil {
		L.RaiseError("a query cannot run while the file loads: run it inside a registered function")
	}
	r := new(s.defaults)
	r.language, r.text = language, s.text(lua.LString(sandbox.CheckText(L, n)))
	if len(r.text) > maxQueryText {
		L.RaiseError("the query is longer than the limit of %d bytes", maxQueryText)
	}
	return r
}

// readQuery reads text, variables and options, from index n on.
func (s *session) readQuery(L *lua.LState, n int) *request {
	defer func(before int64) { s.outputBytes = before }(s.outputBytes) // a query's inputs die with it
	r := s.newRequest(L, "xquery", n)
	if table := L.OptTable(n+1, nil); table != nil {
		r.variables = map[string][]langs.Item{}
		for name, value := range entries(table) {
			r.variables[string(typed[lua.LString](L, "a variable's name", name))] = untyped(s.toValues(L, value))
		}
		r.options.Variables = slices.Sorted(maps.Keys(r.variables))
	}
	s.readOptions(L, r, n+2)
	return r
}

// untyped makes strings compare as text with text, and as numbers with numbers, like --var.
func untyped(items []langs.Item) []langs.Item {
	for i, item := range items {
		if atom, ok := item.(langs.Atom); ok && atom.Type == "xs:string" {
			items[i] = langs.Untyped(atom.Value)
		}
	}
	return items
}

func (s *session) readOptions(L *lua.LState, r *request, n int) {
	table := L.OptTable(n, nil)
	if table == nil {
		return
	}
	texts := map[string]*string{"lang": &r.language, "rank": &r.options.Rank, "unit": &r.options.Unit, "stem": &r.options.Stem}
	for key, value := range entries(table) {
		switch option := key.String(); {
		case texts[option] != nil:
			*texts[option] = string(typed[lua.LString](L, option, value))
		case option == "limit":
			r.options.Limit = count(L, option, value)
		case option == "any":
			r.options.Any = bool(typed[lua.LBool](L, option, value))
		case option == "within":
			r.within = s.toNodes(L, value)
		default:
			L.RaiseError("unknown option %.70q: choose from any, lang, limit, rank, stem, unit, within", option)
		}
	}
}

func (s *session) toNodes(L *lua.LState, value lua.LValue) []tree.Node {
	nodes := []tree.Node{}
	for _, item := range s.toValues(L, value) {
		node, ok := item.(tree.Node)
		if !ok {
			L.RaiseError("within: want a node or a list of nodes")
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func queryStore(L *lua.LState) int {
	s := sessionOf(L)
	return s.answer(L, s.readQuery(L, 1))
}

func searchStore(L *lua.LState) int {
	s := sessionOf(L)
	before := s.outputBytes
	r := s.newRequest(L, "keyword", 1)
	s.readOptions(L, r, 2)
	s.outputBytes = before
	return s.answer(L, r)
}

func (s *session) readNodeQuery(L *lua.LState) *request {
	node, r := selfNode(L), s.readQuery(L, 2)
	r.context, r.within = node, nil
	return r
}

func queryNode(L *lua.LState) int {
	s := sessionOf(L)
	return s.answer(L, s.readNodeQuery(L))
}

// valueOfQuery returns a query's first item, or its text if it is a node.
func valueOfQuery(L *lua.LState) int {
	s, first := sessionOf(L), lua.LNil
	r := s.readNodeQuery(L)
	r.options.Limit = 1
	s.run(L, r, func(item langs.Item) { first = s.toLua(item) })
	if first.Type() == lua.LTUserData {
		text, _ := s.box.Text(first)
		first = lua.LString(text)
	}
	return sandbox.Return(L, first)
}

// answer returns a request's results as a list. If a language would only pass that
// list on, the request is kept instead, and runs once the language has returned.
func (s *session) answer(L *lua.LState, r *request) int {
	if s.offer.Kind == Language && s.box.Returning() {
		s.returned = r
		return 0
	}
	list := pushList(L)
	s.run(L, r, func(item langs.Item) { s.box.Append(list, s.toLua(item)) })
	return 1
}
