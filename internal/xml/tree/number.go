package tree

import (
	"math"
	"strconv"
)

// ParseNumber reads text as an xs:double, with white space around it allowed.
// The value index and the query languages share it, so they agree on what a
// number is. It does not allocate.
func ParseNumber(text string) (float64, bool) {
	for text != "" && IsBlank(text[:1]) {
		text = text[1:]
	}
	for text != "" && IsBlank(text[len(text)-1:]) {
		text = text[:len(text)-1]
	}
	if value, ok := shortDecimal(text); ok {
		return value, true
	}
	switch text {
	case "":
		return 0, false
	case "INF", "+INF":
		return math.Inf(1), true
	case "-INF":
		return math.Inf(-1), true
	case "NaN":
		return math.NaN(), true
	}
	if !isNumeral(text) {
		return 0, false
	}
	value, _ := strconv.ParseFloat(text, 64) // Out of range gives infinity, as xs:double wants.
	return value, true
}

// shortDecimal reads up to 15 digits with at most a point among them. The digits and
// the power of ten are then exact as doubles, so their quotient is correctly rounded.
func shortDecimal(text string) (float64, bool) {
	if text == "" || text == "." || len(text) > 15 {
		return 0, false
	}
	digits, scale, point := int64(0), 1.0, false
	for _, c := range []byte(text) {
		switch {
		case c == '.' && !point:
			point = true
		case c-'0' > 9:
			return 0, false
		case point:
			scale *= 10
			fallthrough
		default:
			digits = digits*10 + int64(c-'0')
		}
	}
	return float64(digits) / scale, true
}

func isNumeral(text string) bool {
	rest, whole := skipDigits(skipSign(text))
	fraction := false
	if rest != "" && rest[0] == '.' {
		rest, fraction = skipDigits(rest[1:])
	}
	if !whole && !fraction {
		return false
	}
	if rest != "" && rest[0]|0x20 == 'e' {
		after, exponent := skipDigits(skipSign(rest[1:]))
		return exponent && after == ""
	}
	return rest == ""
}

func skipSign(text string) string {
	if text != "" && (text[0] == '+' || text[0] == '-') {
		return text[1:]
	}
	return text
}

func skipDigits(text string) (rest string, found bool) {
	i := 0
	for i < len(text) && '0' <= text[i] && text[i] <= '9' {
		i++
	}
	return text[i:], i > 0
}
