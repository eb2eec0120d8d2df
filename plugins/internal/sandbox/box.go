// Package sandbox runs Lua that may loop, recurse or allocate without end. A box
// reaches no file, network, process or environment, and stops a script at its limits.
//
// gopher-lua has no such limits, so three things supply them. The interpreter asks
// its context before every instruction, which is where a box looks at the clock and
// the heap (guard.go). The two operators that can allocate much in one instruction
// are compiled to calls (rewrite.go). Each library function that can run long or
// allocate much is replaced.
//
// Source and Limits come in, and Lua values or an *Error go out. Start with Box.
package sandbox

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/plugins/internal/pattern"
)

// Limits bound what a box may use.
type Limits struct {
	Time   time.Duration // for one Do
	Memory int64         // bytes held at once
	Depth  int           // nested calls
}

// Box is one Lua state. It belongs to one goroutine at a time, and needs no closing.
type Box struct {
	// Host is for the functions that the box's user adds.
	Host any

	limits  Limits
	program *Program
	global  *lua.Global
	// threads has a stack for Do, then one for each pcall under way. A stack that an
	// error went through is dropped: gopher-lua's own recovery detaches the callers'
	// upvalues, and writes a traceback with a line for every tail call ever made.
	threads []*lua.LState
	level   int   // which thread is running
	frames  int   // calls under way in the threads below it
	broken  error // why the box may not run again

	guard
	patterns map[string]*pattern.Pattern
	random   *rand.Rand
}

// New returns a box with the standard functions. Call Start to run the program.
func New(program *Program, limits Limits) *Box {
	b := &Box{limits: limits, program: program}
	b.startGuard()
	openLibraries(b.thread())
	return b
}

// Of returns the box in which a Go function was called.
func Of(L *lua.LState) *Box { return L.Context().(hook).box }

// Limits returns the box's limits.
func (b *Box) Limits() Limits { return b.limits }

// Start runs the program's main chunk. Call it inside Do.
func (b *Box) Start(L *lua.LState) {
	L.Push(L.NewFunctionFromProto(b.program.main))
	L.Push(L.NewFunction(concatenate))
	L.Push(L.NewFunction(checkKey))
	L.Push(L.NewFunction(equal))
	L.Call(3, 0)
}

// Do runs work, which may call into Lua, for at most rounds times the time limit.
// An error is an *Error, ctx's, or one given to Abort. After one, the box refuses
// all work, because the script's data may be half changed.
func (b *Box) Do(ctx context.Context, rounds int, work func(L *lua.LState)) (err error) {
	if b.broken != nil {
		return b.broken
	}
	b.begin(ctx, rounds)
	defer func() {
		if cause := recover(); cause != nil {
			err = b.explain(cause)
			b.broken, b.threads, b.global = err, nil, nil
		}
	}()
	L := b.threads[0]
	work(L)
	L.SetTop(0)
	return nil
}

// Keep counts a value that only Go refers to as part of the box's memory.
func (b *Box) Keep(value lua.LValue) { b.global.Registry.Append(value) }

// Returning reports whether what the running Go function returns goes straight to
// Do's work, as it does from "return f()" in the function that work called.
func (b *Box) Returning() bool { return b.level == 0 && frameField(b.threads[0], "ReturnBase") == 0 }

func frameField(L *lua.LState, name string) int {
	frame := reflect.ValueOf(L).Elem().FieldByName("currentFrame")
	return int(frame.Elem().FieldByName(name).Int())
}

// thread returns the stack of the current level.
func (b *Box) thread() *lua.LState {
	if b.level == len(b.threads) {
		b.threads = append(b.threads, b.newThread())
	}
	return b.threads[b.level]
}

func (b *Box) newThread() *lua.LState {
	L := lua.NewState(lua.Options{
		SkipOpenLibs:     true,
		CallStackSize:    b.limits.Depth + 1, // the innermost call may be a library's
		RegistrySize:     128,
		RegistryGrowStep: 1024,
		RegistryMaxSize:  2*maxResults + 32*b.limits.Depth,
	})
	if b.global == nil {
		b.global = L.G
	}
	L.G, L.Env, L.Panic = b.global, b.global.Global, b.throw
	L.SetContext(hook{context.Background(), b})
	return L
}

// protect calls the function at L's first index with the values after it, and pushes
// the results. It returns what the call threw, if anything. Limits are not caught.
func (b *Box) protect(L *lua.LState) (caught lua.LValue) {
	frames := frameField(L, "Idx") + 1
	if b.frames+frames > b.limits.Depth {
		b.tooDeep()
	}
	b.level, b.frames = b.level+1, b.frames+frames
	inner := b.thread()
	defer func() {
		b.level, b.frames = b.level-1, b.frames-frames
		switch cause := recover().(type) {
		case nil:
		case thrown:
			caught, b.threads = cause.value, b.threads[:b.level+1]
		default:
			panic(cause)
		}
	}()
	arguments := L.GetTop() - 1
	L.XMoveTo(inner, arguments+1)
	inner.Call(arguments, lua.MultRet)
	inner.XMoveTo(L, inner.GetTop())
	return nil
}

func (b *Box) tooDeep() {
	b.Failf("calls nest deeper than the limit of %d (plugins.depth)", b.limits.Depth)
}

// Failf ends the current Do with an *Error at the running line. pcall cannot catch it.
func (b *Box) Failf(format string, args ...any) {
	b.Abort(&Error{File: b.program.file, Line: b.Line(), Message: fmt.Sprintf(format, args...)})
}

// Abort ends the current Do with err. pcall cannot catch it.
func (b *Box) Abort(err error) { panic(aborted{err}) }

// Line returns the script's running line, or 0 if none is running.
func (b *Box) Line() int {
	for level := min(b.level, len(b.threads)-1); level >= 0; level-- {
		L := b.threads[level]
		for up := range 3 {
			if frame, ok := L.GetStack(up); ok {
				if _, err := L.GetInfo("l", frame, nil); err == nil && frame.CurrentLine > 0 {
					return frame.CurrentLine
				}
			}
		}
	}
	return 0
}
