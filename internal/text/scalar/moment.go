package scalar

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Moment is a date, perhaps with a time and a zone.
type Moment struct {
	Year, Month, Day     int
	Hour, Minute, Second int
	Fraction             string // the digits after the seconds
	HasTime, HasZone     bool
	Offset               int // in minutes east of UTC
}

// ReadMoment reads ISO 8601's extended forms, mail's, and the common local ones. The style
// decides between 03/04/2024's two readings, and where it is given, allows no other order.
func ReadMoment(text string, style Style) (Moment, bool) {
	s := momentScanner{rest: text}
	if !s.scan() {
		return Moment{}, false
	}
	m, swapped := s.Moment, s.Moment
	swapped.Day, swapped.Month = m.Month, m.Day
	switch {
	case !s.eitherOrder || style == DayFirst:
		return m, m.exists()
	case style == MonthFirst || !m.exists():
		return swapped, swapped.exists()
	}
	return m, m == swapped || !swapped.exists()
}

func (m Moment) exists() bool {
	if m.Year < 1 || m.Month < 1 || m.Month > 12 || m.Day < 1 || m.Hour > 23 || m.Minute > 59 || m.Second > 59 || max(m.Offset, -m.Offset) > 14*60 {
		return false
	}
	return m.Day <= 28 || m.Clock().Day() == m.Day
}

// Clock returns what a clock at the place showed, as a time in UTC.
func (m Moment) Clock() time.Time {
	nanoseconds := 0
	if m.Fraction != "" {
		nanoseconds, _ = strconv.Atoi((m.Fraction + "00000000")[:9]) // They are digits.
	}
	return time.Date(m.Year, time.Month(m.Month), m.Day, m.Hour, m.Minute, m.Second, nanoseconds, time.UTC)
}

// Instant returns the time in UTC. A moment with no zone is taken to be in UTC.
func (m Moment) Instant() time.Time { return m.Clock().Add(-time.Duration(m.Offset) * time.Minute) }

// canonical returns XML Schema's form. It allocates nothing for the commonest texts that have it already.
func (m Moment) canonical(text string, as Type) string {
	if isISO := len(text) >= 10 && text[4] == '-' && text[7] == '-' && isDigit(text[9]); isISO {
		if as == Date && len(text) == 10 || len(text) >= 19 && text[10] == 'T' && text[16] == ':' && isDigit(text[18]) && strings.TrimSuffix(text[19:], "Z") == "" {
			return text
		}
	}
	out := m.Clock().AppendFormat(make([]byte, 0, 40), time.DateOnly)
	if as == Timestamp {
		out = m.Clock().AppendFormat(append(out, 'T'), time.TimeOnly)
		if m.Fraction != "" {
			out = append(append(out, '.'), m.Fraction...)
		}
	}
	switch {
	case m.Offset > 0:
		out = fmt.Appendf(out, "+%02d:%02d", m.Offset/60, m.Offset%60)
	case m.Offset < 0:
		out = fmt.Appendf(out, "-%02d:%02d", -m.Offset/60, -m.Offset%60)
	case m.HasZone:
		out = append(out, 'Z')
	}
	return string(out)
}
