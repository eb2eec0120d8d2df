package sandbox

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
)

// Error is a fault in a script, or a limit that it reached.
type Error struct {
	File    string
	Line    int // 0 if unknown
	Message string
	// OutOfTime says that the script was stopped at its time limit.
	OutOfTime bool
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// thrown is the panic of a Lua error, which pcall catches.
type thrown struct {
	value lua.LValue
	line  int
}

// aborted is the panic that only Do catches.
type aborted struct{ err error }

const stackFull = "too many arguments and results are on the stack (plugins.depth)"

// stackIsFull reports whether some stack has grown as far as it may, or nearly.
func (b *Box) stackIsFull() bool {
	return slices.ContainsFunc(b.threads, func(L *lua.LState) bool {
		values := reflect.ValueOf(L).Elem().FieldByName("reg").Elem().FieldByName("array")
		return values.Cap() > L.Options.RegistryMaxSize/2
	})
}

// throw is how the interpreter raises the value on top of the stack.
func (b *Box) throw(L *lua.LState) {
	value := L.Get(-1)
	if text, ok := value.(lua.LString); ok {
		switch _, message := b.splitPlace(string(text)); message {
		case "stack overflow":
			b.tooDeep()
		case "registry overflow":
			b.Failf(stackFull)
		default:
			if better := reword(L, message); better != message {
				value = lua.LString(strings.TrimSuffix(string(text), message) + better)
			}
		}
	}
	panic(thrown{value, b.Line()})
}

// splitPlace parts "FILE:LINE: message".
func (b *Box) splitPlace(text string) (line int, message string) {
	if rest, ok := strings.CutPrefix(text, b.program.file+":"); ok {
		digits, message, _ := strings.Cut(rest, ": ")
		if line, err := strconv.Atoi(digits); err == nil {
			return line, message
		}
	}
	return 0, strings.TrimPrefix(text, " ")
}

// explain turns the panic that ended a Do into its error.
func (b *Box) explain(cause any) error {
	switch cause := cause.(type) {
	case aborted:
		return cause.err
	case tree.Fault:
		return cause.Err
	case thrown:
		text, ok := plainText(cause.value)
		if !ok {
			text = "error raised with a " + cause.value.Type().String()
		}
		line, message := b.splitPlace(text)
		if line == 0 {
			line = cause.line
		}
		return &Error{File: b.program.file, Line: line, Message: Printable(message)}
	}
	if b.stackIsFull() { // gopher-lua may trip while it words that error
		return &Error{File: b.program.file, Message: stackFull}
	}
	return &Error{File: b.program.file, Message: Printable(fmt.Sprint("the interpreter failed: ", cause))}
}

// Printable makes a script's text fit for one line of a log or a terminal.
func Printable(text string) string {
	const longest = 2000
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
