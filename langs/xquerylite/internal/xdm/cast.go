package xdm

// Cast converts a value to a type. Text cast to xs:QName may have no prefix
// here: ParseQName takes the namespaces.
func Cast(value Atomic, to Type) (Atomic, error) {
	from := value.Type()
	switch {
	case from == to, to == AnyAtomicType, to == NumericType && from.IsNumeric():
		return value, nil
	case to == StringType:
		return String(value.String()), nil
	case to == UntypedType:
		return Untyped(value.String()), nil
	case from == StringType || from == UntypedType:
		return Parse(value.String(), to)
	case from == BooleanType && to.IsNumeric():
		return castNumber(value.(Boolean).bit(), to)
	case from.IsNumeric() && to == BooleanType:
		return Boolean(isNonZero(value)), nil
	case from.IsNumeric() && to.IsNumeric():
		return castNumber(value, to)
	case from.IsDuration() && to.IsDuration():
		return value.(Duration).as(to), nil
	case from == DateTimeType && to.IsMoment(), from == DateType && to == DateTimeType:
		return value.(Moment).as(to), nil
	}
	return nil, Errorf("XPTY0004", "%s cannot be cast to %s", from, to)
}

// Parse casts text to a type.
func Parse(text string, to Type) (Atomic, error) {
	switch to {
	case StringType:
		return String(text), nil
	case AnyURIType:
		return AnyURI(NormalizeSpace(text)), nil
	case BooleanType:
		return parseBoolean(text)
	case IntegerType:
		return parseInteger(text)
	case DecimalType:
		return parseDecimal(text)
	case FloatType:
		return parseFloat(text)
	case DoubleType, NumericType:
		f, err := ParseDouble(text)
		return orError(Double(f), err)
	case DateTimeType, DateType, TimeType:
		return orError(parseMoment(text, to))
	case DurationType, YearMonthDurationType, DayTimeDurationType:
		return orError(parseDuration(text, to))
	case QNameType:
		return orError(ParseQName(text, func(string) (string, bool) { return "", false }))
	}
	return Untyped(text), nil
}

// orError makes sure that no value accompanies an error.
func orError[T Atomic](value T, err error) (Atomic, error) {
	if err != nil {
		return nil, err
	}
	return value, nil
}

func parseBoolean(text string) (Atomic, error) {
	switch TrimSpace(text) {
	case "true", "1":
		return Boolean(true), nil
	case "false", "0":
		return Boolean(false), nil
	}
	return nil, invalid(text, BooleanType)
}

func castNumber(number Atomic, to Type) (Atomic, error) {
	switch {
	case to == DoubleType || to == NumericType:
		return Double(ToFloat64(number)), nil
	case to == FloatType:
		return Float(toFloat32(number)), nil
	case !IsFinite(number):
		return nil, Errorf("FOCA0002", "%s cannot be cast to %s", number, to)
	case to == DecimalType && number.Type() > DecimalType:
		return Decimal{ExactDecimal(ToFloat64(number))}, nil
	case to == DecimalType:
		return Decimal{ToDecimal(number)}, nil
	}
	var whole int64
	var fits bool
	if number.Type() <= DecimalType {
		whole, fits = truncate(ToDecimal(number))
	} else {
		whole, fits = truncateFloat(ToFloat64(number))
	}
	if !fits {
		return nil, Errorf("FOCA0003", "%s does not fit in a 64-bit xs:integer", number)
	}
	return Integer(whole), nil
}

func invalid(text string, to Type) error {
	examples := [QNameType + 1]string{
		BooleanType: "true, false, 1 or 0", DateType: "2024-12-31", TimeType: "23:59:00", DateTimeType: "2024-12-31T23:59:00",
		DurationType: "P1Y2M3DT4H5M6S", YearMonthDurationType: "P1Y2M", DayTimeDurationType: "P3DT4H5M6S",
	}
	if examples[to] == "" {
		return Errorf("FORG0001", "%s is not a valid %s", Quote(text), to)
	}
	return Errorf("FORG0001", "%s is not a valid %s, such as %s", Quote(text), to, examples[to])
}
