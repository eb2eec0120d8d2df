package xdm

import (
	"fmt"
	"math"

	"github.com/shopspring/decimal"
)

// An Operator is an arithmetic operator.
type Operator uint8

const (
	Add Operator = iota
	Subtract
	Multiply
	Divide
	IntegerDivide
	Modulo
)

func (op Operator) String() string { return [...]string{"+", "-", "*", "div", "idiv", "mod"}[op] }

const (
	// A decimal division keeps quotientPlaces, or more if a small quotient
	// would then have fewer than quotientDigits significant digits.
	quotientPlaces, quotientDigits = 18, 10
	// maxDecimalDigits bounds each side of a decimal's point.
	maxDecimalDigits = 2000
)

// Arithmetic applies an operator. An untyped operand is taken as a double.
func Arithmetic(op Operator, a, b Atomic) (Atomic, error) {
	if x, ok := a.(Integer); ok {
		if y, ok := b.(Integer); ok {
			return integerArithmetic(op, x, y)
		}
	}
	a, err := UntypedToDouble(a)
	if err != nil {
		return nil, err
	}
	if b, err = UntypedToDouble(b); err != nil {
		return nil, err
	}
	if !a.Type().IsNumeric() || !b.Type().IsNumeric() {
		return temporalArithmetic(op, a, b)
	}
	switch max(a.Type(), b.Type()) {
	case IntegerType:
		return integerArithmetic(op, a.(Integer), b.(Integer))
	case DecimalType:
		return decimalArithmetic(op, ToDecimal(a), ToDecimal(b))
	case FloatType:
		return floatingArithmetic(op, Float(toFloat32(a)), Float(toFloat32(b)))
	}
	return floatingArithmetic(op, Double(ToFloat64(a)), Double(ToFloat64(b)))
}

// UntypedToDouble casts an untyped value to a double and leaves others alone.
func UntypedToDouble(value Atomic) (Atomic, error) {
	if text, ok := value.(Untyped); ok {
		return Parse(string(text), DoubleType)
	}
	return value, nil
}

// Plus is unary plus.
func Plus(value Atomic) (Atomic, error) {
	if t := value.Type(); t != UntypedType && !t.IsNumeric() {
		return nil, Errorf("XPTY0004", "a sign needs a number, got %s", t)
	}
	return UntypedToDouble(value)
}

// Negate is unary minus.
func Negate(value Atomic) (Atomic, error) {
	number, err := Plus(value)
	switch v := number.(type) {
	case Integer:
		return integerArithmetic(Subtract, 0, v)
	case Decimal:
		return Decimal{v.Value.Neg()}, nil
	case Float:
		return -v, nil
	case Double:
		return -v, nil
	}
	return nil, err
}

func integerArithmetic(op Operator, a, b Integer) (Atomic, error) {
	if op >= Divide && b == 0 {
		return nil, divisionByZero()
	}
	var result Integer
	fits := true
	switch op {
	case Add:
		result = a + b
		fits = (result > a) == (b > 0)
	case Subtract:
		result = a - b
		fits = (result < a) == (b > 0)
	case Multiply:
		result = a * b
		fits = a == 0 || result/a == b && (a != -1 || b != math.MinInt64)
	case Divide:
		return decimalArithmetic(op, ToDecimal(a), ToDecimal(b))
	case IntegerDivide:
		result = a / b
		fits = a != math.MinInt64 || b != -1
	case Modulo:
		result = a % b
	}
	if !fits {
		return nil, integerOverflow(op, a, b)
	}
	return result, nil
}

func decimalArithmetic(op Operator, a, b decimal.Decimal) (Atomic, error) {
	if op >= Divide && b.IsZero() {
		return nil, divisionByZero()
	}
	switch op {
	case Add:
		return Decimal{a.Add(b)}, nil
	case Subtract:
		return Decimal{a.Sub(b)}, nil
	case Multiply:
		return bounded(a.Mul(b))
	case Divide:
		return bounded(quotient(a, b))
	}
	whole, remainder := a.QuoRem(b, 0)
	if op == Modulo {
		return Decimal{remainder}, nil
	}
	result, fits := truncate(whole)
	if !fits {
		return nil, integerOverflow(op, a, b)
	}
	return Integer(result), nil
}

func quotient(a, b decimal.Decimal) decimal.Decimal {
	leadingZeros := max(0, magnitude(b)-magnitude(a))
	return a.DivRound(b, int32(max(quotientPlaces, quotientDigits+leadingZeros, -int(a.Exponent()))))
}

// magnitude returns the number of digits before the point, which is negative
// if zeros follow the point.
func magnitude(d decimal.Decimal) int { return d.NumDigits() + int(d.Exponent()) }

// bounded keeps repeated multiplication from using all memory.
func bounded(d decimal.Decimal) (Atomic, error) {
	if d.IsZero() {
		return Decimal{decimal.Zero}, nil
	}
	if d.Exponent() < -maxDecimalDigits {
		d = d.RoundBank(maxDecimalDigits)
	}
	if magnitude(d) > maxDecimalDigits {
		return nil, Errorf("FOAR0002", "the result is past the limit of %d digits in an xs:decimal", maxDecimalDigits)
	}
	return Decimal{d}, nil
}

type floating interface {
	Float | Double
	Atomic
}

func floatingArithmetic[T floating](op Operator, a, b T) (Atomic, error) {
	switch op {
	case Add:
		return a + b, nil
	case Subtract:
		return a - b, nil
	case Multiply:
		return a * b, nil
	case Divide:
		return a / b, nil
	case Modulo:
		return T(math.Mod(float64(a), float64(b))), nil
	}
	if b == 0 {
		return nil, divisionByZero()
	}
	result, fits := truncateFloat(float64(a / b))
	if !fits {
		return nil, integerOverflow(op, a, b)
	}
	return Integer(result), nil
}

func divisionByZero() error { return Errorf("FOAR0001", "division by zero") }

func integerOverflow(op Operator, a, b fmt.Stringer) error {
	return Errorf("FOAR0002", "%s %s %s does not fit in a 64-bit xs:integer", a, op, b)
}
