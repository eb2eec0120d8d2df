package sandbox

import (
	"cmp"
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"
)

// UnknownGlobals returns an *Error at the first use of each global that the program
// reads and never sets, and that is neither standard nor among those given.
func (p *Program) UnknownGlobals(given ...string) (warnings []error) {
	firstRead, set := map[string]int{}, map[string]bool{}
	eachGlobal(p.main, func(name string, line int, sets bool) {
		if sets {
			set[name] = true
		} else {
			firstRead[name] = min(line, cmp.Or(firstRead[name], line))
		}
	})
	standard := New(p, Limits{Depth: 1}).global.Global
	byLine := func(a, b string) int { return cmp.Or(firstRead[a]-firstRead[b], cmp.Compare(a, b)) }
	for _, name := range slices.SortedFunc(maps.Keys(firstRead), byLine) {
		if !set[name] && !slices.Contains(given, name) && standard.RawGetString(name) == lua.LNil {
			warnings = append(warnings, &Error{File: p.file, Line: firstRead[name], Message: "warning: plugins have no global named " + name})
		}
	}
	return warnings
}

func eachGlobal(function *lua.FunctionProto, visit func(name string, line int, sets bool)) {
	for i, instruction := range function.Code {
		if op := int(instruction >> opcodeShift); op == lua.OP_GETGLOBAL || op == lua.OP_SETGLOBAL {
			visit(function.Constants[instruction&constantMask].String(), function.DbgSourcePositions[i], op == lua.OP_SETGLOBAL)
		}
	}
	for _, inner := range function.FunctionPrototypes {
		eachGlobal(inner, visit)
	}
}
