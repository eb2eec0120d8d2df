package scalar

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// A number is the parts of a number's text:
//
//	number = [sign] (digits | group (separator group)+) [mark digits] [("e" | "E") [sign] digits]
type number struct {
	sign      rune   // 0 if there is none
	whole     string // with its separators
	digits    int    // of whole
	separator rune   // 0 if there is none
	mark      byte   // 0 if there is no fraction
	fraction  string
	exponent  string // with its sign
}

// maxExponent keeps a number's canonical form short. It is past all that a double holds.
const maxExponent = 400

func scanNumber(text string, style Style) (n number, ok bool) {
	mark := byte('.')
	if style == DecimalComma {
		mark = ','
	}
	if text != "" && !isDigit(text[0]) {
		if r, size := utf8.DecodeRuneInString(text); r == '-' || r == '+' || r == '−' {
			n.sign, text = r, text[size:]
		}
	}
	text = n.scanWhole(text, mark)
	if text != "" && text[0] == mark {
		size := 1 + leadingDigits(text[1:])
		n.mark, n.fraction, text = mark, text[1:size], text[size:]
	}
	if len(text) > 1 && text[0]|0x20 == 'e' && n.separator == 0 {
		if exponent, err := strconv.Atoi(text[1:]); err == nil && max(exponent, -exponent) <= maxExponent {
			n.exponent, text = text[1:], ""
		}
	}
	return n, text == "" && n.digits+len(n.fraction) > 0
}

// scanWhole takes the digits before the mark, in groups of three, or as in India of two before the last three.
func (n *number) scanWhole(text string, mark byte) (rest string) {
	n.digits = leadingDigits(text)
	n.whole, rest = text[:n.digits], text[n.digits:]
	if rest == "" || rest[0] == mark || n.digits == 0 || n.digits > 3 || text[0] == '0' {
		return rest
	}
	separator, size := utf8.DecodeRuneInString(rest)
	if !strings.ContainsRune(",.'’ \u00a0\u202f\u2009", separator) {
		return rest
	}
	lead, digits, tail := rest[:size], n.digits, rest
	take := func(length int) (groups int) {
		for ; strings.HasPrefix(tail, lead) && leadingDigits(tail[size:]) == length; groups++ {
			tail, digits = tail[size+length:], digits+length
		}
		return groups
	}
	if twos, threes := take(2), take(3); threes == 0 || twos > 0 && (threes > 1 || separator != ',' || n.digits > 2) {
		return rest
	}
	n.whole, n.digits, n.separator = text[:len(text)-len(tail)], digits, separator
	return tail
}

// canonical returns the number without separators or an exponent. It allocates nothing if text is that already.
func (n number) canonical(text string) string {
	padded := n.digits > 1 && n.whole[0] == '0'
	if n.separator == 0 && n.exponent == "" && !padded && n.digits > 0 && (n.sign == 0 || n.sign == '-') && (n.mark == 0 || n.mark == '.' && n.fraction != "") {
		return text
	}
	digits := strings.ReplaceAll(n.whole, string(n.separator), "") + n.fraction
	point := n.digits + n.shift()
	digits = strings.Repeat("0", max(-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	whole, fraction := strings.TrimLeft(digits[:max(point, 0)], "0"), digits[max(point, 0):]
	if whole == "" {
		whole = "0"
	}
	if n.sign != 0 && n.sign != '+' {
		whole = "-" + whole
	}
	if fraction == "" {
		return whole
	}
	return whole + "." + fraction
}

// shift returns the exponent's value.
func (n number) shift() int {
	if n.exponent == "" {
		return 0
	}
	shift, _ := strconv.Atoi(n.exponent) // scanNumber has read it once.
	return shift
}

// isCode reports text that only looks like a number, and that would be damaged by being one:
// 007, +4420, 0E68, 12., a whole number past 64 bits, or an IP address.
func (n number) isCode(text string) bool {
	whole := n.mark == 0
	switch {
	case n.digits > 1 && n.whole[0] == '0', !whole && n.fraction == "":
		return true
	case n.exponent != "":
		return whole && isDigit(n.exponent[0])
	case whole && n.separator == '.' && isAddress(text):
		return true
	}
	return whole && (n.sign == '+' || n.digits > 18 && !fitsInt64(n.canonical(text)))
}

func isAddress(text string) bool {
	for part := range strings.SplitSeq(text, ".") {
		if _, err := strconv.ParseUint(part, 10, 8); err != nil {
			return false
		}
	}
	return strings.Count(text, ".") == 3
}

func fitsInt64(whole string) bool {
	if len(whole) <= 18 {
		return true
	}
	_, err := strconv.ParseInt(whole, 10, 64)
	return err == nil
}

// sureDigits is how many digits every double keeps.
const sureDigits = 15

// Float returns the double nearest to a canonical number, and whether that prints as the same number again.
func Float(canonical string) (nearest float64, exact bool) {
	nearest, err := strconv.ParseFloat(canonical, 64)
	var shortest [32]byte
	if len(canonical) <= sureDigits || err != nil || string(strconv.AppendFloat(shortest[:0], nearest, 'f', -1, 64)) == canonical {
		return nearest, err == nil
	}
	_, fraction, _ := strings.Cut(canonical, ".")
	scale := len(strings.TrimRight(fraction, "0"))
	trimmed := strings.TrimSuffix(canonical[:len(canonical)-len(fraction)+scale], ".")
	// A program may have printed the double in full, or in as few digits as tell it from others.
	return nearest, strconv.FormatFloat(nearest, 'f', scale, 64) == trimmed || strconv.FormatFloat(nearest, 'f', -1, 64) == trimmed
}
