package xdm

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	secondsPerDay = 24 * 60 * 60
	maxYear       = 999_999_999
	// MaxZone is the largest timezone offset, in minutes.
	MaxZone = 14 * 60
)

// ImplicitZone returns the timezone, in minutes east of UTC, of values that
// have none: the machine's offset when it is first needed.
var ImplicitZone = sync.OnceValue(func() int {
	_, seconds := time.Now().Zone()
	return seconds / 60
})

// A Moment is an xs:dateTime, xs:date or xs:time. A date is at midnight and a
// time is on 1970-01-01. Years are proleptic Gregorian, with a year zero.
type Moment struct {
	seconds int64 // what the wall clock shows, counted from 1970
	nanos   int32
	zone    int16 // minutes east of UTC
	zoned   bool
	kind    Type
}

// NewDateTime returns the instant as an xs:dateTime in the implicit timezone.
func NewDateTime(instant time.Time) Moment {
	utc := Moment{seconds: instant.Unix(), nanos: int32(instant.Nanosecond()), zoned: true, kind: DateTimeType}
	return utc.InZone(ImplicitZone())
}

// Combine returns the xs:dateTime of a date and a time.
func Combine(date, clock Moment) (Moment, error) {
	if date.zoned && clock.zoned && date.zone != clock.zone {
		return Moment{}, Errorf("FORG0008", "the date %s and the time %s are in different timezones", date, clock)
	}
	if clock.zoned {
		date.zone, date.zoned = clock.zone, true
	}
	date.seconds, date.nanos, date.kind = date.seconds+clock.seconds, clock.nanos, DateTimeType
	return date, nil
}

func (m Moment) Type() Type { return m.kind }

// Wall returns a time whose UTC fields are those that the moment shows.
func (m Moment) Wall() time.Time { return time.Unix(m.seconds, int64(m.nanos)).UTC() }

// Zone returns the timezone in minutes east of UTC, if there is one.
func (m Moment) Zone() (minutes int, ok bool) { return int(m.zone), m.zoned }

// InZone returns the same instant in that timezone. A moment without a
// timezone keeps its fields.
func (m Moment) InZone(minutes int) Moment {
	if m.zoned {
		m.seconds += int64(minutes-int(m.zone)) * 60
	}
	m.zone, m.zoned = int16(minutes), true
	return m.as(m.kind)
}

// WithoutZone returns the same fields with no timezone.
func (m Moment) WithoutZone() Moment {
	m.zone, m.zoned = 0, false
	return m
}

// as drops the fields that the type lacks.
func (m Moment) as(kind Type) Moment {
	sinceMidnight := (m.seconds%secondsPerDay + secondsPerDay) % secondsPerDay
	switch m.kind = kind; kind {
	case DateType:
		m.seconds, m.nanos = m.seconds-sinceMidnight, 0
	case TimeType:
		m.seconds = sinceMidnight
	}
	return m
}

// instant returns the whole seconds since 1970 in UTC.
func (m Moment) instant() int64 {
	if m.zoned {
		return m.seconds - int64(m.zone)*60
	}
	return m.seconds - int64(ImplicitZone())*60
}

func (m Moment) compare(other Moment) int {
	return cmp.Or(cmp.Compare(m.instant(), other.instant()), cmp.Compare(m.nanos, other.nanos))
}

func (m Moment) String() string {
	var text []byte
	wall := m.Wall()
	if m.kind != TimeType {
		year, month, day := wall.Date()
		if year < 0 {
			text, year = append(text, '-'), -year
		}
		text = fmt.Appendf(text, "%04d-%02d-%02d", year, month, day)
	}
	if m.kind == DateTimeType {
		text = append(text, 'T')
	}
	if m.kind != DateType {
		text = wall.AppendFormat(text, "15:04:05.999999999")
	}
	switch {
	case !m.zoned:
	case m.zone == 0:
		text = append(text, 'Z')
	case m.zone < 0:
		text = fmt.Appendf(text, "-%02d:%02d", -m.zone/60, -m.zone%60)
	default:
		text = fmt.Appendf(text, "+%02d:%02d", m.zone/60, m.zone%60)
	}
	return string(text)
}

func parseMoment(text string, kind Type) (Moment, error) {
	in := lexer{rest: TrimSpace(text)}
	m := Moment{kind: kind}
	year, month, day := 1970, 1, 1
	if kind != TimeType {
		year, month, day = in.year(), in.field("-", 1, 12), in.field("-", 1, 31)
	}
	if kind == DateTimeType {
		in.expect("T")
	}
	if kind != DateType {
		m.seconds, m.nanos = in.clock()
	}
	m.zone, m.zoned = in.zone()
	switch {
	case in.failed || in.rest != "":
		return m, invalid(text, kind)
	case year < -maxYear || year > maxYear:
		return m, Errorf("FODT0001", "the year of %s is past the limit of nine digits", Quote(text))
	case day > daysIn(year, time.Month(month)):
		return m, invalid(text, kind)
	}
	m.seconds += time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix()
	return m.as(kind), nil
}

func daysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// A lexer reads the fields of a moment or a duration. A failure sticks.
type lexer struct {
	rest   string
	failed bool
}

func (in *lexer) accept(prefix string) (found bool) {
	in.rest, found = strings.CutPrefix(in.rest, prefix)
	return found
}

func (in *lexer) require(condition bool) { in.failed = in.failed || !condition }
func (in *lexer) expect(prefix string)   { in.require(in.accept(prefix)) }

// digits reads one or more digits.
func (in *lexer) digits() string {
	n := countDigits(in.rest)
	in.require(n > 0)
	digits := in.rest[:n]
	in.rest = in.rest[n:]
	return digits
}

// field reads a prefix and two digits.
func (in *lexer) field(prefix string, least, most int) int {
	in.expect(prefix)
	digits := in.digits()
	value, _ := strconv.Atoi(digits)
	in.require(len(digits) == 2 && least <= value && value <= most)
	return value
}

// fraction reads an optional fraction of a second, as nanoseconds.
func (in *lexer) fraction() int32 {
	if !in.accept(".") {
		return 0
	}
	nanos, _ := strconv.Atoi((in.digits() + "000000000")[:9])
	return int32(nanos)
}

func (in *lexer) year() int {
	negative := in.accept("-")
	digits := in.digits()
	in.require(len(digits) == 4 || len(digits) > 4 && digits[0] != '0')
	year, _ := strconv.Atoi(digits) // saturates, and so stays out of range
	if negative {
		return -year
	}
	return year
}

func (in *lexer) clock() (seconds int64, nanos int32) {
	hour, minute, second := in.field("", 0, 24), in.field(":", 0, 59), in.field(":", 0, 59)
	nanos = in.fraction()
	in.require(hour < 24 || minute == 0 && second == 0 && nanos == 0)
	return int64(hour*3600 + minute*60 + second), nanos
}

func (in *lexer) zone() (minutes int16, zoned bool) {
	if in.rest == "" {
		return 0, false
	}
	if in.accept("Z") {
		return 0, true
	}
	sign, direction := "+", 1
	if in.rest[0] == '-' {
		sign, direction = "-", -1
	}
	offset := in.field(sign, 0, 14)*60 + in.field(":", 0, 59)
	in.require(offset <= MaxZone)
	return int16(direction * offset), true
}
