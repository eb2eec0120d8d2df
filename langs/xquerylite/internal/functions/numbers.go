package functions

import (
	"math"

	"github.com/shopspring/decimal"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addNumbers() {
	l.scalar("number(atomic?=.) double", number)
	l.scalar("abs(numeric?) numeric?", abs)
	l.scalar("ceiling(numeric?) numeric?", rounding{math.Ceil, decimal.Decimal.RoundCeil}.body)
	l.scalar("floor(numeric?) numeric?", rounding{math.Floor, decimal.Decimal.RoundFloor}.body)
	l.scalar("round(numeric?, [integer]) numeric?", rounding{roundHalfUp, roundDecimalHalfUp}.body)
	l.scalar("round-half-to-even(numeric?, [integer]) numeric?", rounding{math.RoundToEven, decimal.Decimal.RoundBank}.body)
}

func number(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	switch value := args[0].Atom.(type) {
	case xdm.String, xdm.Untyped:
		if f, ok := tree.ParseNumber(value.String()); ok {
			return xdm.Double(f), nil
		}
	case xdm.Atomic:
		if double, err := xdm.Cast(value, xdm.DoubleType); err == nil {
			return double, nil
		}
	}
	return xdm.Double(math.NaN()), nil
}

func abs(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if !args[0].IsEmpty() && math.Signbit(xdm.ToFloat64(args[0].Atom)) {
		return xdm.Negate(args[0].Atom)
	}
	return args[0].Atom, nil
}

// A rounding is one way to round: a double to a whole number, and a decimal
// to a number of places.
type rounding struct {
	whole  func(float64) float64
	places func(decimal.Decimal, int32) decimal.Decimal
}

func (r rounding) body(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	const farthest = 5000 // past the digits of any number
	precision, _ := optional(args, 1).Atom.(xdm.Integer)
	places := int32(min(max(precision, -farthest), farthest))
	switch value := args[0].Atom.(type) {
	case xdm.Integer:
		if places >= 0 {
			return value, nil
		}
		return xdm.Cast(xdm.Decimal{Value: r.places(xdm.ToDecimal(value), places)}, xdm.IntegerType)
	case xdm.Decimal:
		if places >= -value.Value.Exponent() {
			return value, nil
		}
		return xdm.Decimal{Value: r.places(value.Value, places)}, nil
	case xdm.Float:
		return xdm.Float(r.floating(float64(value), places)), nil
	case xdm.Double:
		return xdm.Double(r.floating(float64(value), places)), nil
	}
	return nil, nil
}

// floating rounds the exact binary value of f, as the standard asks: 35.425e0
// is a little less than it looks, and so rounds to 35.42.
func (r rounding) floating(f float64, places int32) float64 {
	if places == 0 || math.IsNaN(f) || math.IsInf(f, 0) {
		return r.whole(f)
	}
	return math.Copysign(r.places(xdm.ExactDecimal(f), places).InexactFloat64(), f)
}

func roundHalfUp(f float64) float64 {
	whole := math.Floor(f)
	if f-whole >= 0.5 {
		whole++
	}
	return math.Copysign(whole, f)
}

func roundDecimalHalfUp(d decimal.Decimal, places int32) decimal.Decimal {
	return d.Add(decimal.New(5, -places-1)).RoundFloor(places)
}

func (l library) addMath() {
	l.scalar("math:pi() double", constant(xdm.Double(math.Pi)))
	for name, f := range map[string]func(float64) float64{
		"exp": math.Exp, "exp10": func(x float64) float64 { return pow(10, x) },
		"log": math.Log, "log10": log10, "sqrt": math.Sqrt,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan,
		"asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	} {
		l.scalar("math:"+name+"(double?) double?", unary(func(x xdm.Double) xdm.Atomic { return xdm.Double(f(float64(x))) }))
	}
	l.scalar("math:pow(double?, numeric) double?", binaryMath(pow))
	l.scalar("math:atan2(double, double) double", binaryMath(math.Atan2))
}

func binaryMath(f func(x, y float64) float64) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Atomic, error) {
		if args[0].IsEmpty() {
			return nil, nil
		}
		return xdm.Double(f(xdm.ToFloat64(args[0].Atom), xdm.ToFloat64(args[1].Atom))), nil
	}
}

// pow is math.Pow, but exact at whole powers of ten.
func pow(x, y float64) float64 {
	if x == 10 && y == math.Trunc(y) && math.Abs(y) <= 308 {
		return decimal.New(1, int32(y)).InexactFloat64()
	}
	return math.Pow(x, y)
}

// log10 is math.Log10, but exact at whole powers of ten.
func log10(x float64) float64 {
	log := math.Log10(x)
	if whole := math.Round(log); math.Abs(whole-log) < 1e-12 && pow(10, whole) == x {
		return whole
	}
	return log
}
