package xdm

import (
	"cmp"
	"strings"
)

// A Comparison is the operator of a value or general comparison.
type Comparison uint8

const (
	Eq Comparison = iota
	Ne
	Lt
	Le
	Gt
	Ge
)

func (op Comparison) String() string { return [...]string{"eq", "ne", "lt", "le", "gt", "ge"}[op] }

// Flip returns the comparison that holds with the operands exchanged.
func (op Comparison) Flip() Comparison { return [...]Comparison{Eq, Ne, Gt, Ge, Lt, Le}[op] }

// Holds compares two strings or two numbers. NaN satisfies only Ne.
func Holds[T cmp.Ordered](op Comparison, a, b T) bool {
	switch op {
	case Eq:
		return a == b
	case Ne:
		return a != b
	case Lt:
		return a < b
	case Le:
		return a <= b
	case Gt:
		return a > b
	}
	return a >= b
}

// CompareValues is a value comparison: untyped operands are strings.
func CompareValues(op Comparison, a, b Atomic) (bool, error) {
	if x, ok := a.(Integer); ok {
		if y, ok := b.(Integer); ok {
			return Holds(op, x, y), nil
		}
	}
	if !canCompare(a.Type(), b.Type(), op > Ne) {
		return false, incomparable(a.Type(), b.Type())
	}
	if IsNaN(a) || IsNaN(b) {
		return op == Ne, nil
	}
	return Holds(op, order(a, b), 0), nil
}

// CompareGeneral is a general comparison of one pair: an untyped operand takes
// its type from the other.
func CompareGeneral(op Comparison, a, b Atomic) (bool, error) {
	if text, ok := a.(Untyped); ok {
		return CompareUntyped(op, string(text), b)
	}
	if text, ok := b.(Untyped); ok {
		return CompareUntyped(op.Flip(), string(text), a)
	}
	return CompareValues(op, a, b)
}

// CompareUntyped is CompareGeneral for untyped text on the left. Against a
// string or a number it allocates nothing.
func CompareUntyped(op Comparison, text string, other Atomic) (bool, error) {
	switch t := other.Type(); {
	case t == StringType || t == UntypedType:
		return Holds(op, text, other.String()), nil
	case t.IsNumeric():
		number, err := ParseDouble(text)
		return err == nil && Holds(op, number, ToFloat64(other)), err
	case t == QNameType:
		return false, Unsupported("comparing untyped text with an xs:QName")
	}
	value, err := Parse(text, other.Type())
	if err != nil {
		return false, err
	}
	return CompareValues(op, value, other)
}

// Order compares two sort keys. Untyped values are strings, and NaN equals
// itself and comes before every other number.
func Order(a, b Atomic) (int, error) {
	if !canCompare(a.Type(), b.Type(), true) {
		return 0, incomparable(a.Type(), b.Type())
	}
	return order(a, b), nil
}

// Same is the equality of deep-equal, distinct-values, switch and group by:
// like eq, but NaN equals itself and values that eq cannot compare differ.
func Same(a, b Atomic) bool {
	return canCompare(a.Type(), b.Type(), false) && order(a, b) == 0
}

// canCompare reports whether eq, or with ordered lt, is defined on the types.
func canCompare(a, b Type, ordered bool) bool {
	if ordered && (a.IsDuration() || a == QNameType) {
		return a == b && isMeasure(a)
	}
	return a == b || a.Family() == b.Family()
}

func incomparable(a, b Type) error {
	if a == b {
		return Errorf("XPTY0004", "values of type %s have no order", a)
	}
	return Errorf("XPTY0004", "%s cannot be compared with %s", a, b)
}

// order compares two values of one family.
func order(a, b Atomic) int {
	switch a := a.(type) {
	case String, Untyped, AnyURI:
		return strings.Compare(a.String(), b.String())
	case Boolean:
		return cmp.Compare(a.bit(), b.(Boolean).bit())
	case Moment:
		return a.compare(b.(Moment))
	case Duration:
		return a.compare(b.(Duration))
	case QName:
		return cmp.Or(cmp.Compare(a.Space, b.(QName).Space), cmp.Compare(a.Local, b.(QName).Local))
	}
	switch max(a.Type(), b.Type()) {
	case IntegerType:
		return cmp.Compare(a.(Integer), b.(Integer))
	case DecimalType:
		return ToDecimal(a).Cmp(ToDecimal(b))
	case FloatType:
		return cmp.Compare(toFloat32(a), toFloat32(b))
	}
	return cmp.Compare(ToFloat64(a), ToFloat64(b))
}

func (b Boolean) bit() Integer {
	if b {
		return 1
	}
	return 0
}
