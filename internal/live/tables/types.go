package tables

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

var asText = scalar.Format{Type: scalar.Text}

// fitFormat gives a column the format that fits its values, or text if several do.
func (c *Column) fitFormat() {
	formats := c.Values.Formats()
	if c.Format = formats[0]; len(formats) > 1 {
		c.Format, c.readings = asText, formats
	}
}

// chooseFormat is fitFormat that also leaves versions as text.
func (t *Table) chooseFormat(c *Column) {
	switch c.fitFormat(); {
	case c.Format != scalar.Format{Type: scalar.Decimal}:
	case c.mentions("version", "release", "revision") || strings.EqualFold(cmp.Or(c.key, c.source.local), "ver"):
		c.Format = asText
	case c.Values.MayBeVersions() && !c.mentions("price", "amount", "total", "cost", "sum", "fee", "tax", "rate", "percent", "balance", "amt"):
		if c.hasVersions = t.hasTenthsSpeltTwice(*c); c.hasVersions {
			c.Format = asText
		}
	}
}

// mentions looks at the last name on the way to the value.
func (c *Column) mentions(words ...string) bool {
	name := strings.ToLower(cmp.Or(c.key, c.source.local))
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

// values yields those of one column, as its format reads them.
func (t *Table) values(c Column) iter.Seq[string] {
	return func(yield func(string) bool) {
		err := (&Selection{Table: t, Columns: []Column{c}}).newRowReader().each(func(cells []langs.Item) error {
			for _, value := range valuesOf(cells[0]) {
				if value != nil && !yield(value.String()) {
					return errEnough
				}
			}
			return nil
		})
		if err != errEnough {
			tree.Check(err)
		}
	}
}

func valuesOf(cell langs.Item) []langs.Item {
	if list, isList := cell.(result.Sequence); isList {
		return list
	}
	return []langs.Item{cell}
}

// hasTenthsSpeltTwice reads a column's values, to see whether it has both 1.10 and 1.1 or their like.
func (t *Table) hasTenthsSpeltTwice(c Column) bool {
	c.Format = asText
	padded := map[string]bool{}
	for value := range t.values(c) {
		if number, isPadded, ok := scalar.Tenths(value); ok {
			if before, seen := padded[number]; seen && before != isPadded {
				return true
			}
			padded[strings.Clone(number)] = isPadded
		}
	}
	return false
}

// measure profiles a column again, as a format that a user has chosen reads it.
func (t *Table) measure(c *Column) {
	var values scalar.Profile
	for value := range t.values(*c) {
		values.Add(value)
	}
	c.Values = values
}

// Types are the formats that a user has chosen, by COLUMN or TABLE.COLUMN in lower case.
type Types map[string]scalar.Format

// ParseTypes reads choices of the form COLUMN=TYPE.
func ParseTypes(choices []string) (Types, error) {
	types := Types{}
	for _, choice := range choices {
		at := strings.LastIndexByte(choice, '=')
		if at <= 0 {
			return nil, fmt.Errorf("got the type %q, want COLUMN=TYPE", choice)
		}
		format, err := scalar.ParseFormat(choice[at+1:])
		if err != nil {
			return nil, err
		}
		types[strings.ToLower(choice[:at])] = format
	}
	return types, nil
}

// apply gives a column its chosen format, and returns the key of that choice, or "".
// A type without a style keeps the one that the values call for.
func (types Types) apply(table string, c *Column) (key string, err error) {
	for _, key = range []string{strings.ToLower(table + "." + c.Name), strings.ToLower(c.Name)} {
		chosen, found := types[key]
		if !found {
			continue
		}
		isMoment := chosen.Type == scalar.Date || chosen.Type == scalar.Timestamp
		if chosen.Style == "" && isMoment && len(c.readings) > 0 && !c.readings[0].Type.IsNumber() {
			return key, fmt.Errorf("the dates in %s can be read in two ways: choose %[2]s-dmy or %[2]s-mdy", c.Name, chosen.Type)
		}
		if style := c.Format.Style; chosen.Style == "" && (isMoment && style != scalar.DecimalComma || chosen.Type.IsNumber() && style == scalar.DecimalComma) {
			chosen.Style = style
		}
		c.Format, c.readings, c.hasVersions = chosen, nil, false
		return key, nil
	}
	return "", nil
}
