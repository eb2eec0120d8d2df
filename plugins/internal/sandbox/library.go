package sandbox

import (
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"
)

// Library is named functions in a fixed order. Boxes share them: a script can change
// its own table of them, but not a function.
type Library struct {
	names     []string
	functions map[string]*lua.LFunction
}

// NewLibrary returns a library of functions that find their box with Of.
func NewLibrary(functions map[string]lua.LGFunction) *Library {
	l := &Library{slices.Sorted(maps.Keys(functions)), map[string]*lua.LFunction{}}
	for name, function := range functions {
		l.functions[name] = &lua.LFunction{IsG: true, GFunction: function}
	}
	return l
}

// Function returns the function of that name, or nil.
func (l *Library) Function(name string) *lua.LFunction { return l.functions[name] }

// Table returns a new table of the functions.
func (l *Library) Table(L *lua.LState) *lua.LTable {
	return l.Fill(L.CreateTable(0, len(l.names)))
}

// Fill puts the functions into a table, and returns it.
func (l *Library) Fill(table *lua.LTable) *lua.LTable {
	for _, name := range l.names {
		table.RawSetString(name, l.functions[name])
	}
	return table
}

// borrow adds some of gopher-lua's functions: those that are quick and reach nothing.
func (l *Library) borrow(open lua.LGFunction, names string) *Library {
	L := lua.NewState(lua.Options{SkipOpenLibs: true, CallStackSize: 1, RegistrySize: 128})
	open(L)
	for name := range strings.FieldsSeq(names) {
		function := L.GetField(L.Get(-1), name).(*lua.LFunction)
		function.Env = nil
		for _, iterator := range function.Upvalues {
			iterator.Value().(*lua.LFunction).Env = nil
		}
		l.names, l.functions[name] = append(l.names, name), function
	}
	return l
}

var standard struct {
	sync.Once
	base, strings, tables, math, arithmetic *Library
}

func makeLibraries() {
	lua.MaxArrayIndex = maxIndex
	standard.base = NewLibrary(baseFunctions()).borrow(lua.OpenBase,
		"assert error getmetatable ipairs next pairs rawequal rawget select type")
	standard.strings = NewLibrary(stringFunctions())
	standard.tables = NewLibrary(tableFunctions()).borrow(lua.OpenTable, "getn maxn")
	standard.math = NewLibrary(mathFunctions()).borrow(lua.OpenMath, `abs acos asin atan atan2 ceil cos cosh
		deg exp floor fmod frexp ldexp log10 max min modf pow rad sin sinh sqrt tan tanh`)
	standard.arithmetic = NewLibrary(textArithmetic())
}

func openLibraries(L *lua.LState) {
	standard.Do(makeLibraries)
	globals := standard.base.Fill(L.G.Global)
	globals.RawSetString("_G", globals)
	globals.RawSetString("_VERSION", lua.LString(lua.LuaVersion))
	globals.RawSetString("table", standard.tables.Table(L))

	mathTable := standard.math.Table(L)
	mathTable.RawSetString("pi", lua.LNumber(math.Pi))
	mathTable.RawSetString("huge", lua.LNumber(math.Inf(1)))
	globals.RawSetString("math", mathTable)

	stringTable, meta := standard.strings.Table(L), NewTextMetatable(L)
	globals.RawSetString("string", stringTable)
	meta.RawSetString("__index", stringTable)
	L.SetMetatable(lua.LString(""), meta)
}

// NewTextMetatable returns a metatable with which text takes part in arithmetic as a
// decimal number. Left alone, gopher-lua reads "010" as eight.
func NewTextMetatable(L *lua.LState) *lua.LTable { return standard.arithmetic.Table(L) }

// StringMethod returns the function of that name in the string library, or nil.
func StringMethod(name string) *lua.LFunction { return standard.strings.Function(name) }

// Return pushes a Go function's results and returns their number.
func Return(L *lua.LState, values ...lua.LValue) int {
	for _, value := range values {
		L.Push(value)
	}
	return len(values)
}

func baseFunctions() map[string]lua.LGFunction {
	return map[string]lua.LGFunction{
		"pcall":        protectedCall,
		"xpcall":       handledCall,
		"rawset":       rawSet,
		"setmetatable": setMetatable,
		"tonumber":     toNumber,
		"tostring":     func(L *lua.LState) int { return Return(L, lua.LString(Describe(L, L.CheckAny(1)))) },
		"unpack":       unpack,
	}
}

func protectedCall(L *lua.LState) int {
	L.CheckAny(1)
	b := Of(L)
	if caught := b.protect(L); caught != nil {
		L.Push(lua.LFalse)
		L.Push(caught)
		b.checkpoint() // the message may be a long one, made by the interpreter
		return 2
	}
	L.Insert(lua.LTrue, 1)
	return L.GetTop()
}

func handledCall(L *lua.LState) int {
	handler := L.CheckFunction(2)
	L.Remove(2)
	results := protectedCall(L)
	if L.Get(1) == lua.LFalse {
		L.Insert(handler, 2)
		L.Call(1, 1)
	}
	return results
}

func rawSet(L *lua.LState) int {
	table, key := L.CheckTable(1), L.CheckAny(2)
	Of(L).storingAt(key)
	L.RawSet(table, key, L.CheckAny(3))
	return Return(L, table)
}

func setMetatable(L *lua.LState) int {
	table := L.CheckTable(1)
	L.CheckTypes(2, lua.LTNil, lua.LTTable)
	if L.GetMetaField(table, "__metatable") != lua.LNil {
		L.RaiseError("cannot change a protected metatable")
	}
	table.Metatable = L.Get(2)
	return Return(L, table)
}
