package eval

import (
	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A textFunc evaluates to one string. An Item would need an allocation to hold it, so nested
// calls of string functions, and the tests of their results, pass strings as they are.
type textFunc func(*Frame) string

// isTextCall reports whether nativeText compiles e, other than as a literal.
func isTextCall(e syntax.Expr) bool {
	call, ok := e.(*syntax.Call)
	if !ok || call.Declared != nil {
		return false
	}
	fn := standard(call)
	return fn != nil && (fn.Text != nil || fn.Name == "string" || fn.Name == "substring")
}

// nativeText compiles the expressions that are computed as a string, and returns nil for the others.
func (c Compiler) nativeText(e syntax.Expr) textFunc {
	if literal, ok := e.(*syntax.Literal); ok && literal.Kind == syntax.StringLiteral {
		return func(*Frame) string { return literal.Text }
	}
	if !isTextCall(e) {
		return nil
	}
	call := e.(*syntax.Call)
	switch fn := standard(call); fn.Name {
	case "string":
		value := c.Single(call.Args[0])
		return func(f *Frame) string { return value(f).String() }
	case "substring":
		return c.substring(call, fn)
	default:
		return c.textCall(call, fn)
	}
}

func (c Compiler) textCall(e *syntax.Call, fn *functions.Function) textFunc {
	none := func(*Frame) string { return "" }
	args := [...]textFunc{none, none, none}
	for i, arg := range e.Args {
		args[i] = c.textOfType(arg, fn.Param(i))
	}
	first, second, third := args[0], args[1], args[2]
	return func(f *Frame) string {
		text, err := fn.Text(f.run, first(f), second(f), third(f))
		Check(err, e.At)
		return text
	}
}

func (c Compiler) substring(e *syntax.Call, fn *functions.Function) textFunc {
	whole, start, length := c.text(e.Args[0]), c.coerced(e.Args[1], sequenceType{fn.Param(1)}), constant(Item{})
	if len(e.Args) > 2 {
		length = c.coerced(e.Args[2], sequenceType{fn.Param(2)})
	}
	return func(f *Frame) string { return functions.Substring(whole(f), start(f).Atom, length(f).Atom) }
}

var optionalString = xdm.SequenceType{Item: xdm.StringType, Occurs: xdm.ZeroOrOne}

// text compiles an argument of type xs:string?.
func (c Compiler) text(e syntax.Expr) textFunc { return c.textOfType(e, optionalString) }

func (c Compiler) textOfType(e syntax.Expr, t xdm.SequenceType) textFunc {
	text, value := c.textual(e, t)
	if text != nil {
		return text
	}
	return func(f *Frame) string { return value(f).String() }
}

// textual compiles an argument of a string type in one of two forms. The second leaves a node as it is.
func (c Compiler) textual(e syntax.Expr, t xdm.SequenceType) (textFunc, Single) {
	text, value := c.textOrSingle(e)
	if text != nil {
		return text, nil
	}
	return nil, func(f *Frame) Item {
		item := value(f)
		if !item.IsNode() {
			item = sequenceType{t}.coerce(item, e.Pos())
		}
		return item
	}
}

// textOrSingle compiles e as a string if it is computed as one, and otherwise as a Single.
func (c Compiler) textOrSingle(e syntax.Expr) (textFunc, Single) {
	source := c.planned(e)
	if source == nil {
		if text := c.nativeText(e); text != nil {
			return text, nil
		}
	}
	return nil, c.singleOf(source, e)
}

func (t textFunc) single() Single {
	return func(f *Frame) Item { return Item{Atom: xdm.String(t(f))} }
}

// textComparison compiles a general comparison of a text call with at most one item.
func (c Compiler) textComparison(op xdm.Comparison, call, other syntax.Expr, at syntax.Pos) Test {
	left := c.text(call)
	right, value := c.textOrSingle(other)
	if right != nil {
		return func(f *Frame) bool { return xdm.Holds(op, left(f), right(f)) }
	}
	return func(f *Frame) bool {
		item := value(f)
		if item.IsEmpty() {
			return false
		}
		text := left(f)
		if item.IsNode() {
			return xdm.Holds(op, text, headOf(item.Node, len(text)+1))
		}
		return ComparePair(op, Item{Atom: xdm.String(text)}, item, at)
	}
}

// stringLength compiles string-length(). The pieces of a node's value are counted without being joined.
func (c Compiler) stringLength(e syntax.Expr) Single {
	text, value := c.textual(e, optionalString)
	if text != nil {
		return func(f *Frame) Item { return integer(functions.Length(text(f))) }
	}
	return func(f *Frame) Item {
		item, length := value(f), 0
		if !item.IsNode() {
			return integer(functions.Length(item.String()))
		}
		item.Node.EachText(func(piece string) bool {
			f.Poll()
			length += functions.Length(piece)
			return true
		})
		return integer(length)
	}
}
