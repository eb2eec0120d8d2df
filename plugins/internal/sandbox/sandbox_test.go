package sandbox

import (
	"context"
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"
)

var roomy = Limits{Time: time.Minute, Memory: 8 << 20, Depth: 200}

func runScript(ctx context.Context, source string, limits Limits) (*Box, error) {
	program, err := Compile("test.lua", source)
	if err != nil {
		return nil, err
	}
	b := New(program, limits)
	return b, b.Do(ctx, 1, b.Start)
}

func wantError(t *testing.T, source string, limits Limits, want string) {
	t.Helper()
	if _, err := runScript(t.Context(), source, limits); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s\ngot  %v\nwant %s", source, err, want)
	}
}

func TestLanguage(t *testing.T) {
	cases, err := os.ReadFile("testdata/language.lua")
	if err != nil {
		t.Fatal(err)
	}
	for source := range strings.Lines(string(cases)) {
		if _, err := runScript(t.Context(), source, roomy); err != nil {
			t.Errorf("%s%v", source, err)
		}
	}
}

func TestOnlyHarmlessGlobals(t *testing.T) {
	b, _ := runScript(t.Context(), "", roomy)
	var names []string
	b.global.Global.ForEach(func(name, _ lua.LValue) { names = append(names, name.String()) })
	slices.Sort(names)
	const want = "_G _VERSION assert error getmetatable ipairs math next pairs pcall rawequal rawget rawset " +
		"select setmetatable string table tonumber tostring type unpack xpcall"
	if got := strings.Join(names, " "); got != want {
		t.Errorf("got %s", got)
	}
}

func TestErrorsNameTheirLine(t *testing.T) {
	for source, want := range map[string]string{
		"\nlocal x = = 1":                           "test.lua:2: syntax error near '='",
		"\nif x then\n":                             "test.lua:2: syntax error at the end of the file",
		"\n\nbreak":                                 "test.lua:3: no loop to break",
		"\nlocal t\nreturn t.x":                     "test.lua:3: attempt to index",
		"\nreturn os.time()":                        "test.lua:2: attempt to index a nil value with key 'time': plugins have no global named os",
		"\nreturn ('a'):shout()":                    "test.lua:2: attempt to call 'shout', which is not a function",
		"\nrequire 'json'":                          "test.lua:2: attempt to call 'require', which is not a function",
		"\nfor item in {1} do end":                  "test.lua:2: a for loop needs an iterator",
		"\nerror('a\\27b')":                         "test.lua:2: a b",
		"\nerror('plain', 0)":                       "test.lua:2: plain",
		"\nerror({})":                               "test.lua:2: error raised with a table",
		"\nlocal s = ('x'):rep()":                   "test.lua:2: bad argument #2 to rep",
		"x = " + strings.Repeat("not ", 9000) + "1": "test.lua:1: nests deeper than 500 levels",
		strings.Repeat(" ", MaxSource+1):            "test.lua: is longer than the limit of 256 KB",
	} {
		wantError(t, source, roomy, want)
	}
}

func TestTimeLimit(t *testing.T) {
	limits := Limits{Time: 30 * time.Millisecond, Memory: 1 << 30, Depth: 200}
	for _, source := range []string{
		`while true do end`,
		`::again:: goto again`,
		`local function f() return f() end f()`,
		`while true do pcall(function() while true do end end) end`,
		`xpcall(function() while true do end end, function() while true do end end)`,
		`("a"):rep(60):find(("a*"):rep(30) .. "b")`,
		`("a"):rep(60):match(("a?"):rep(60) .. ("a"):rep(60) .. "b")`,
		`("a"):rep(1e5):gsub(".-.-.-b", "")`,
		`for _ in ("("):rep(1e6):gmatch("%b()") do end`,
		`local s, t = ("a"):rep(4e6), {} for i = 1, 1e4 do t[i] = s end table.sort(t)`,
		`local s = ("a"):rep(4e6) while s <= s do end`,
	} {
		wantError(t, source, limits, "test.lua:1: ran longer than the time limit of 30ms (plugins.timeout)")
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(time.Millisecond, cancel)
	b, err := runScript(ctx, `while true do pcall(string.find, ("a"):rep(60), ("a*"):rep(30) .. "b") end`, roomy)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := b.Do(t.Context(), 1, func(*lua.LState) { t.Error("a stopped box ran again") }); err == nil {
		t.Error("a stopped box gave no error")
	}
}

func TestDepthLimit(t *testing.T) {
	for _, source := range []string{
		`local function f() return 1 + f() end f()`,
		`local function f() pcall(f) end f()`,
		`local t = setmetatable({}, {__index = function(t, k) return t[k] + 1 end}) return t.x`,
		`local function f() ("a"):gsub(".", f) end f()`,
		`local function f() table.sort({1, 2}, f) end f()`,
		`local t = setmetatable({}, {__tostring = function(t) return tostring(t) .. "" end}) tostring(t)`,
		`local function f(...) return f(1, ...) end f()`,
	} {
		wantError(t, source, Limits{Time: time.Minute, Memory: 64 << 20, Depth: 50}, "(plugins.depth)")
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// The limit must hold by the garbage collector's account, not only by the box's own.
func TestMemoryLimit(t *testing.T) {
	const forever = "local t = {} for i = 1, 1e9 do "
	limits := Limits{Time: time.Minute, Memory: 2 << 20, Depth: 200}
	for _, source := range []string{
		`local s = "x" while true do s = s .. s end`,
		`local s = "x" while true do pcall(function() s = s .. s .. s .. s end) end`,
		`return ("x"):rep(1e18)`,
		`local s = ("x"):rep(1e5) return s:gsub(".", s)`,
		`local s = ("x"):rep(1e5) return ("%s"):rep(99):format(unpack(setmetatable({s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s, s}, {})))`,
		`local s, t = ("x"):rep(1e5), {} for i = 1, 1e4 do t[i] = s end table.concat(t)`,
		`local s = ("x"):rep(1e5) .. "y" local function f() s:gsub("y", f) end f()`,
		`local function f(...) f(("x"):rep(1e5), ...) end f()`,
		`local f while true do local g = f f = function() return g end end`,
		`local list while true do list = {list} end`,
		forever + `t[i] = i end`,
		forever + `local x = i for _ = 1, 20 do x = x + 0.5 end t[i] = x end`,
		forever + `t[i] = {} t[i].x = true end`,
		forever + `table.insert(t, "n" .. i) end`,
		forever + `t["n" .. i] = true t["n" .. i] = nil end`,
		forever + `t[i] = {} t[i][50000] = true t[i][50000] = nil end`,
		forever + `t[i] = ("x"):rep(1e5):gmatch("x") end`,
		forever + `t[i] = (("x"):rep(1e3) .. i):sub(1, 100) end`,
		forever + `t[i] = select(2, pcall(error, ("x"):rep(1e5))) end`,
	} {
		program, err := Compile("test.lua", source)
		if err != nil {
			t.Fatal(err)
		}
		before, b := liveHeap(), New(program, limits)
		var held int64
		err = b.Do(t.Context(), 1, func(L *lua.LState) {
			defer func() { held = liveHeap() - before }()
			b.Start(L)
		})
		if want := "test.lua:1: needs more than the memory limit of 2MB (plugins.memory)"; err == nil || err.Error() != want {
			t.Errorf("%s\ngot %v", source, err)
		}
		if held > 2*limits.Memory {
			t.Errorf("%s\nheld %d bytes", source, held)
		}
	}
}

func TestSparseListsAreBounded(t *testing.T) {
	for _, store := range []string{`t[i] = {[1e6] = true}`, `t[i] = {} t[i][1e6] = true`, `t[i] = rawset({}, 1e6, true)`} {
		wantError(t, `local t = {} for i = 1, 3 do `+store+` end error("got past the limit")`, roomy, "plugins.memory")
	}
	large := Limits{Time: time.Minute, Memory: 1 << 30, Depth: 200}
	wantError(t, `local t = {} t[2^20 - 1] = 1 t[#t + 1] = 1`, large, "a list is longer than the limit")
	wantError(t, `local t = {} t[2^20 - 1] = 1 table.insert(t, 1)`, large, "a list is longer than the limit")
}

func TestGarbageAndSharingAreFree(t *testing.T) {
	const source = `
		local s, same = ("x"):rep(1e6), {}
		for i = 1, 100 do same[i] = s local garbage = {s .. i} end`
	if _, err := runScript(t.Context(), source, roomy); err != nil {
		t.Error(err)
	}
}

func TestReturning(t *testing.T) {
	for source, want := range map[string]bool{
		`return f()`: true,
		`local function g() return f() end return g()`: true,
		`local x = f() return x`:                       false,
		`return (f())`:                                 false,
		`return pcall(f)`:                              false,
		`local function g() return f() end g()`:        false,
	} {
		program, _ := Compile("test.lua", source)
		b, got := New(program, roomy), !want
		err := b.Do(t.Context(), 1, func(L *lua.LState) {
			L.SetGlobal("f", L.NewFunction(func(*lua.LState) int { got = b.Returning(); return 0 }))
			b.Start(L)
		})
		if err != nil || got != want {
			t.Errorf("%s: got %v, %v", source, got, err)
		}
	}
}
