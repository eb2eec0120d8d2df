package xdm

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// A Duration is an xs:duration, xs:yearMonthDuration or xs:dayTimeDuration.
// No two of its fields have opposite signs, and each can be negated.
type Duration struct {
	months  int64
	seconds int64
	nanos   int32
	kind    Type
}

// ZoneDuration returns a timezone offset as an xs:dayTimeDuration.
func ZoneDuration(minutes int) Duration {
	return Duration{seconds: int64(minutes) * 60, kind: DayTimeDurationType}
}

// monthsDuration rounds months to an xs:yearMonthDuration, halves upward.
func monthsDuration(months decimal.Decimal) (Duration, error) {
	whole, fits := truncate(months.Add(decimal.New(5, -1)).Floor())
	if !fits || whole == math.MinInt64 {
		return Duration{}, durationOverflow()
	}
	return Duration{months: whole, kind: YearMonthDurationType}, nil
}

// secondsDuration rounds seconds to an xs:dayTimeDuration.
func secondsDuration(seconds decimal.Decimal) (Duration, error) {
	seconds = seconds.Round(9)
	whole, fits := truncate(seconds)
	if !fits || whole == math.MinInt64 {
		return Duration{}, durationOverflow()
	}
	nanos := seconds.Sub(decimal.NewFromInt(whole)).Shift(9).IntPart()
	return Duration{seconds: whole, nanos: int32(nanos), kind: DayTimeDurationType}, nil
}

func durationOverflow() error {
	return Errorf("FODT0002", "a duration is past the limit of 2^63 months or seconds")
}

// Seconds returns whole seconds and nanoseconds as one number.
func Seconds(whole int64, nanos int) decimal.Decimal {
	if nanos == 0 {
		return decimal.NewFromInt(whole)
	}
	return decimal.NewFromInt(whole).Add(decimal.New(int64(nanos), -9))
}

func (d Duration) Type() Type { return d.kind }

// Parts returns the months, whole seconds and nanoseconds.
func (d Duration) Parts() (months, seconds int64, nanos int) {
	return d.months, d.seconds, int(d.nanos)
}

// amount returns the months of a yearMonthDuration, or else the seconds.
func (d Duration) amount() decimal.Decimal {
	if d.kind == YearMonthDurationType {
		return decimal.NewFromInt(d.months)
	}
	return Seconds(d.seconds, int(d.nanos))
}

// withAmount returns a duration of the same type and that amount.
func (d Duration) withAmount(amount decimal.Decimal) (Atomic, error) {
	if d.kind == YearMonthDurationType {
		return orError(monthsDuration(amount))
	}
	return orError(secondsDuration(amount))
}

// as drops the fields that the type lacks.
func (d Duration) as(kind Type) Duration {
	switch d.kind = kind; kind {
	case YearMonthDurationType:
		d.seconds, d.nanos = 0, 0
	case DayTimeDurationType:
		d.months = 0
	}
	return d
}

func (d Duration) negated() Duration {
	return Duration{months: -d.months, seconds: -d.seconds, nanos: -d.nanos, kind: d.kind}
}

func (d Duration) compare(other Duration) int {
	return cmp.Or(cmp.Compare(d.months, other.months), cmp.Compare(d.seconds, other.seconds), cmp.Compare(d.nanos, other.nanos))
}

func (d Duration) String() string {
	switch sign := d.compare(Duration{}); {
	case sign < 0:
		return "-" + d.negated().String()
	case sign == 0 && d.kind == YearMonthDurationType:
		return "P0M"
	case sign == 0:
		return "PT0S"
	}
	date := designated(d.months/12, "Y") + designated(d.months%12, "M") + designated(d.seconds/secondsPerDay, "D")
	clock := designated(d.seconds/3600%24, "H") + designated(d.seconds/60%60, "M")
	if d.nanos == 0 {
		clock += designated(d.seconds%60, "S")
	} else {
		clock += strings.TrimRight(fmt.Sprintf("%d.%09d", d.seconds%60, d.nanos), "0") + "S"
	}
	if clock == "" {
		return "P" + date
	}
	return "P" + date + "T" + clock
}

func designated(count int64, designator string) string {
	if count == 0 {
		return ""
	}
	return strconv.FormatInt(count, 10) + designator
}

// A durationLexer adds up the components of a duration.
type durationLexer struct {
	lexer
	Duration
	components int
	overflowed bool
}

func parseDuration(text string, kind Type) (Duration, error) {
	in := durationLexer{lexer: lexer{rest: TrimSpace(text)}, Duration: Duration{kind: kind}}
	negative := in.accept("-")
	in.expect("P")
	if kind != DayTimeDurationType {
		in.component("Y", 12, &in.months)
		in.component("M", 1, &in.months)
	}
	if kind != YearMonthDurationType {
		in.component("D", secondsPerDay, &in.seconds)
		if in.accept("T") {
			in.components = 0
			in.component("H", 3600, &in.seconds)
			in.component("M", 60, &in.seconds)
			in.component("S", 1, &in.seconds)
		}
	}
	switch {
	case in.failed || in.rest != "" || in.components == 0:
		return Duration{}, invalid(text, kind)
	case in.overflowed:
		return Duration{}, durationOverflow()
	case negative:
		return in.negated(), nil
	}
	return in.Duration, nil
}

// component adds a count of units to total, if that designator comes next.
func (in *durationLexer) component(designator string, unit int64, total *int64) {
	ahead := lexer{rest: in.rest}
	digits := ahead.digits()
	var nanos int32
	if designator == "S" {
		nanos = ahead.fraction()
	}
	if ahead.expect(designator); ahead.failed {
		return
	}
	in.rest, in.nanos = ahead.rest, nanos
	in.components++
	count, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || count > (math.MaxInt64-*total)/unit {
		in.overflowed = true
		return
	}
	*total += count * unit
}
