// Package xdm holds the values of XQuery-lite: items, sequences and their
// types, with the casts, comparisons and arithmetic that the standard defines.
//
// Values come in, and values or an *Error with the standard's code go out. Start with Item and
// Atomic.
package xdm

import (
	"math"
	"strconv"
	"strings"
)

// An Item is a tree.Node or an Atomic. String returns its string value.
// Where at most one item is expected, nil stands for the empty sequence.
type Item interface {
	String() string
}

// An Atomic is an item that is not a node. String returns its canonical form.
type Atomic interface {
	Item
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

// IsNaN reports whether the item is the double or float NaN.
func IsNaN(item Item) bool {
	switch v := item.(type) {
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
	}
	return atom
}

// Footprint estimates the bytes that keeping the item in memory costs.
func Footprint(item Item) int {
	const boxed = 40
	switch v := item.(type) {
	case String:
		return boxed + len(v)
	case Untyped:
		return boxed + len(v)
	case Decimal:
		return 2 * boxed
	}
	return boxed
}
