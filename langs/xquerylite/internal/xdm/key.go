package xdm

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/shopspring/decimal"
)

// AppendKey appends bytes that order the values of one family as Order does, and that are
// equal for those that are the Same. No key is the start of another, so keys can be joined.
// Among numbers of several types this holds only if their Mix says so.
func AppendKey(key []byte, value Atomic) []byte {
	switch v := value.(type) {
	case String:
		return appendTextKey(key, string(v))
	case Untyped:
		return appendTextKey(key, string(v))
	case AnyURI:
		return appendTextKey(key, string(v))
	case Boolean:
		return append(key, byte(v.bit()))
	case Moment:
		return appendIntKeys(key, v.instant(), int64(v.nanos))
	case Duration:
		return appendIntKeys(key, v.months, v.seconds, int64(v.nanos))
	case QName:
		return appendTextKey(appendTextKey(key, v.Space), v.Local)
	}
	nearest := ToFloat64(value)
	if key = appendDoubleKey(key, nearest); !isLong(value) {
		return append(key, atDouble)
	}
	return appendRemainder(key, ToDecimal(value), nearest)
}

func appendTextKey(key []byte, text string) []byte {
	if strings.IndexByte(text, 0) >= 0 {
		text = strings.ReplaceAll(text, "\x00", "\x00\xff")
	}
	return append(append(key, text...), 0, 0)
}

func appendIntKeys(key []byte, parts ...int64) []byte {
	for _, part := range parts {
		key = binary.BigEndian.AppendUint64(key, uint64(part)^1<<63)
	}
	return key
}

func appendDoubleKey(key []byte, f float64) []byte {
	bits := math.Float64bits(f)
	switch {
	case f != f:
		bits = 0
	case f < 0:
		bits = ^bits
	default:
		bits |= 1 << 63 // This makes -0 and 0 alike, too.
	}
	return binary.BigEndian.AppendUint64(key, bits)
}

// The byte after a number's nearest double says where the number lies from that.
const (
	belowDouble = iota
	atDouble
	aboveDouble
)

// isLong reports whether a number is exact, and may have more digits than a double tells apart.
func isLong(number Atomic) bool {
	switch v := number.(type) {
	case Integer:
		return v > 1<<53 || v < -1<<53
	case Decimal:
		return v.Value.NumDigits() > 15 || v.Value.Exponent() < -280 || v.Value.Exponent() > 280
	}
	return false
}

// appendRemainder orders the exact numbers that have the same nearest double.
func appendRemainder(key []byte, exact decimal.Decimal, nearest float64) []byte {
	side := -exact.Sign()
	if !math.IsInf(nearest, 0) {
		side = exact.Cmp(ToDecimal(Double(nearest)))
	}
	if key = append(key, byte(atDouble+side)); side == 0 {
		return key
	}
	start, digits := len(key), exact.Abs().Coefficient().String()
	key = appendIntKeys(key, int64(len(digits))+int64(exact.Exponent()))
	if key = appendTextKey(key, strings.TrimRight(digits, "0")); exact.Sign() < 0 {
		Invert(key[start:])
	}
	return key
}

// Invert changes a key into one that orders the other way.
func Invert(key []byte) {
	for i := range key {
		key[i] = ^key[i]
	}
}

// A Mix says what kinds of values have been seen together. The zero Mix has seen none.
type Mix struct {
	types uint32 // a bit for each Type
	long  bool   // see isLong
}

// Add notes a value.
func (m *Mix) Add(value Atomic) {
	t := value.Type()
	m.types |= 1 << t
	m.long = m.long || DecimalType.Includes(t) && isLong(value)
}

// Has reports whether any value has had exactly that type.
func (m Mix) Has(t Type) bool { return m.types>>t&1 != 0 }

func (m Mix) hasExact() bool { return m.Has(IntegerType) || m.Has(DecimalType) }

// KeysAgree reports whether the values' keys compare as the values do. They do not if
// comparing rounds an exact number to a float or a double, and so makes unlike numbers equal.
// The keys must then be made of rounded numbers.
func (m Mix) KeysAgree() bool {
	return !(m.Has(FloatType) && m.hasExact() || m.Has(DoubleType) && m.long)
}

// Rounded returns a number as a float or a double, and any other value as it is.
func Rounded(value Atomic, to Type) Atomic {
	switch {
	case !value.Type().IsNumeric():
		return value
	case to == FloatType:
		return Float(toFloat32(value))
	}
	return Double(ToFloat64(value))
}
