package xdm

import (
	"slices"
	"strings"
)

// A Type is an atomic type.
type Type uint8

// The numeric types are in order of promotion.
const (
	AnyAtomicType Type = iota
	UntypedType
	StringType
	AnyURIType
	BooleanType
	IntegerType
	DecimalType
	FloatType
	DoubleType
	NumericType // the union of the four before it
	DateTimeType
	DateType
	TimeType
	DurationType
	YearMonthDurationType
	DayTimeDurationType
	QNameType
)

var typeNames = [...]string{
	AnyAtomicType:         "xs:anyAtomicType",
	UntypedType:           "xs:untypedAtomic",
	StringType:            "xs:string",
	AnyURIType:            "xs:anyURI",
	BooleanType:           "xs:boolean",
	IntegerType:           "xs:integer",
	DecimalType:           "xs:decimal",
	FloatType:             "xs:float",
	DoubleType:            "xs:double",
	NumericType:           "xs:numeric",
	DateTimeType:          "xs:dateTime",
	DateType:              "xs:date",
	TimeType:              "xs:time",
	DurationType:          "xs:duration",
	YearMonthDurationType: "xs:yearMonthDuration",
	DayTimeDurationType:   "xs:dayTimeDuration",
	QNameType:             "xs:QName",
}

const outsideTypes = `normalizedString token language NMTOKEN NMTOKENS Name NCName ID IDREF IDREFS ENTITY ENTITIES
	nonPositiveInteger negativeInteger long int short byte nonNegativeInteger positiveInteger
	unsignedLong unsignedInt unsignedShort unsignedByte dateTimeStamp gYearMonth gYear gMonthDay gDay gMonth
	hexBinary base64Binary NOTATION error`

// LookupType returns the type of that local name in the XML Schema namespace.
func LookupType(local string) (Type, bool) {
	i := slices.Index(typeNames[:], "xs:"+local)
	return Type(max(i, 0)), i >= 0
}

// IsOutsideType reports whether local names a standard simple type that the
// subset leaves out.
func IsOutsideType(local string) bool {
	return slices.Contains(strings.Fields(outsideTypes), local)
}

// String returns the type's name, such as xs:integer.
func (t Type) String() string { return typeNames[t] }

// IsNumeric reports whether values of the type are numbers.
func (t Type) IsNumeric() bool { return IntegerType <= t && t <= NumericType }

// IsText reports whether values of the type compare as strings.
func (t Type) IsText() bool { return UntypedType <= t && t <= AnyURIType }

// IsMoment reports whether values of the type are Moments.
func (t Type) IsMoment() bool { return DateTimeType <= t && t <= TimeType }

// IsDuration reports whether values of the type are Durations.
func (t Type) IsDuration() bool { return DurationType <= t && t <= DayTimeDurationType }

// Includes reports whether sub is t or a subtype of it.
func (t Type) Includes(sub Type) bool {
	switch t {
	case sub, AnyAtomicType:
		return true
	case NumericType:
		return sub.IsNumeric()
	case DecimalType:
		return sub == IntegerType
	case DurationType:
		return sub.IsDuration()
	}
	return false
}

// Matches reports whether the item is an instance of the type.
func (t Type) Matches(item Item) bool { return item.Atom != nil && t.Includes(item.Atom.Type()) }

// Family returns one type for all those that eq can compare with t.
func (t Type) Family() Type {
	switch {
	case t.IsText():
		return StringType
	case t.IsNumeric():
		return NumericType
	case t.IsDuration():
		return DurationType
	}
	return t
}
