package eval

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// outcome returns a function that takes an operation's two results, and ends the run if it failed.
func outcome(at syntax.Pos) func(xdm.Atomic, error) Item {
	return func(value xdm.Atomic, err error) Item {
		Check(err, at)
		return Item{Atom: value}
	}
}

func literal(e *syntax.Literal) Item {
	types := [...]xdm.Type{
		syntax.StringLiteral: xdm.StringType, syntax.IntegerLiteral: xdm.IntegerType,
		syntax.DecimalLiteral: xdm.DecimalType, syntax.DoubleLiteral: xdm.DoubleType,
	}
	value, err := xdm.Parse(e.Text, types[e.Kind])
	if err != nil {
		fail(e.At, "FOAR0002", "this number is beyond the range of %s; write it with an exponent to make it a double", types[e.Kind])
	}
	return Item{Atom: value}
}

func truth(item Item, at syntax.Pos) bool {
	if item.Atom == nil {
		return item.IsNode()
	}
	holds, err := xdm.Truth(item.Atom)
	Check(err, at)
	return holds
}

// number atomizes an operand of arithmetic, where a node's untyped text is a double.
func number(item Item, at syntax.Pos) xdm.Atomic {
	if !item.IsUntypedNode() {
		return item.Atomized()
	}
	value, err := xdm.ParseDouble(item.Node.String())
	Check(err, at)
	return xdm.Double(value)
}

// binary applies an operator to two operands, unless one is empty.
func (c Compiler) binary(left, right syntax.Expr, apply func(a, b Item) Item) Single {
	first, second := c.Single(left), c.Single(right)
	return func(f *Frame) Item {
		a := first(f)
		if a.IsEmpty() {
			return a
		}
		b := second(f)
		if b.IsEmpty() {
			return b
		}
		return apply(a, b)
	}
}

func (c Compiler) arithmetic(e *syntax.Arithmetic) Single {
	op := xdm.Add
	for op.String() != string(e.Op) {
		op++
	}
	return c.binary(e.Left, e.Right, func(a, b Item) Item {
		return outcome(e.At)(xdm.Arithmetic(op, number(a, e.At), number(b, e.At)))
	})
}

func (c Compiler) unary(e *syntax.Unary) Single {
	if digits, ok := e.Operand.(*syntax.Literal); ok && e.Negate && digits.Kind == syntax.IntegerLiteral {
		// The least integer has no positive counterpart.
		return constant(literal(&syntax.Literal{At: e.At, Kind: digits.Kind, Text: "-" + digits.Text}))
	}
	operand, apply := c.Single(e.Operand), xdm.Plus
	if e.Negate {
		apply = xdm.Negate
	}
	return func(f *Frame) Item {
		item := operand(f)
		if item.IsEmpty() {
			return item
		}
		return outcome(e.At)(apply(number(item, e.At)))
	}
}

// Comparison converts the operator of a value or general comparison.
func Comparison(op syntax.Op) xdm.Comparison {
	return xdm.Comparison(slices.Index([]syntax.Op{"eq", "ne", "lt", "le", "gt", "ge", "=", "!=", "<", "<=", ">", ">="}, op) % 6)
}

func (c Compiler) valueComparison(e *syntax.ValueComparison) Single {
	op := Comparison(e.Op)
	return c.binary(e.Left, e.Right, func(a, b Item) Item {
		if isText(a) && isText(b) {
			return boolean(xdm.Holds(op, a.String(), b.String()))
		}
		holds, err := xdm.CompareValues(op, a.Atomized(), b.Atomized())
		Check(err, e.At)
		return boolean(holds)
	})
}

func isText(i Item) bool { return i.IsNode() || i.Atom.Type().IsText() }

func (c Compiler) nodeComparison(e *syntax.NodeComparison) Single {
	op := map[syntax.Op]xdm.Comparison{"is": xdm.Eq, "<<": xdm.Lt, ">>": xdm.Gt}[e.Op]
	return c.binary(e.Left, e.Right, func(a, b Item) Item {
		if !a.IsNode() || !b.IsNode() {
			fail(e.At, "XPTY0004", "%q compares nodes, but got %s and %s", e.Op, a.TypeName(), b.TypeName())
		}
		return boolean(xdm.Holds(op, a.Node.Compare(b.Node), 0))
	})
}
