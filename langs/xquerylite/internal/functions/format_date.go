package functions

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addDateFormats() {
	l.scalar("default-language() string", constant(xdm.String("en")))
	for _, kind := range []string{"dateTime", "date", "time"} {
		l.scalar("format-"+kind+"("+kind+"?, string) string?", formatMoment)
		l.scalar("format-"+kind+"("+kind+"?, string, string?, string?, string?) string?", formatMoment)
	}
}

func formatMoment(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	moment, ok := args[0].Atom.(xdm.Moment)
	if !ok {
		return nil, nil
	}
	if err := checkLanguage(optional(args, 2).String()); err != nil {
		return nil, err
	}
	if calendar := optional(args, 3).String(); calendar != "" && calendar != "AD" && calendar != "ISO" {
		return nil, xdm.Unsupported("the calendar " + xdm.Quote(calendar))
	}
	if place := optional(args, 4).String(); place != "" {
		return nil, xdm.Unsupported("formatting for the place " + xdm.Quote(place))
	}
	if err := checkPicture(args[1].String()); err != nil {
		return nil, err
	}
	formatted, err := expandPicture(args[1].String(), func(m marker) (string, error) { return m.format(moment) })
	return xdm.String(formatted), err
}

func (m marker) format(moment xdm.Moment) (string, error) {
	lacks := map[xdm.Type]string{xdm.DateType: "HhPmsf", xdm.TimeType: "YMDdFWwE"}[moment.Type()]
	switch {
	case strings.ContainsRune(lacks, m.component):
		return "", xdm.Errorf("FOFD1350", "an %s has no component [%c]", moment.Type(), m.component)
	case m.component == 'f':
		return m.fraction(moment.Wall().Nanosecond())
	case m.component == 'Z' || m.component == 'z':
		return m.zone(moment.Zone())
	}
	number, name := componentOf(moment.Wall(), m.component)
	if name == "" || number >= 0 && !m.isName() {
		return m.number(number)
	}
	if m.most > 0 {
		name = name[:min(len(name), m.most)]
	}
	return m.padded(inCase(name, m.token)), nil
}

// componentOf returns a component's number or -1, and its name or "".
func componentOf(t time.Time, component rune) (number int, name string) {
	weekday := (int(t.Weekday())+6)%7 + 1
	switch component {
	case 'Y':
		return max(t.Year(), -t.Year()), ""
	case 'M':
		return int(t.Month()), t.Month().String()
	case 'D':
		return t.Day(), ""
	case 'd':
		return t.YearDay(), ""
	case 'F':
		return weekday, t.Weekday().String()
	case 'W':
		_, week := t.ISOWeek()
		return week, ""
	case 'w':
		// A week belongs to the month that holds its Thursday.
		return (t.AddDate(0, 0, 4-weekday).Day() + 6) / 7, ""
	case 'H':
		return t.Hour(), ""
	case 'h':
		return (t.Hour()+11)%12 + 1, ""
	case 'm':
		return t.Minute(), ""
	case 's':
		return t.Second(), ""
	case 'P':
		return -1, t.Format("pm")
	}
	if component == 'E' && t.Year() <= 0 {
		return -1, "BC"
	}
	return -1, "AD"
}

func (m marker) number(value int) (string, error) {
	if m.isName() {
		m.token = m.defaultToken()
	}
	n, err := parseNumbering(m.token, "FOFD1340")
	if err != nil {
		return "", err
	}
	kept := m.most
	if kept == 0 && n.places > 1 {
		kept = max(n.places, m.least)
	}
	if m.component == 'Y' && 0 < kept && kept < 10 {
		value %= int(math.Pow10(kept))
	}
	n.ordinal, n.mandatory = m.modifier == 'o', max(n.mandatory, m.least)
	return m.padded(n.format(uint64(value))), nil
}

// fraction writes the digits after a second's point, cut short and not rounded.
// Its pattern is that of a whole number, mirrored.
func (m marker) fraction(nanos int) (string, error) {
	if !strings.ContainsFunc(m.token, unicode.IsDigit) {
		m.token = "1"
	}
	n, err := parseDigitPattern(mirrored(m.token), "FOFD1340")
	if err != nil {
		return "", err
	}
	digits, least := fmt.Sprintf("%09d", nanos), max(n.mandatory, m.least)
	if n.places > 1 || m.most > 0 {
		digits = digits[:min(len(digits), max(n.places, least, m.most))]
	}
	n.grouping.interval = 0
	return mirrored(n.grouping.apply(n.inFamily(padLeft(mirrored(strings.TrimRight(digits, "0")), least)))), nil
}

func mirrored(s string) string {
	runes := []rune(s)
	slices.Reverse(runes)
	return string(runes)
}

func (m marker) zone(minutes int, zoned bool) (string, error) {
	const military = "YXWVUTSRQPONZABCDEFGHIKLM"
	switch {
	case m.token == "Z" && !zoned:
		return "J", nil
	case !zoned:
		return "", nil
	case m.token == "Z" && minutes%60 == 0 && max(minutes, -minutes) <= 12*60:
		return string(military[minutes/60+12]), nil
	case m.modifier == 't' && minutes == 0:
		return "Z", nil
	case !strings.ContainsFunc(m.token, unicode.IsDigit):
		m.token = m.defaultToken()
	}
	n, err := parseDigitPattern(m.token, "FOFD1340")
	if err != nil {
		return "", err
	}
	sign := "+"
	if minutes < 0 {
		sign, minutes = "-", -minutes
	}
	if m.component == 'z' {
		sign = "GMT" + sign
	}
	return sign + n.offset(minutes/60, minutes%60), nil
}

// offset writes a timezone's size. A pattern of up to two digits shows minutes
// only if there are some.
func (n numbering) offset(hours, minutes int) string {
	if n.places > 2 {
		n.grouping.interval, n.mandatory = 0, max(n.mandatory, 3)
		return n.format(uint64(hours*100 + minutes))
	}
	if minutes == 0 {
		return n.format(uint64(hours))
	}
	return n.format(uint64(hours)) + ":" + n.inFamily(padLeft(strconv.Itoa(minutes), 2))
}
