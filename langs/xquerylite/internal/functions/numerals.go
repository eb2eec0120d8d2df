package functions

import "strings"

// inCase writes English text in the case of a token such as n, N or Nn.
func inCase(english, token string) string {
	switch {
	case token == strings.ToLower(token):
		return strings.ToLower(english)
	case token == strings.ToUpper(token):
		return strings.ToUpper(english)
	}
	parts := strings.Fields(english)
	for i, part := range parts {
		if part != "and" {
			parts[i] = strings.ToUpper(part[:1]) + part[1:]
		}
	}
	return strings.Join(parts, " ")
}

// alphabetic counts a, b, ... z, aa, ab.
func alphabetic(n uint64) string {
	if n == 0 {
		return ""
	}
	return alphabetic((n-1)/26) + string(rune('a'+(n-1)%26))
}

func roman(n uint64) string {
	var out strings.Builder
	numerals := strings.Fields("m cm d cd c xc l xl x ix v iv i")
	for i, worth := range [...]uint64{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		out.WriteString(strings.Repeat(numerals[i], int(n/worth)))
		n %= worth
	}
	return out.String()
}

const (
	smallNumbers = `zero one two three four five six seven eight nine ten
		eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen`
	tens   = "twenty thirty forty fifty sixty seventy eighty ninety"
	powers = "thousand million billion trillion quadrillion quintillion"
)

// words spells a number in English.
func words(n uint64) string {
	switch {
	case n < 20:
		return strings.Fields(smallNumbers)[n]
	case n < 100 && n%10 == 0:
		return strings.Fields(tens)[n/10-2]
	case n < 100:
		return words(n-n%10) + "-" + words(n%10)
	}
	unit, name := uint64(100), "hundred"
	for i, power := 0, uint64(1); n/power >= 1000; i++ {
		power *= 1000
		unit, name = power, strings.Fields(powers)[i]
	}
	switch leading, rest := words(n/unit)+" "+name, n%unit; {
	case rest == 0:
		return leading
	case rest < 100:
		return leading + " and " + words(rest)
	default:
		return leading + " " + words(rest)
	}
}

func ordinalWords(cardinal string) string {
	endings := strings.Fields("one first two second three third five fifth eight eighth nine ninth twelve twelfth y ieth")
	for i := 0; i < len(endings); i += 2 {
		if stem, ok := strings.CutSuffix(cardinal, endings[i]); ok {
			return stem + endings[i+1]
		}
	}
	return cardinal + "th"
}

func ordinalSuffix(n uint64) string {
	if n%10 > 3 || n%100/10 == 1 {
		return "th"
	}
	return [...]string{"th", "st", "nd", "rd"}[n%10]
}
