package script

import (
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"xmledge/plugins/internal/sandbox"
)

const (
	maxName    = 64
	maxOffers  = 1000
	maxColumns = 1000
)

type registration struct {
	offer     *Offer
	functions map[string]*lua.LFunction
}

func (s *session) find(kind Kind, name string) map[string]*lua.LFunction {
	for _, r := range s.registered {
		if r.offer.Kind == kind && r.offer.Name == name {
			return r.functions
		}
	}
	return nil
}

// NameRule says which names ValidName accepts.
const NameRule = "a name is a letter, then letters, digits, '-' and '_'"

// ValidName reports whether a name can follow a flag, and lua: in a query.
func ValidName(name string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return name != "" && len(name) <= maxName && strings.Contains(letters, name[:1]) &&
		strings.Trim(name, letters+"0123456789-_") == ""
}

// registrar returns xmledge.KIND. Its second argument is the first of the callbacks,
// or a table of callbacks and options.
func registrar(kind Kind, callbacks ...string) lua.LGFunction {
	return func(L *lua.LState) int {
		s := sessionOf(L)
		r := registration{s.newOffer(L, kind), map[string]*lua.LFunction{}}
		L.CheckTypes(2, lua.LTFunction, lua.LTTable)
		if definition, ok := L.Get(2).(*lua.LTable); ok {
			r.read(L, definition, callbacks)
		} else {
			r.functions[callbacks[0]] = L.CheckFunction(2)
		}
		r.check(L, callbacks[0])
		for _, function := range r.functions {
			s.box.Keep(function)
		}
		s.registered = append(s.registered, r)
		return 0
	}
}

func (s *session) newOffer(L *lua.LState, kind Kind) *Offer {
	name := L.CheckString(1)
	switch {
	case s.started:
		L.RaiseError("xmledge.%s may be called only while the file loads", kind)
	case !ValidName(name):
		L.RaiseError("bad name %.70q: %s", name, NameRule)
	case s.find(kind, name) != nil:
		L.RaiseError("the %s %q is registered twice", kind, name)
	case len(s.registered) == maxOffers:
		L.RaiseError("a file may register at most %d things", maxOffers)
	}
	return &Offer{Kind: kind, Name: name, Line: s.box.Line(), script: s.script}
}

func (r registration) read(L *lua.LState, definition *lua.LTable, callbacks []string) {
	o := r.offer
	for key, value := range entries(definition) {
		switch field := key.String(); {
		case slices.Contains(callbacks, field):
			r.functions[field] = typed[*lua.LFunction](L, field, value)
		case field == "best" && o.Kind == Ranker:
			o.best = count(L, field, value)
		case field == "columns" && o.Kind == View:
			o.columns = columnNames(L, typed[*lua.LTable](L, field, value))
		case field == "lists" && o.Kind == Function:
			o.lists = bool(typed[lua.LBool](L, field, value))
		default:
			L.RaiseError("a %s has no field %.70q", o.Kind, field)
		}
	}
	if r.functions[callbacks[0]] == nil {
		L.RaiseError("a %s needs the function %q", o.Kind, callbacks[0])
	}
}

func (r registration) check(L *lua.LState, callback string) {
	if L.GetTop() > 2 {
		L.RaiseError("too many arguments: put options in a table with the function, as in {%s = function ... end, ...}", callback)
	}
	if r.offer.Kind == View && len(r.offer.columns) == 0 {
		L.RaiseError(`a view needs columns, as in {columns = {"file", "title"}, rows = function ... end}`)
	}
}

// typed returns the value of a field, which must have a type.
func typed[T lua.LValue](L *lua.LState, field string, value lua.LValue) T {
	result, ok := value.(T)
	if !ok {
		L.RaiseError("%s: got a %s, want a %s", field, value.Type(), result.Type())
	}
	return result
}

func count(L *lua.LState, field string, value lua.LValue) int {
	n := typed[lua.LNumber](L, field, value)
	if !sandbox.IsWhole(n) || n < 0 || n > math.MaxInt32 {
		L.RaiseError("%s: got %v, want a whole number from 0", field, n)
	}
	return int(n)
}

func columnNames(L *lua.LState, list *lua.LTable) []string {
	if list.Len() > maxColumns {
		L.RaiseError("columns: a view may have at most %d", maxColumns)
	}
	names := make([]string, list.Len())
	for i := range names {
		names[i] = string(typed[lua.LString](L, "columns", list.RawGetInt(i+1)))
		if names[i] == "" || len(names[i]) > 2*maxName || slices.Contains(names[:i], names[i]) {
			L.RaiseError("columns: %.70q is empty, too long or repeated", names[i])
		}
	}
	return names
}
