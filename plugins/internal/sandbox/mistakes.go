package sandbox

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// reword improves on what the interpreter says of the commonest mistakes, which names nothing.
func reword(L *lua.LState, message string) string {
	switch {
	case message == "attempt to call a non-function object":
		return badCall(L, message)
	case strings.HasPrefix(message, "attempt to index a non-table object("):
		return badIndex(L, message)
	case strings.HasPrefix(message, "attempt to compare") && strings.Contains(message, "userdata"):
		return message + ": order a node by tonumber(node) or node:text()"
	case message == "__len undefined":
		return "attempt to take the length of a value that has none, such as nil"
	}
	return message
}

// running returns the Lua function under way, or nil, and the place of its current instruction.
func running(L *lua.LState) (*lua.FunctionProto, int) {
	frame, ok := L.GetStack(0)
	if !ok {
		return nil, 0
	}
	value, _ := L.GetInfo("f", frame, nil)
	if function, ok := value.(*lua.LFunction); ok && !function.IsG {
		return function.Proto, frameField(L, "Pc") - 1
	}
	return nil, 0
}

func badCall(L *lua.LState, message string) string {
	function, pc := running(L)
	if function == nil {
		return message
	}
	if int(function.Code[pc]>>opcodeShift) == lua.OP_TFORLOOP {
		return "a for loop needs an iterator: go through a list with: for _, item in ipairs(list)"
	}
	for _, call := range function.DbgCalls {
		if call.Pc == pc && call.Name != "?" {
			return fmt.Sprintf("attempt to call '%s', which is not a function", call.Name)
		}
	}
	return message
}

// badIndex names the global that the instruction before has read, if it is what was indexed.
func badIndex(L *lua.LState, message string) string {
	const targetShift, targetMask, sourceMask = 18, 0xff, 0x1ff
	kind, key, _ := strings.Cut(strings.TrimPrefix(message, "attempt to index a non-table object("), ") ")
	message = "attempt to index a " + kind + " value " + key
	function, pc := running(L)
	if function == nil || pc < 1 || kind != "nil" {
		return message
	}
	before, index := function.Code[pc-1], function.Code[pc]
	reads := int(index>>opcodeShift) == lua.OP_GETTABLEKS || int(index>>opcodeShift) == lua.OP_SELF
	if !reads || int(before>>opcodeShift) != lua.OP_GETGLOBAL || before>>targetShift&targetMask != index&sourceMask {
		return message
	}
	name := function.Constants[before&constantMask].String()
	if message += ": plugins have no global named " + name; name == "os" {
		message += "; for times there are xmledge.now() and xmledge.time(text)"
	}
	return message
}
