package xdm

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/shopspring/decimal"

	"xmledge/internal/xml/packed"
)

// AppendAtom appends a value, or nil, for ReadAtom. The first byte is its Type, and AnyAtomicType for nil.
func AppendAtom(row []byte, value Atomic) []byte {
	if value == nil {
		return append(row, byte(AnyAtomicType))
	}
	row = append(row, byte(value.Type()))
	switch v := value.(type) {
	case Boolean:
		return append(row, byte(v.bit()))
	case Integer:
		return packed.AppendInt(row, int64(v))
	case Double, Float:
		return binary.LittleEndian.AppendUint64(row, math.Float64bits(ToFloat64(v)))
	case Decimal:
		row = appendInts(row, int64(v.Value.Exponent()), int64(v.Value.Sign()))
		return packed.AppendText(row, v.Value.Coefficient().Bytes())
	case Moment:
		return appendInts(row, v.seconds, int64(v.nanos), int64(v.zone), int64(Boolean(v.zoned).bit()))
	case Duration:
		return appendInts(row, v.months, v.seconds, int64(v.nanos))
	case QName:
		return packed.AppendText(packed.AppendText(packed.AppendText(row, v.Space), v.Prefix), v.Local)
	}
	return packed.AppendText(row, value.String())
}

func appendInts(row []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		row = packed.AppendInt(row, n)
	}
	return row
}

// ReadAtom reads what AppendAtom wrote.
func ReadAtom(r *packed.Reader) Atomic {
	switch t := Type(r.Byte()); t {
	case AnyAtomicType:
		return nil
	case UntypedType:
		return Untyped(r.Text())
	case StringType:
		return String(r.Text())
	case AnyURIType:
		return AnyURI(r.Text())
	case BooleanType:
		return Boolean(r.Byte() == 1)
	case IntegerType:
		return Integer(r.Int())
	case DoubleType:
		return Double(math.Float64frombits(binary.LittleEndian.Uint64(r.Take(8))))
	case FloatType:
		return Float(math.Float64frombits(binary.LittleEndian.Uint64(r.Take(8))))
	case DecimalType:
		exponent, sign, digits := r.Int(), r.Int(), new(big.Int).SetBytes(r.Bytes())
		if sign < 0 {
			digits.Neg(digits)
		}
		return Decimal{decimal.NewFromBigInt(digits, int32(exponent))}
	case DateTimeType, DateType, TimeType:
		return Moment{seconds: r.Int(), nanos: int32(r.Int()), zone: int16(r.Int()), zoned: r.Int() == 1, kind: t}
	case QNameType:
		return QName{Space: r.Text(), Prefix: r.Text(), Local: r.Text()}
	default:
		return Duration{months: r.Int(), seconds: r.Int(), nanos: int32(r.Int()), kind: t}
	}
}
