package script

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

const maxLogLines = 1000

// A session is a script at work for one search, document, output or query.
type session struct {
	script     *Script
	box        *sandbox.Box
	registered []registration
	started    bool // the file has run to its end
	logged     int

	// offer is the one in use, and functions are its callbacks. Both are nil during Load.
	offer     *Offer
	functions map[string]*lua.LFunction

	env      *langs.Env // a copy, for the script's own queries
	defaults request    // what those reach, and their switches
	returned *request   // the query that a language answered with
	compiled map[queryKey]langs.Query

	handles     *lua.LTable    // the metatable of every handle
	givenTree   *tree.Document // not the script's to pay for
	lastTree    *tree.Document
	lastWeight  *sandbox.Weight
	modifiedOf  int64 // the document whose time was last looked up
	modifiedAt  time.Time
	outputBytes int64 // how much more the running call may hand out
	rounds      int
}

var api struct {
	sync.Once
	functions, handles, nodeMethods, rowMethods, atomMethods *sandbox.Library
}

func makeAPI() {
	api.functions = sandbox.NewLibrary(map[string]lua.LGFunction{
		string(Ranker):   registrar(Ranker, "score"),
		string(View):     registrar(View, "rows"),
		string(Format):   registrar(Format, "item", "header", "footer"),
		string(Function): registrar(Function, "call"),
		string(Language): registrar(Language, "query"),
		"query":          queryStore,
		"search":         searchStore,
		"reject":         reject,
		"log":            logLine,
		"now":            now,
		"time":           luaTime,
	})
	api.handles = sandbox.NewLibrary(map[string]lua.LGFunction{"__index": handleField, "__eq": sameNode, "__len": handleLength})
	api.nodeMethods = sandbox.NewLibrary(nodeMethods())
	api.rowMethods = sandbox.NewLibrary(map[string]lua.LGFunction{"get": rowGet, "text": handleText})
	api.atomMethods = sandbox.NewLibrary(map[string]lua.LGFunction{"text": handleText})
}

func (sc *Script) newSession(offer *Offer) *session {
	api.Do(makeAPI)
	s := &session{script: sc, offer: offer, box: sandbox.New(sc.program, sc.limits)}
	s.box.Host = s
	return s
}

func sessionOf(L *lua.LState) *session { return sandbox.Of(L).Host.(*session) }

// start runs the file.
func (s *session) start(L *lua.LState) {
	L.SetGlobal("xmledge", api.functions.Table(L))
	L.SetGlobal("print", api.functions.Function("log"))
	s.handles = api.handles.Fill(sandbox.NewTextMetatable(L))
	s.box.Keep(s.handles)
	s.box.Start(L)
	s.started = true
}

// open starts a session in which to use the offer.
func (o *Offer) open(ctx context.Context, env *langs.Env) (*session, error) {
	s := o.script.newSession(o)
	if err := s.box.Do(ctx, 1, s.start); err != nil {
		return nil, err
	}
	if s.functions = s.find(o.Kind, o.Name); s.functions == nil {
		return nil, o.Errorf("the %s %q was not registered this time", o.Kind, o.Name)
	}
	s.env = new(*env)
	s.env.Memory = min(env.Budget(), o.script.limits.Memory)
	return s, nil
}

// do runs one call of the offer, with rounds times its usual allowance.
func (s *session) do(ctx context.Context, rounds int, work func(L *lua.LState)) error {
	s.rounds, s.outputBytes = rounds, s.script.limits.Memory*int64(rounds)
	err := s.box.Do(ctx, rounds, work)
	if fault, ok := err.(*sandbox.Error); ok && fault.Line == 0 && fault.File == s.script.File {
		fault.Line = s.offer.Line
	}
	return err
}

// call calls a function of one result. The arguments must be cheap: until they are on
// the stack, they are not measured.
func call(L *lua.LState, function *lua.LFunction, arguments ...lua.LValue) lua.LValue {
	L.Push(function)
	L.Call(sandbox.Return(L, arguments...), 1)
	return L.Get(-1)
}

func isOutOfTime(err error) bool {
	fault, ok := errors.AsType[*sandbox.Error](err)
	return ok && fault.OutOfTime
}

func logLine(L *lua.LState) int {
	s := sessionOf(L)
	if s.offer != nil && !s.started || s.logged > maxLogLines {
		return 0 // what the file logs as it runs was shown by Load
	}
	parts := make([]string, L.GetTop())
	for i := range parts {
		s.box.Poll()
		parts[i] = sandbox.Printable(sandbox.Describe(L, L.Get(i+1)))
	}
	if s.logged++; s.logged > maxLogLines {
		parts = []string{fmt.Sprintf("has logged %d lines; the rest are dropped", maxLogLines)}
	}
	s.script.log(fmt.Sprintf("%s:%d: %s", s.script.File, s.box.Line(), sandbox.Printable(strings.Join(parts, " "))))
	return 0
}
