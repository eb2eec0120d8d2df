package scalar

import "strings"

// A momentScanner reads these forms. Names are English, in any letter case.
//
//	moment = [weekday] date [time] [zone] ["(" comment ")"]
//	       | [weekday] monthName day time [zone] year            as ctime and date(1) write
//	date   = year "-" month "-" day                              also with "/" or ".", or 年月日
//	       | number "/" number "/" year                          also with "." or "-"
//	       | day monthName year | monthName day year
//	time   = hour ":" minute [":" second ["." digits]] ["AM" | "PM"]
//	zone   = name | [name] ("+" | "-") hours [[":"] minutes]
type momentScanner struct {
	Moment
	rest string
	// eitherOrder says that Day and Month may be the other way round.
	eitherOrder bool
}

var (
	monthNames   = []string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}
	weekdayNames = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
	// zoneHours has the names of RFC 822, and Europe's. Others, such as IST, name several zones.
	zoneHours = []struct {
		name  string
		hours int
	}{
		{"Z", 0}, {"UTC", 0}, {"GMT", 0}, {"UT", 0}, {"EST", -5}, {"EDT", -4}, {"CST", -6}, {"CDT", -5},
		{"MST", -7}, {"MDT", -6}, {"PST", -8}, {"PDT", -7}, {"CET", 1}, {"CEST", 2}, {"EET", 2}, {"EEST", 3},
	}
)

func (s *momentScanner) scan() bool {
	if s.name(weekdayNames) > 0 {
		s.skip(",. ")
	}
	if !s.date() {
		return false
	}
	if dateOnly := *s; !s.HasTime && s.skip("T, ") && !s.time() {
		*s = dateOnly
	}
	s.zone()
	s.skip(" ")
	return s.rest == "" || s.HasZone && s.rest[0] == '(' && strings.IndexByte(s.rest, ')') == len(s.rest)-1
}

func (s *momentScanner) date() bool {
	if s.Month = s.name(monthNames); s.Month > 0 {
		return s.skip(". ") && s.day() && s.skip(", ") && (s.year() || s.time() && s.yearAfterTime())
	}
	if leadingDigits(s.rest) == 4 {
		return s.number(&s.Year, 4, 4) && s.monthAndDay()
	}
	if !s.day() || s.rest == "" {
		return false
	}
	separator, before := s.rest[:1], s.rest
	if s.eitherOrder = strings.Contains("/.-", separator) && s.take(separator) && s.number(&s.Month, 1, 2); s.eitherOrder {
		return s.take(separator) && s.year()
	}
	s.rest = before
	s.skip(".-/ ")
	s.Month = s.name(monthNames)
	return s.Month > 0 && s.skip(".,-/ ") && s.year()
}

func (s *momentScanner) monthAndDay() bool {
	for _, separator := range [...]string{"-", "/", "."} {
		if least := 1; s.take(separator) {
			if separator == "." {
				least = 2 // 2024.1.2 is a version.
			}
			return s.number(&s.Month, least, 2) && s.take(separator) && s.number(&s.Day, least, 2)
		}
	}
	unit := func(chinese, korean string) bool { return s.take(chinese) || s.take(korean+" ") || s.take(korean) }
	return unit("年", "년") && s.number(&s.Month, 1, 2) && unit("月", "월") && s.number(&s.Day, 1, 2) && (s.take("日") || s.take("일"))
}

func (s *momentScanner) day() bool {
	found := s.number(&s.Day, 1, 2)
	_ = found && (s.take("st") || s.take("nd") || s.take("rd") || s.take("th"))
	return found
}

// year takes only the years of records, so that a version such as 5.1.2600 is no date.
func (s *momentScanner) year() bool {
	return s.number(&s.Year, 4, 4) && s.Year >= 1500 && s.Year < 2200
}

func (s *momentScanner) yearAfterTime() bool {
	s.zone()
	return s.skip(" ") && s.year()
}

func (s *momentScanner) time() bool {
	if !s.number(&s.Hour, 1, 2) || !s.take(":") || !s.number(&s.Minute, 2, 2) || s.take(":") && !s.number(&s.Second, 2, 2) {
		return false
	}
	if len(s.rest) > 1 && (s.rest[0] == '.' || s.rest[0] == ',') && isDigit(s.rest[1]) {
		size := 1 + leadingDigits(s.rest[1:])
		s.Fraction, s.rest = s.rest[1:size], s.rest[size:]
	}
	s.HasTime = true
	before := s.rest
	s.skip(" ")
	if half := s.word(); strings.EqualFold(half, "AM") || strings.EqualFold(half, "PM") {
		if s.Hour < 1 || s.Hour > 12 {
			return false
		}
		if s.Hour %= 12; half[0]|0x20 == 'p' {
			s.Hour += 12
		}
	} else {
		s.rest = before
	}
	return true
}

// zone takes a zone if one comes next, and the moment has none yet.
func (s *momentScanner) zone() {
	before := s.rest
	if s.HasZone || before == "" {
		return
	}
	s.skip(" ")
	name := s.word()
	for _, zone := range zoneHours {
		if strings.EqualFold(name, zone.name) {
			s.HasZone, s.Offset = true, zone.hours*60
		}
	}
	if (name == "" || s.HasZone && s.Offset == 0) && s.offset() {
		s.HasZone = true
	}
	if !s.HasZone {
		s.rest = before
	}
}

// offset wants a date's to be whole, so that a serial number such as 2024-01-31-02 is no date.
func (s *momentScanner) offset() bool {
	before, sign, hours, minutes := s.rest, 1, 0, 0
	if s.take("-") {
		sign = -1
	} else if !s.take("+") {
		return false
	}
	switch {
	case s.HasTime && s.number(&hours, 4, 4):
		hours, minutes = hours/100, hours%100
	case s.number(&hours, 1, 2) && (s.take(":") && s.number(&minutes, 2, 2) || s.HasTime && !strings.Contains(before, ":")):
	default:
		minutes = 60
	}
	if minutes >= 60 {
		s.rest = before
		return false
	}
	s.Offset = sign * (hours*60 + minutes)
	return true
}

// number takes a run of digits, if it has from least to most of them.
func (s *momentScanner) number(value *int, least, most int) bool {
	size := leadingDigits(s.rest)
	if size < least || size > most {
		return false
	}
	*value = 0
	for _, digit := range []byte(s.rest[:size]) {
		*value = *value*10 + int(digit-'0')
	}
	s.rest = s.rest[size:]
	return true
}

// name takes one of some names, or at least its first three letters, and returns its number from 1, or 0.
func (s *momentScanner) name(names []string) int {
	before := s.rest
	if word := s.word(); len(word) >= 3 {
		for i, name := range names {
			if len(word) <= len(name) && word[0]|0x20 == name[0] && strings.EqualFold(word, name[:len(word)]) {
				return i + 1
			}
		}
	}
	s.rest = before
	return 0
}

func (s *momentScanner) word() (letters string) {
	size := 0
	for size < len(s.rest) && (s.rest[size]|0x20)-'a' < 26 {
		size++
	}
	letters, s.rest = s.rest[:size], s.rest[size:]
	return letters
}

func (s *momentScanner) take(text string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, text)
	return found
}

// skip passes over any of some characters, and reports whether there were some.
func (s *momentScanner) skip(characters string) bool {
	before := len(s.rest)
	for s.rest != "" && strings.IndexByte(characters, s.rest[0]) >= 0 {
		s.rest = s.rest[1:]
	}
	return len(s.rest) < before
}
