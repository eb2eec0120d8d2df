package scalar

import "strings"

// Formats returns the formats that fit all of a profile's values but a few strays: one, or two
// that would give different values. The one is Text if no other fits.
func (p Profile) Formats() []Format {
	if p.Traits&Prose == 0 && p.Values > 0 && p.Strays*strayShare <= p.Values {
		if fitting := p.typed(); len(fitting) > 0 {
			return fitting
		}
	}
	return []Format{{Type: Text}}
}

func (p Profile) typed() (fitting []Format) {
	has := func(traits Traits) bool { return p.Traits&traits != 0 }
	number := func(style Style, fraction Traits) {
		if has(fraction) {
			fitting = append(fitting, Format{Decimal, style})
		} else if !has(spaced) {
			fitting = append(fitting, Format{Integer, style})
		}
	}
	moment := Date
	if has(hasTime) {
		moment = Timestamp
	}
	if !has(notBoolean) {
		return []Format{{Type: Boolean}}
	}
	if !has(notPoint) {
		number("", pointFraction)
	}
	// XML's own spelling needs no second thought: 1.234 is a fraction unless a value says otherwise.
	if !has(notComma) && has(notPlain) && (has(notPoint) || has(pointFraction|commaFraction)) {
		number(DecimalComma, commaFraction)
	}
	if !has(notMoment | ordersDiffer) {
		return []Format{{Type: moment}}
	}
	if !has(notDayFirst) {
		fitting = append(fitting, Format{moment, DayFirst})
	}
	if !has(notMonthFirst) {
		fitting = append(fitting, Format{moment, MonthFirst})
	}
	return fitting
}

// MayBeVersions reports whether all the values are small enough to be versions, with some like 1.10
// and some like 1.1. Only a look at the values tells whether two of them are one number.
func (p Profile) MayBeVersions() bool {
	return p.Traits&(Prose|notVersion|paddedTenth|bareTenth) == paddedTenth|bareTenth
}

// Tenths returns the number that a value such as 1.10 or 1.1 is, and which of the two it is like.
func Tenths(text string) (number string, padded, ok bool) {
	text = Trim(text)
	n, ok := scanNumber(text, "")
	traits := versionTraits(n, ok)
	return strings.TrimSuffix(text, "0"), traits == paddedTenth, traits == paddedTenth || traits == bareTenth
}
