package script

import (
	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

type nodeHandle struct {
	node   tree.Node
	weight *sandbox.Weight
}

// nodeHolder is the handle of a node or a hit.
type nodeHolder interface{ held() tree.Node }

func (h *nodeHandle) held() tree.Node  { return h.node }
func (h *nodeHandle) item() langs.Item { return h.node }

func (h *nodeHandle) Text(box *sandbox.Box) string {
	if h.node.Record().Next >= 0 { // it ends in its own block, so it is not huge
		return string(box.Copy(h.node.String()))
	}
	return string(box.Build(func(w *sandbox.Builder) {
		for piece := range h.node.Texts() {
			w.Add(piece)
		}
	}))
}

func (h *nodeHandle) field(_ *lua.LState, s *session, name string) lua.LValue {
	if function := api.nodeMethods.Function(name); function != nil {
		return function
	}
	switch n := h.node; name {
	case "name":
		return stringOrNil(n.Name().Local)
	case "prefix":
		return stringOrNil(n.Name().Prefix)
	case "namespace":
		return stringOrNil(n.Name().Space)
	case "type":
		return lua.LString(n.Kind().String())
	case "depth":
		return lua.LNumber(n.Path().Depth)
	}
	if h.node.Document().Stored() {
		return s.storedField(h.node, name)
	}
	return nil
}

func stringOrNil(text string) lua.LValue {
	if text == "" {
		return lua.LNil
	}
	return lua.LString(text)
}

// storedField returns the fields that a constructed node lacks.
func (s *session) storedField(n tree.Node, name string) lua.LValue {
	switch name {
	case "file":
		return lua.LString(n.Document().File)
	case "line":
		return lua.LNumber(n.Line())
	case "label":
		return lua.LString(n.Label().String())
	case "path":
		_, path := n.Address()
		return lua.LString(path)
	case "modified":
		return s.modified(n.Document())
	}
	return nil
}

func nodeMethods() map[string]lua.LGFunction {
	return map[string]lua.LGFunction{
		"text":       handleText,
		"xml":        nodeXML,
		"attr":       nodeAttr,
		"attributes": nodeAttributes,
		"parent":     nodeParent,
		"children":   nodeChildren,
		"query":      queryNode,
		"value":      valueOfQuery,
	}
}

func selfNode(L *lua.LState) tree.Node { return self[nodeHolder](L).held() }

func sameNode(L *lua.LState) int {
	left, isNode := self[handle](L).(nodeHolder)
	right, isNodeToo := L.CheckUserData(2).Value.(nodeHolder)
	return sandbox.Return(L, lua.LBool(isNode && isNodeToo && left.held().Is(right.held())))
}

func nodeXML(L *lua.LState) int {
	node, box := selfNode(L), sandbox.Of(L)
	return sandbox.Return(L, box.Build(func(w *sandbox.Builder) {
		if err := node.WriteXML(w); err != nil {
			box.Abort(err)
		}
	}))
}

// nodeAttr prefers the attribute whose name is written so, to one with that local name.
func nodeAttr(L *lua.LState) int {
	node, wanted := selfNode(L), L.CheckString(2)
	var found tree.Node
	for attribute := range node.Attributes() {
		if name := attribute.Name(); name.String() == wanted || name.Local == wanted && !found.Valid() {
			found = attribute
		}
	}
	if !found.Valid() {
		return sandbox.Return(L, lua.LNil)
	}
	return sandbox.Return(L, sandbox.Of(L).Copy(found.String()))
}

func nodeAttributes(L *lua.LState) int {
	node, table := selfNode(L), pushList(L)
	for attribute := range node.Attributes() {
		table.RawSetString(attribute.Name().String(), sandbox.Of(L).Copy(attribute.String()))
	}
	return 1
}

func nodeParent(L *lua.LState) int {
	if parent, ok := selfNode(L).Parent(); ok {
		return sandbox.Return(L, sessionOf(L).wrapNode(parent))
	}
	return sandbox.Return(L, lua.LNil)
}

func nodeChildren(L *lua.LState) int {
	s, node, wanted := sessionOf(L), selfNode(L), L.OptString(2, "")
	list := pushList(L)
	for child := range node.Children() {
		s.box.Poll()
		if path := child.Path(); path.Kind == tree.Element && (wanted == "" || path.Name.Local == wanted || path.Name.Prefix != "" && path.Name.String() == wanted) {
			s.box.Append(list, s.wrapNode(child))
		}
	}
	return 1
}
