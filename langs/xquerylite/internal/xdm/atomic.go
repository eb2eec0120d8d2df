package xdm

import (
	"math"
	"strconv"
	"strings"
)

// An Atomic is an item that is not a node. String returns its canonical form.
type Atomic interface {
	String() string
	Type() Type
}

// The atomic values that are plain Go values. Decimal, Moment, Duration and
// QName are the others.
type (
	String  string
	Untyped string
	AnyURI  string
	Boolean bool
	Integer int64
	Double  float64
	Float   float32
)

func (String) Type() Type  { return StringType }
func (Untyped) Type() Type { return UntypedType }
func (AnyURI) Type() Type  { return AnyURIType }
func (Boolean) Type() Type { return BooleanType }
func (Integer) Type() Type { return IntegerType }
func (Double) Type() Type  { return DoubleType }
func (Float) Type() Type   { return FloatType }

func (s String) String() string  { return string(s) }
func (u Untyped) String() string { return string(u) }
func (u AnyURI) String() string  { return string(u) }
func (b Boolean) String() string { return strconv.FormatBool(bool(b)) }
func (i Integer) String() string { return strconv.FormatInt(int64(i), 10) }
func (d Double) String() string  { return formatFloating(float64(d), 64) }
func (f Float) String() string   { return formatFloating(float64(f), 32) }

// IsNaN reports whether a value is the double or float NaN.
func IsNaN(value Atomic) bool {
	switch v := value.(type) {
	case Double:
		return math.IsNaN(float64(v))
	case Float:
		return math.IsNaN(float64(v))
	}
	return false
}

// Detach copies text out of the block that it may be a slice of, so that keeping the value keeps no block.
func Detach(atom Atomic) Atomic {
	switch text := atom.(type) {
	case String:
		return String(strings.Clone(string(text)))
	case Untyped:
		return Untyped(strings.Clone(string(text)))
	case AnyURI:
		return AnyURI(strings.Clone(string(text)))
	case QName:
		return QName{strings.Clone(text.Space), strings.Clone(text.Prefix), strings.Clone(text.Local)}
	}
	return atom
}

// Footprint estimates the bytes that keeping a value in memory costs.
func Footprint(value Atomic) int {
	const boxed = 40
	switch v := value.(type) {
	case String:
		return boxed + len(v)
	case Untyped:
		return boxed + len(v)
	case Decimal:
		return 2 * boxed
	}
	return boxed
}
