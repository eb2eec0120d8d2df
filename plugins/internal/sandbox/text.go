package sandbox

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Texter is the Value of a userdata that stands for its text wherever a string is wanted.
type Texter interface {
	// Text reserves the memory for the text, and returns it.
	Text(*Box) string
}

func plainText(value lua.LValue) (string, bool) {
	switch value := value.(type) {
	case lua.LString:
		return string(value), true
	case lua.LNumber:
		return formatNumber(value), true
	}
	return "", false
}

// Text returns a string, a number or a Texter as text.
func (b *Box) Text(value lua.LValue) (string, bool) {
	if data, ok := value.(*lua.LUserData); ok {
		if texter, ok := data.Value.(Texter); ok {
			return texter.Text(b), true
		}
	}
	return plainText(value)
}

// CheckText returns a Go function's nth argument as text, or raises an error.
func CheckText(L *lua.LState, n int) string {
	value := L.Get(n)
	if text, ok := value.(lua.LString); ok {
		return string(text)
	}
	text, ok := Of(L).Text(value)
	if !ok {
		L.TypeError(n, lua.LTString)
	}
	L.Replace(n, lua.LString(text)) // where it is measured
	return text
}

// Describe returns any value as tostring does.
func Describe(L *lua.LState, value lua.LValue) string {
	text, ok := Of(L).Text(value)
	if !ok {
		if text, ok = plainText(L.ToStringMeta(value)); !ok {
			L.RaiseError("__tostring must return a string")
		}
	}
	return text
}

// Copy returns text as a Lua string with its own bytes. A slice would keep the whole
// of a longer string alive, unmeasured.
func (b *Box) Copy(text string) lua.LString {
	b.Reserve(int64(len(text)))
	return lua.LString(strings.Clone(text))
}

// Builder makes a string within a box's memory limit.
type Builder struct {
	box     *Box
	text    strings.Builder
	counted int64
}

// Build returns what write adds to a Builder.
func (b *Box) Build(write func(*Builder)) lua.LString {
	w := &Builder{box: b}
	defer func() { b.building -= w.counted }()
	write(w)
	if w.text.Cap() > w.text.Len()+w.text.Len()/4+sharedString {
		return lua.LString(strings.Clone(w.text.String()))
	}
	return lua.LString(w.text.String())
}

// Add appends text.
func (w *Builder) Add(text string) {
	w.box.Poll()
	w.box.Reserve(int64(len(text)))
	w.box.building += int64(len(text))
	w.counted += int64(len(text))
	w.text.Grow(len(text))
	w.text.WriteString(text)
}

func (w *Builder) Write(text []byte) (int, error) {
	w.Add(string(text))
	return len(text), nil
}

// equal is the == operator. Beside a string or a number, a Texter stands for its text.
func equal(L *lua.LState) int {
	left, right := L.Get(1), L.Get(2)
	if right.Type() == lua.LTUserData {
		left, right = right, left
	}
	if left.Type() == lua.LTUserData {
		switch right := right.(type) {
		case lua.LString:
			text, ok := Of(L).Text(left)
			return Return(L, lua.LBool(ok && text == string(right)))
		case lua.LNumber:
			n, ok := Of(L).Number(left)
			return Return(L, lua.LBool(ok && n == right))
		}
	}
	return Return(L, lua.LBool(L.Equal(L.Get(1), L.Get(2))))
}

// concatenate is the .. operator, over a whole chain of operands.
func concatenate(L *lua.LState) int {
	for L.GetTop() > 1 {
		if !joinTail(L) {
			concatenateByMetamethod(L)
		}
	}
	return 1
}

// joinTail replaces the texts on top of the stack by one, if there are two or more.
func joinTail(L *lua.LState) bool {
	b, top := Of(L), L.GetTop()
	var few [8]string
	parts, length := few[:0], int64(0)
	from := top + 1
	for from > 1 && isText(L.Get(from-1)) {
		from--
	}
	if from >= top {
		return false
	}
	for i := from; i <= top; i++ {
		parts = append(parts, CheckText(L, i))
		length += int64(len(parts[i-from]))
	}
	b.Reserve(length)
	L.SetTop(from - 1)
	L.Push(lua.LString(strings.Join(parts, "")))
	return true
}

func isText(value lua.LValue) bool {
	if data, ok := value.(*lua.LUserData); ok {
		_, ok = data.Value.(Texter)
		return ok
	}
	return lua.LVCanConvToString(value)
}

func concatenateByMetamethod(L *lua.LState) {
	left, right := L.Get(-2), L.Get(-1)
	method := L.GetMetaField(left, "__concat")
	if method == lua.LNil {
		method = L.GetMetaField(right, "__concat")
	}
	if method == lua.LNil {
		if isText(left) {
			left = right
		}
		L.RaiseError("attempt to concatenate a %s value", left.Type())
	}
	L.Insert(method, L.GetTop()-1)
	L.Call(2, 1)
}
