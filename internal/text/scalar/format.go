// Package scalar reads numbers, dates and booleans as people write them, and finds the type of a column.
//
// Text such as "1.050,25" or "31 Jan 2024" comes in, and the canonical "1050.25" or "2024-01-31"
// goes out. Nothing is guessed: a Format says which spelling to read, and a Profile of all of a
// column's values says which Format fits them. Start with Format.
package scalar

import (
	"fmt"
	"slices"
	"strings"
)

// Type is the type of a column.
type Type string

// The types.
const (
	Text      Type = "text"
	Integer   Type = "integer"
	Decimal   Type = "decimal"
	Boolean   Type = "boolean"
	Date      Type = "date"
	Timestamp Type = "timestamp"
)

// Schema returns the name of the XML Schema type whose values are this type's canonical forms.
func (t Type) Schema() string {
	switch t {
	case Integer:
		return "xs:integer"
	case Decimal:
		return "xs:decimal"
	case Boolean:
		return "xs:boolean"
	case Date:
		return "xs:date"
	case Timestamp:
		return "xs:dateTime"
	}
	return "xs:string"
}

// IsNumber reports whether the type is Integer or Decimal.
func (t Type) IsNumber() bool { return t == Integer || t == Decimal }

// Style settles the spellings that have two readings.
type Style string

// The styles. With none, a number's decimal mark is the point, and a date that has two readings is not read.
const (
	DecimalComma Style = "comma"
	DayFirst     Style = "dmy"
	MonthFirst   Style = "mdy"
)

// Format is a type, and how its values are spelt.
type Format struct {
	Type  Type
	Style Style
}

var formats = []Format{
	{Text, ""}, {Integer, ""}, {Decimal, ""}, {Boolean, ""}, {Date, ""}, {Timestamp, ""},
	{Integer, DecimalComma}, {Decimal, DecimalComma},
	{Date, DayFirst}, {Date, MonthFirst}, {Timestamp, DayFirst}, {Timestamp, MonthFirst},
}

// String returns the name that ParseFormat takes, such as decimal or date-dmy.
func (f Format) String() string {
	return strings.TrimSuffix(string(f.Type)+"-"+string(f.Style), "-")
}

// ParseFormat reads the name of a format, in any letter case.
func ParseFormat(name string) (Format, error) {
	if i := slices.IndexFunc(formats, func(f Format) bool { return strings.EqualFold(f.String(), name) }); i >= 0 {
		return formats[i], nil
	}
	return Format{}, fmt.Errorf("unknown type %q: choose from %s", name, strings.Trim(fmt.Sprint(formats), "[]"))
}

// Read returns a value's canonical form, or false if the format does not fit it. A decimal keeps
// the zeros at the end of its fraction. Space around a value matters only to Text.
func (f Format) Read(text string) (canonical string, ok bool) {
	if f.Type == Text {
		return text, true
	}
	switch text = Trim(text); f.Type {
	case Boolean:
		return readBoolean(text)
	case Date, Timestamp:
		moment, ok := ReadMoment(text, f.Style)
		if !ok || f.Type == Date && moment.HasTime {
			return "", false
		}
		return moment.canonical(text, f.Type), true
	}
	n, ok := scanNumber(text, f.Style)
	if !ok {
		return "", false
	}
	if canonical = n.canonical(text); f.Type == Integer {
		whole, fraction, _ := strings.Cut(canonical, ".")
		return whole, strings.Trim(fraction, "0") == "" && fitsInt64(whole)
	}
	return canonical, true
}

func readBoolean(text string) (string, bool) {
	switch {
	case text == "1" || strings.EqualFold(text, "true"):
		return "true", true
	case text == "0" || strings.EqualFold(text, "false"):
		return "false", true
	}
	return "", false
}

// Trim removes XML's white space from both ends.
func Trim(text string) string {
	for text != "" && isSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

func isDigit(c byte) bool { return c-'0' < 10 }

// leadingDigits returns how many digits text begins with.
func leadingDigits(text string) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}
