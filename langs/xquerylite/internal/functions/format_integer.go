package functions

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"xmledge/langs/xquerylite/internal/xdm"
)

// A numbering is a way to write whole numbers: a digit pattern such as #,##0,
// or one of the tokens a, A, i, I, w, W and Ww.
type numbering struct {
	token             string // empty for a digit pattern
	zero              rune   // of the pattern's family of digits
	mandatory, places int    // places counts # too
	grouping          grouping
	ordinal           bool
}

var formatModifier = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^([co](\(.+\))?)?[at]?$`) })

func formatInteger(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	value, ok := args[0].Atom.(xdm.Integer)
	if !ok {
		return xdm.String(""), nil
	}
	if err := checkPicture(args[1].String()); err != nil {
		return nil, err
	}
	token, modifier := cutLast(args[1].String(), ";")
	if token == "" || !formatModifier().MatchString(modifier) {
		return nil, xdm.Errorf("FODF1310", `the picture %s is not a token such as 001, i or Ww, with ";o" for ordinals`, xdm.Quote(args[1].String()))
	}
	n, err := parseNumbering(token, "FODF1310")
	if n.ordinal = strings.HasPrefix(modifier, "o"); err == nil && (n.ordinal || strings.EqualFold(n.token, "w") || n.token == "Ww") {
		err = checkLanguage(optional(args, 2).String())
	}
	if err != nil {
		return nil, err
	}
	if value < 0 {
		return xdm.String("-" + n.format(-uint64(value))), nil
	}
	return xdm.String(n.format(uint64(value))), nil
}

func cutLast(s, separator string) (before, after string) {
	if i := strings.LastIndex(s, separator); i >= 0 {
		return s[:i], s[i+len(separator):]
	}
	return s, ""
}

func checkLanguage(language string) error {
	if language == "" || strings.HasPrefix(strings.ToLower(language)+"-", "en-") {
		return nil
	}
	return xdm.Unsupported("formatting in the language " + xdm.Quote(language))
}

// parseNumbering reads a format token. One that means nothing counts as 1.
func parseNumbering(token, code string) (numbering, error) {
	switch {
	case slices.Contains([]string{"a", "A", "i", "I", "w", "W", "Ww"}, token):
		return numbering{token: token, zero: '0'}, nil
	case strings.ContainsFunc(token, unicode.IsDigit):
		return parseDigitPattern(token, code)
	case !isASCII(token):
		return numbering{}, xdm.Unsupported("the numbering " + xdm.Quote(token))
	}
	return parseDigitPattern("1", code)
}

func parseDigitPattern(token, code string) (n numbering, err error) {
	isSeparator := func(r rune) bool { return r != '#' && !unicode.IsLetter(r) && !unicode.IsNumber(r) }
	pattern := []rune(token)
	for i, r := range pattern {
		switch {
		case r == '#' && n.mandatory == 0:
			n.places++
		case unicode.IsDigit(r) && (n.mandatory == 0 || zeroOf(r) == n.zero):
			n.zero, n.mandatory, n.places = zeroOf(r), n.mandatory+1, n.places+1
		case !isSeparator(r) || i == 0 || i == len(pattern)-1 || isSeparator(pattern[i-1]):
			return n, xdm.Errorf(code, "%q is out of place in the digit pattern %s", r, xdm.Quote(token))
		}
	}
	n.grouping = groupingOf(pattern, isSeparator)
	return n, nil
}

// zeroOf returns the zero of a digit's family. Families come in runs of ten.
func zeroOf(digit rune) rune {
	first := digit
	for unicode.IsDigit(first - 1) {
		first--
	}
	return digit - (digit-first)%10
}

func (n numbering) format(value uint64) string {
	switch lower := strings.ToLower(n.token); {
	case lower == "a" && value > 0:
		return inCase(alphabetic(value), n.token)
	case lower == "i" && value > 0 && value < 4000:
		return inCase(roman(value), n.token)
	case strings.HasPrefix(lower, "w") && n.ordinal:
		return inCase(ordinalWords(words(value)), n.token)
	case strings.HasPrefix(lower, "w"):
		return inCase(words(value), n.token)
	}
	digits := n.grouping.apply(n.inFamily(padLeft(strconv.FormatUint(value, 10), n.mandatory)))
	if n.ordinal {
		return digits + ordinalSuffix(value)
	}
	return digits
}

// inFamily writes the ASCII digits of s in the pattern's own.
func (n numbering) inFamily(s string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return r - '0' + n.zero
		}
		return r
	}, s)
}
