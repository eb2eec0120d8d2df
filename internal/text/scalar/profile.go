package scalar

import (
	"strings"
)

// Profile is what some values have in common. The profiles of two sets of values merge into that
// of both, so a column's type can follow from all its values without any being read again.
type Profile struct {
	Traits Traits
	// Values counts those that are not blank. Strays are the short ones that have no digit and no reading, such as n/a.
	Values, Strays int64
	// Whole and Scale are the most digits that a number has before its mark, and after it.
	Whole, Scale uint8
}

// Traits are facts that hold for at least one of the values.
type Traits uint32

const (
	// Prose is neither a stray nor of any type. It makes its column text, whatever else is there.
	Prose Traits = 1 << iota

	// These rule out one reading each.
	notPlain // as XML Schema writes a number
	notPoint
	notComma
	notBoolean
	notDayFirst
	notMonthFirst

	pointFraction // it has one if the point is the mark
	commaFraction
	spaced       // its digits are grouped by plain spaces, as those of a telephone number are
	ordersDiffer // it is one date if the day comes first, and another if the month does
	hasTime

	// Long is a number that no double prints as.
	Long

	// Zoned and Unzoned are moments with and without a zone.
	Zoned
	Unzoned
	// Nanoseconds is a moment that needs them, and Distant one of a year that 64 bits of them do not reach.
	Nanoseconds
	Distant

	// These are a number such as 1.10, one such as 1.1, and one unlike any version.
	paddedTenth
	bareTenth
	notVersion

	notNumber = notPlain | notPoint | notComma
	notMoment = notDayFirst | notMonthFirst
)

const (
	longestValue = 64
	longestStray = 20
	// strayShare is how many values there must be for each stray, for it to be one of a few.
	strayShare = 10
)

// Add counts one value.
func (p *Profile) Add(text string) {
	if p.Traits&Prose != 0 {
		return
	}
	if text = Trim(text); text == "" {
		return
	}
	p.Values++
	switch {
	case len(text) > longestValue:
		p.Traits |= Prose
	case hasDigit(text):
		if !p.addNumber(text) && !p.addMoment(text) {
			p.Traits |= Prose
		}
	case len(text) > longestStray:
		p.Traits |= Prose
	default:
		if _, ok := readBoolean(text); ok {
			p.Traits |= notNumber | notMoment
		} else {
			p.Strays++
		}
	}
}

func hasDigit(text string) bool {
	for i := range len(text) {
		if isDigit(text[i]) {
			return true
		}
	}
	return false
}

func (p *Profile) addNumber(text string) bool {
	point, isPoint := scanNumber(text, "")
	comma, isComma := point, isPoint
	if !isPoint || point.mark != 0 || point.separator != 0 {
		comma, isComma = scanNumber(text, DecimalComma)
	}
	isPoint, isComma = isPoint && !point.isCode(text), isComma && !comma.isCode(text)
	if !isPoint && !isComma {
		return false
	}
	p.Traits |= notBoolean | notMoment | when(!isPoint, notPoint|notPlain) | when(!isComma, notComma) | when(point.separator != 0, notPlain)
	if isPoint {
		p.measure(text, point, pointFraction)
	}
	if isComma && comma != point {
		p.measure(text, comma, commaFraction)
	} else if isComma && comma.exponent != "" {
		p.Traits |= commaFraction
	}
	p.Traits |= versionTraits(point, isPoint)
	return true
}

func (p *Profile) measure(text string, n number, fraction Traits) {
	whole, scale := max(n.digits+n.shift(), 1), max(len(n.fraction)-n.shift(), 0)
	p.Whole, p.Scale = max(p.Whole, uint8(min(whole, 255))), max(p.Scale, uint8(min(scale, 255)))
	if whole+scale > sureDigits && p.Traits&Long == 0 {
		_, exact := Float(n.canonical(text))
		p.Traits |= when(!exact, Long)
	}
	p.Traits |= when(n.mark != 0 || n.exponent != "", fraction) | when(n.separator == ' ', spaced)
}

func versionTraits(n number, ok bool) Traits {
	if !ok || n.sign != 0 || n.digits == 0 || n.digits > 2 || len(n.fraction) > 2 || n.exponent != "" {
		return notVersion
	}
	return when(len(n.fraction) == 1, bareTenth) | when(len(n.fraction) == 2 && n.fraction[0] != '0' && n.fraction[1] == '0', paddedTenth)
}

func (p *Profile) addMoment(text string) bool {
	m, dayFirst := ReadMoment(text, DayFirst)
	other, monthFirst := m, dayFirst
	if isDigit(text[0]) && leadingDigits(text) <= 2 {
		other, monthFirst = ReadMoment(text, MonthFirst)
	}
	if !dayFirst && !monthFirst {
		return false
	}
	p.Traits |= notNumber | notBoolean | when(!dayFirst, notDayFirst) | when(!monthFirst, notMonthFirst) | when(m != other, ordersDiffer)
	if !dayFirst {
		m = other
	}
	p.Traits |= when(m.HasTime, hasTime) | when(m.HasZone, Zoned) | when(!m.HasZone, Unzoned) |
		when(len(strings.TrimRight(m.Fraction, "0")) > 6, Nanoseconds) | when(m.Year < 1678 || m.Year > 2261, Distant)
	return true
}

func when(holds bool, traits Traits) Traits {
	if holds {
		return traits
	}
	return 0
}

// Merge adds the values of another profile.
func (p *Profile) Merge(other Profile) {
	p.Traits, p.Values, p.Strays = p.Traits|other.Traits, p.Values+other.Values, p.Strays+other.Strays
	p.Whole, p.Scale = max(p.Whole, other.Whole), max(p.Scale, other.Scale)
}
