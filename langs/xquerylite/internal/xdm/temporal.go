package xdm

import (
	"math"
	"time"
)

// temporalArithmetic applies an operator where an operand is not a number.
func temporalArithmetic(op Operator, a, b Atomic) (Atomic, error) {
	left, right := a.Type(), b.Type()
	additive := op == Add || op == Subtract
	switch {
	case op == Subtract && left.IsMoment() && left == right:
		return orError(a.(Moment).since(b.(Moment)))
	case additive && moves(right, left):
		if op == Subtract {
			b = b.(Duration).negated()
		}
		return orError(a.(Moment).add(b.(Duration)))
	case op == Add && moves(left, right):
		return orError(b.(Moment).add(a.(Duration)))
	case isMeasure(left) && left == right && (additive || op == Divide):
		return combineDurations(op, a.(Duration), b.(Duration))
	case isMeasure(left) && right.IsNumeric() && (op == Multiply || op == Divide):
		return scaleDuration(op, a.(Duration), b)
	case op == Multiply && left.IsNumeric() && isMeasure(right):
		return scaleDuration(op, b.(Duration), a)
	case op == Add && left == StringType && right == StringType:
		return nil, Errorf("XPTY0004", `"+" adds numbers; join strings with "||"`)
	}
	return nil, Errorf("XPTY0004", "%s %s %s is not defined", left, op, right)
}

// isMeasure reports whether t is one of the two durations that have an order
// and arithmetic.
func isMeasure(t Type) bool { return t == YearMonthDurationType || t == DayTimeDurationType }

// moves reports whether a duration of one type can be added to a moment of the other.
func moves(duration, moment Type) bool {
	return moment.IsMoment() && isMeasure(duration) && (moment != TimeType || duration == DayTimeDurationType)
}

func combineDurations(op Operator, a, b Duration) (Atomic, error) {
	result, err := decimalArithmetic(op, a.amount(), b.amount())
	if err != nil || op == Divide {
		return result, err
	}
	return a.withAmount(result.(Decimal).Value)
}

func scaleDuration(op Operator, d Duration, factor Atomic) (Atomic, error) {
	switch f := ToFloat64(factor); {
	case math.IsNaN(f):
		return nil, Errorf("FOCA0005", "a duration cannot be scaled by NaN")
	case op == Divide && math.IsInf(f, 0):
		return Duration{kind: d.kind}, nil
	case op == Divide && f == 0, math.IsInf(f, 0):
		return nil, durationOverflow()
	case op == Divide:
		return d.withAmount(quotient(d.amount(), ToDecimal(factor)))
	}
	return d.withAmount(d.amount().Mul(ToDecimal(factor)))
}

func (m Moment) since(earlier Moment) (Duration, error) {
	return secondsDuration(Seconds(m.instant()-earlier.instant(), int(m.nanos-earlier.nanos)))
}

func (m Moment) add(d Duration) (Moment, error) {
	const (
		maxMonths  = 2 * 12 * maxYear
		maxSeconds = 2 * 366 * secondsPerDay * maxYear
	)
	if m.kind == TimeType {
		d.seconds %= secondsPerDay
	}
	if max(d.months, -d.months) > maxMonths || max(d.seconds, -d.seconds) > maxSeconds {
		return m, momentOverflow()
	}
	if d.months != 0 {
		year, month, day := m.Wall().Date()
		target := int64(year) + d.months/12
		if max(target, -target) > maxYear+1 {
			return m, momentOverflow()
		}
		first := time.Date(int(target), month+time.Month(d.months%12), 1, 0, 0, 0, 0, time.UTC)
		day = min(day, daysIn(first.Year(), first.Month()))
		m.seconds = first.Unix() + int64(day-1)*secondsPerDay + m.as(TimeType).seconds
	}
	sum := time.Unix(m.seconds+d.seconds, int64(m.nanos)+int64(d.nanos))
	if sum.Before(time.Date(-maxYear, 1, 1, 0, 0, 0, 0, time.UTC)) || !sum.Before(time.Date(maxYear+1, 1, 1, 0, 0, 0, 0, time.UTC)) {
		return m, momentOverflow()
	}
	m.seconds, m.nanos = sum.Unix(), int32(sum.Nanosecond())
	return m.as(m.kind), nil
}

func momentOverflow() error {
	return Errorf("FODT0001", "the year of the result is past the limit of nine digits")
}
