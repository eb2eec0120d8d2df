package xdm

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"xmledge/internal/xml/tree"
)

// A Decimal is an exact decimal number.
type Decimal struct {
	Value decimal.Decimal
}

func (Decimal) Type() Type       { return DecimalType }
func (d Decimal) String() string { return d.Value.String() }

// formatFloating writes the shortest digits that read back as f, without an
// exponent from a millionth up to a million.
func formatFloating(f float64, bits int) string {
	switch {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	}
	millionth := 1e-6
	if bits == 32 {
		millionth = float64(float32(millionth))
	}
	if size := math.Abs(f); size == 0 || millionth <= size && size < 1e6 {
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'E', -1, bits), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power)
}

// ParseDouble casts text to a double.
func ParseDouble(text string) (float64, error) {
	f, ok := tree.ParseNumber(text)
	if !ok {
		return 0, Errorf("FORG0001", "%s is not a valid xs:double; number() gives NaN for such text", Quote(text))
	}
	return f, nil
}

func parseFloat(text string) (Atomic, error) {
	f, ok := tree.ParseNumber(text)
	if !ok {
		return nil, invalid(text, FloatType)
	}
	// Rounding to a double first could round twice.
	if direct, err := strconv.ParseFloat(TrimSpace(text), 32); err == nil {
		f = direct
	}
	return Float(f), nil
}

func parseInteger(text string) (Atomic, error) {
	i, err := strconv.ParseInt(TrimSpace(text), 10, 64)
	if errors.Is(err, strconv.ErrRange) && isDigits(strings.TrimLeft(TrimSpace(text), "+-")) {
		return nil, Errorf("FOCA0003", "%s does not fit in a 64-bit xs:integer; use xs:decimal", Quote(text))
	}
	if err != nil {
		return nil, invalid(text, IntegerType)
	}
	return Integer(i), nil
}

func parseDecimal(text string) (Atomic, error) {
	signed := TrimSpace(text)
	unsigned := signed
	if signed != "" && (signed[0] == '-' || signed[0] == '+') {
		unsigned = signed[1:]
	}
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits := whole + fraction
	if !isDigits(digits) {
		return nil, invalid(text, DecimalType)
	}
	if len(digits) > maxDecimalDigits {
		return nil, Errorf("FOCA0006", "%s is past the limit of %d digits in an xs:decimal", Quote(text), maxDecimalDigits)
	}
	coefficient, _ := new(big.Int).SetString(digits, 10)
	if signed[0] == '-' {
		coefficient.Neg(coefficient)
	}
	return Decimal{decimal.NewFromBigInt(coefficient, int32(-len(fraction)))}, nil
}

func isDigits(text string) bool { return text != "" && countDigits(text) == len(text) }

// countDigits returns the number of ASCII digits that text starts with.
func countDigits(text string) int {
	n := 0
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

// ToFloat64 returns a number as a double, and NaN for any other item.
func ToFloat64(number Atomic) float64 {
	switch v := number.(type) {
	case Double:
		return float64(v)
	case Integer:
		return float64(v)
	case Float:
		return float64(v)
	case Decimal:
		return decimalToFloat64(v.Value)
	}
	return math.NaN()
}

func decimalToFloat64(d decimal.Decimal) float64 {
	// Both operands are exact doubles here, so one division rounds rightly.
	if scale := -int(d.Exponent()); 0 <= scale && scale <= 22 && d.NumDigits() <= 15 {
		return float64(d.CoefficientInt64()) / math.Pow10(scale)
	}
	return d.InexactFloat64()
}

func toFloat32(number Atomic) float32 {
	switch v := number.(type) {
	case Integer:
		return float32(v)
	case Decimal:
		f, _ := v.Value.Rat().Float32()
		return f
	}
	return float32(ToFloat64(number))
}

// ToDecimal returns a finite number as a decimal. A double or float gives the
// shortest decimal that reads back as it.
func ToDecimal(number Atomic) decimal.Decimal {
	switch v := number.(type) {
	case Decimal:
		return v.Value
	case Integer:
		return decimal.NewFromInt(int64(v))
	case Float:
		return decimal.RequireFromString(strconv.FormatFloat(float64(v), 'e', -1, 32))
	}
	return decimal.RequireFromString(strconv.FormatFloat(ToFloat64(number), 'e', -1, 64))
}

// ExactDecimal returns all the digits of a finite double's binary value.
func ExactDecimal(f float64) decimal.Decimal {
	fraction := new(big.Rat).SetFloat64(f)
	return decimal.NewFromBigRat(fraction, int32(fraction.Denom().BitLen()-1))
}

// IsFinite reports whether a number is neither NaN nor infinite.
func IsFinite(number Atomic) bool {
	if number.Type() <= DecimalType {
		return true
	}
	f := ToFloat64(number)
	return !math.IsNaN(f) && !math.IsInf(f, 0)
}

func isNonZero(number Atomic) bool {
	if d, ok := number.(Decimal); ok {
		return !d.Value.IsZero()
	}
	f := ToFloat64(number)
	return f != 0 && !math.IsNaN(f)
}

// truncate returns the whole part of d, if it fits.
func truncate(d decimal.Decimal) (int64, bool) {
	whole := d.BigInt()
	return whole.Int64(), whole.IsInt64()
}

// truncateFloat returns the whole part of f, if it fits.
func truncateFloat(f float64) (int64, bool) {
	return int64(f), -(1<<63) <= f && f < 1<<63
}
