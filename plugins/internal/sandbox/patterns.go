package sandbox

import (
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"xmledge/plugins/internal/pattern"
)

const (
	patternsKept       = 64
	longestPatternKept = 200
	// matcherBytes is what a compiled pattern takes for each byte of its text, at most.
	matcherBytes = 128
)

// A search is a pattern at work on one subject.
type search struct {
	*pattern.Matcher
	box      *Box
	subject  string
	anchored bool
}

func newSearch(L *lua.LState, subject, text string) search {
	b := Of(L)
	compiled := b.patterns[text]
	if compiled == nil {
		var err error
		if compiled, err = pattern.Compile(text); err != nil {
			L.RaiseError("%v", err)
		}
		b.keepPattern(text, compiled)
	}
	return search{compiled.Matcher(subject, b.Poll), b, subject, compiled.Anchored()}
}

func (b *Box) keepPattern(text string, compiled *pattern.Pattern) {
	if b.patterns == nil || len(b.patterns) == patternsKept {
		b.patterns = map[string]*pattern.Pattern{}
	}
	if len(text) <= longestPatternKept {
		b.patterns[text] = compiled
	}
}

func (s search) value(span pattern.Span) lua.LValue {
	if span.End < 0 {
		return lua.LNumber(span.Start + 1)
	}
	return s.box.Copy(s.subject[span.Start:span.End])
}

// results returns the captures, or the whole match if there are none.
func (s search) results() []pattern.Span {
	if len(s.Captures) == 0 {
		return []pattern.Span{s.Whole}
	}
	return s.Captures
}

func (s search) push(L *lua.LState, spans []pattern.Span) int {
	for _, span := range spans {
		L.Push(s.value(span))
	}
	return len(spans)
}

// start returns the offset that the third argument names.
func start(L *lua.LState, subject string) int {
	return min(max(place(subject, optInt(L, 3, 1))-1, 0), len(subject))
}

func stringFind(L *lua.LState) int {
	subject, text := CheckText(L, 1), CheckText(L, 2)
	from := start(L, subject)
	if L.ToBool(4) || !strings.ContainsAny(text, "^$*+?.([%-") {
		if at := strings.Index(subject[from:], text); at >= 0 {
			return Return(L, lua.LNumber(from+at+1), lua.LNumber(from+at+len(text)))
		}
	} else if s := newSearch(L, subject, text); s.Find(from) {
		return Return(L, lua.LNumber(s.Whole.Start+1), lua.LNumber(s.Whole.End)) + s.push(L, s.Captures)
	}
	return Return(L, lua.LNil)
}

func stringMatch(L *lua.LState) int {
	subject := CheckText(L, 1)
	if s := newSearch(L, subject, CheckText(L, 2)); s.Find(start(L, subject)) {
		return s.push(L, s.results())
	}
	return Return(L, lua.LNil)
}

func stringGmatch(L *lua.LState) int {
	subject, text := CheckText(L, 1), CheckText(L, 2)
	if strings.HasPrefix(text, "^") {
		text = "%" + text // an anchor would stop the iteration, so Lua reads it as itself
	}
	s, from := newSearch(L, subject, text), 0
	next := func(L *lua.LState) int {
		if !s.Find(from) {
			return Return(L, lua.LNil)
		}
		from = s.Next()
		return s.push(L, s.results())
	}
	weight := &struct{ *Weight }{&Weight{int64(len(text)) * matcherBytes}}
	// The upvalues show measure what next holds.
	return Return(L, L.NewClosure(next, L.Get(1), &lua.LUserData{Value: weight}))
}

func stringGsub(L *lua.LState) int {
	subject := CheckText(L, 1)
	s := newSearch(L, subject, CheckText(L, 2))
	replace, most, count := s.replacer(L), optInt(L, 4, math.MaxInt32), 0
	if s.anchored {
		most = min(most, 1)
	}
	result := s.box.Build(func(w *Builder) {
		copied := 0
		for from := 0; count < most && s.Find(from); from = s.Next() {
			w.Add(subject[copied:s.Whole.Start])
			replace(w)
			copied, count = s.Whole.End, count+1
		}
		w.Add(subject[copied:])
	})
	return Return(L, result, lua.LNumber(count))
}

// replacer returns what writes gsub's replacement for the last match.
func (s search) replacer(L *lua.LState) func(*Builder) {
	switch replacement := L.Get(3).(type) {
	case *lua.LTable:
		return func(w *Builder) { s.addValue(L, w, L.GetTable(replacement, s.value(s.results()[0]))) }
	case *lua.LFunction:
		return func(w *Builder) {
			L.Push(replacement)
			L.Call(s.push(L, s.results()), 1)
			s.addValue(L, w, L.Get(-1))
			L.Pop(1)
		}
	}
	template := CheckText(L, 3)
	return func(w *Builder) { s.expand(L, w, template) }
}

func (s search) addValue(L *lua.LState, w *Builder, value lua.LValue) {
	text, ok := s.box.Text(value)
	if lua.LVIsFalse(value) {
		text = s.subject[s.Whole.Start:s.Whole.End]
	} else if !ok {
		L.RaiseError("invalid replacement value (a %s)", value.Type())
	}
	w.Add(text)
}

func (s search) expand(L *lua.LState, w *Builder, template string) {
	for {
		plain, rest, _ := strings.Cut(template, "%")
		if w.Add(plain); rest == "" {
			return
		}
		switch capture := int(rest[0]) - '0'; {
		case capture < 0 || capture > 9:
			w.Add(rest[:1])
		case capture == 0:
			w.Add(s.subject[s.Whole.Start:s.Whole.End])
		case capture <= len(s.results()):
			s.addValue(L, w, s.value(s.results()[capture-1]))
		default:
			L.RaiseError("invalid capture index %%%d in the replacement", capture)
		}
		template = rest[1:]
	}
}
