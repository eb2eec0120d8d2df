package sandbox

import (
	"reflect"

	lua "github.com/yuin/gopher-lua"
)

// Weight is memory outside Lua that a userdata keeps alive. The struct that the
// userdata's Value points to refers to it by a *Weight field. It is counted once.
type Weight struct{ Bytes int64 }

const (
	// numberPage is the unit in which gopher-lua allocates numbers: one live number
	// keeps its whole page.
	numberPage = 256
	// sharedString is the length from which equal references to a string count once.
	sharedString = 64
	mapHeader    = 48
	mapMinSlots  = 8
)

// A scale adds up what the interpreter's values hold. It works by reflection because
// much of that is private: the stack, a list's empty places, a table's deleted keys.
type scale struct {
	total    int64
	seen     map[uintptr]struct{}
	pages    map[uintptr]struct{}
	lastPage uintptr
	waiting  []reflect.Value
	luaTypes map[reflect.Type]bool
}

// measure returns the bytes that threads can reach, or something more than enough
// if that is more than enough.
func measure(threads []*lua.LState, enough int64) int64 {
	s := scale{seen: map[uintptr]struct{}{}, pages: map[uintptr]struct{}{}, luaTypes: map[reflect.Type]bool{}}
	s.add(reflect.ValueOf(threads))
	for len(s.waiting) > 0 && s.total <= enough {
		last := len(s.waiting) - 1
		next := s.waiting[last]
		s.waiting = s.waiting[:last]
		s.total += int64(next.Type().Size())
		s.add(next)
	}
	return s.total
}

// add counts what v refers to, but not v itself.
func (s *scale) add(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		if v.Len() < sharedString || first(s.seen, v.Pointer()) {
			s.total += int64(v.Len())
		}
	case reflect.Pointer:
		s.addPointer(v)
	case reflect.Interface:
		s.addInterface(v)
	case reflect.Slice:
		s.addSlice(v)
	case reflect.Map:
		s.addMap(v)
	case reflect.Struct:
		for i := range v.NumField() {
			s.add(v.Field(i))
		}
	}
}

func first(seen map[uintptr]struct{}, address uintptr) bool {
	before := len(seen)
	seen[address] = struct{}{}
	return len(seen) > before
}

func (s *scale) addPointer(v reflect.Value) {
	switch {
	case v.IsNil():
	case s.belongsToLua(v.Type()):
		if first(s.seen, v.Pointer()) {
			s.waiting = append(s.waiting, v.Elem())
		}
	case v.Type() == reflect.TypeFor[*Weight]() && first(s.seen, v.Pointer()):
		s.total += v.Elem().Field(0).Int()
	}
}

// belongsToLua reports whether a type of pointer leads to the script's own data.
func (s *scale) belongsToLua(t reflect.Type) bool {
	belongs, known := s.luaTypes[t]
	if !known {
		belongs = t.Elem().PkgPath() == reflect.TypeFor[lua.LTable]().PkgPath() &&
			t.Elem().Size() > 0 && t != reflect.TypeFor[*lua.FunctionProto]()
		s.luaTypes[t] = belongs
	}
	return belongs
}

func (s *scale) addInterface(v reflect.Value) {
	switch content := v.Elem(); content.Kind() {
	case reflect.Float64:
		//lint:ignore SA1019 nothing else gives a boxed number's address, and a wrong one only skews an estimate
		page := v.InterfaceData()[1] / numberPage
		if page != s.lastPage && first(s.pages, page) {
			s.total += numberPage
		}
		s.lastPage = page
	case reflect.String:
		s.total += int64(content.Type().Size())
		s.add(content)
	case reflect.Pointer:
		if v.NumMethod() > 0 {
			s.addPointer(content)
		} else if !content.IsNil() { // a userdata's Value
			s.waiting = append(s.waiting, content.Elem())
		}
	}
}

func (s *scale) addSlice(v reflect.Value) {
	s.total += int64(v.Cap()) * int64(v.Type().Elem().Size())
	for i := range v.Len() {
		s.add(v.Index(i))
	}
}

// addMap leaves out the keys, which a table also lists in a slice.
func (s *scale) addMap(v reflect.Value) {
	if v.IsNil() {
		return
	}
	s.total += mapHeader
	if v.Len() == 0 {
		return
	}
	t := v.Type()
	s.total += int64(max(mapMinSlots, 2*v.Len())) * int64(t.Key().Size()+t.Elem().Size()+1)
	if t.Elem().Kind() == reflect.Interface {
		for entries := v.MapRange(); entries.Next(); {
			s.add(entries.Value())
		}
	}
}
