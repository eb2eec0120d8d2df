package sandbox

import (
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
)

// MaxSource is the length of the longest script. Compiling cannot be interrupted,
// and its time grows with the square of the number of constants.
const MaxSource = 256 << 10

// Program is a compiled script. Any number of boxes may run it at once.
type Program struct {
	file string
	main *lua.FunctionProto
}

// Compile compiles a script, whose errors will name file. Its error is an *Error.
func Compile(file, source string) (program *Program, err error) {
	if len(source) > MaxSource {
		return nil, &Error{File: file, Message: fmt.Sprintf("is longer than the limit of %d KB", MaxSource>>10)}
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = compileError(file, source, cause)
		}
	}()
	chunk, err := parse.Parse(strings.NewReader(strings.TrimPrefix(source, "\ufeff")), file)
	if err != nil {
		return nil, compileError(file, source, err)
	}
	main, err := lua.Compile(rewrite(chunk), file)
	if err != nil {
		return nil, compileError(file, source, err)
	}
	shrinkTables(main)
	return &Program{file, main}, nil
}

func compileError(file, source string, cause any) *Error {
	err, _ := cause.(error)
	if syntax, ok := errors.AsType[*parse.Error](err); ok {
		if syntax.Pos.Line == parse.EOF {
			lines := strings.Count(strings.TrimRight(source, "\r\n"), "\n") + 1
			return &Error{File: file, Line: lines, Message: syntax.Message + " at the end of the file"}
		}
		return &Error{File: file, Line: syntax.Pos.Line, Message: Printable(syntax.Message + " near '" + syntax.Token + "'")}
	}
	if fault, ok := errors.AsType[*lua.CompileError](err); ok {
		return &Error{File: file, Line: fault.Line, Message: fault.Message}
	}
	return &Error{File: file, Message: Printable(fmt.Sprint("cannot be compiled: ", cause))}
}

// These say where an instruction of gopher-lua keeps its operation, and the number of its constant.
const opcodeShift, constantMask = 26, 0x3ffff

// shrinkTables has every table start with room for one key. Given no size, gopher-lua
// makes room for 32 at the first key, which is slow, and which measure cannot see.
func shrinkTables(function *lua.FunctionProto) {
	const keysShift, keysMask = 9, 0x1ff
	for i, instruction := range function.Code {
		if int(instruction>>opcodeShift) == lua.OP_NEWTABLE && instruction>>keysShift&keysMask == 0 {
			function.Code[i] |= 1 << keysShift
		}
	}
	for _, inner := range function.FunctionPrototypes {
		shrinkTables(inner)
	}
}
