package xdm

import (
	"math/bits"

	"xmledge/internal/xml/tree"
)

// A join finds the values for which a general comparison holds by their keys. Which key a
// value has depends on what it is compared with, since untyped text takes the other's type.
// The type in which two values are compared is their domain.

// Domain returns the type in which values of type t are compared with their like, or with untyped text.
func (t Type) Domain() Type {
	switch t {
	case UntypedType:
		return StringType
	case IntegerType, DecimalType:
		return DoubleType
	}
	return t
}

// Domains appends those in which a value is compared with the values of a Mix.
func (m Mix) Domains(domains []Type, value Atomic) []Type {
	if t := value.Type(); t != UntypedType || m.types == 0 {
		return append(domains, t.Domain())
	}
	var met uint32
	for types := m.types; types != 0; types &= types - 1 {
		if domain := Type(bits.TrailingZeros32(types)).Domain(); met>>domain&1 == 0 {
			met, domains = met|1<<domain, append(domains, domain)
		}
	}
	return domains
}

// AppendJoinKey appends a value's key in a domain. It fails for a value that has to be
// compared with each other one, because that may fail or depends on the other's type.
// Keys order as their values do, unless JoinKeysRound. NaN, which matches nothing, gets no bytes.
func AppendJoinKey(key []byte, value Atomic, domain Type) (_ []byte, ok bool) {
	text, isUntyped := value.(Untyped)
	switch {
	case domain == FloatType || isUntyped && domain == QNameType || !isUntyped && value.Type().Domain() != domain:
		return key, false
	case domain == DoubleType:
		number, ok := ToFloat64(value), true
		if isUntyped {
			number, ok = tree.ParseNumber(string(text))
		}
		if number != number {
			return key, ok
		}
		return appendDoubleKey(key, number), ok
	case isUntyped && domain != StringType:
		var err error
		if value, err = Parse(string(text), domain); err != nil {
			return key, false
		}
	}
	return AppendKey(key, value), true
}

// JoinKeysRound reports whether a value's join key may equal that of an unequal value of the Mix.
func (m Mix) JoinKeysRound(value Atomic) bool {
	return m.hasExact() && DecimalType.Includes(value.Type()) && (m.long || isLong(value))
}

// IsOrdered reports whether lt is defined on values of the type.
func (t Type) IsOrdered() bool { return canCompare(t, t, true) }
