package functions

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addNumberFormats() {
	l.scalar("format-number(numeric?, string, [string?]) string", formatNumber)
	l.scalar("format-integer(integer?, string, [string?]) string", formatInteger)
}

// A numberPicture is one side of a picture string of format-number, in the
// default decimal format.
type numberPicture struct {
	prefix, suffix           string
	multiplier               xdm.Integer // 100 for percent, 1000 for per mille
	grouping                 grouping
	fractionGroups           []int
	minWhole, scale          int // scale is how many whole digits a mantissa has
	minFraction, maxFraction int
	minExponent              int // 0 if there is no exponent
}

const activeCharacters = "0123456789#.,"

func formatNumber(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if name := optional(args, 2); !name.IsEmpty() {
		return nil, xdm.Errorf("FODF1280", "there is no decimal format named %s", xdm.Quote(name.String()))
	}
	if err := checkPicture(args[1].String()); err != nil {
		return nil, err
	}
	positive, negative, err := parseNumberPictures(args[1].String())
	if err != nil {
		return nil, err
	}
	if args[0].IsEmpty() || xdm.IsNaN(args[0].Atom) {
		return xdm.String("NaN"), nil
	}
	p, value := positive, args[0].Atom
	if value.Type() == xdm.IntegerType {
		value = xdm.Decimal{Value: xdm.ToDecimal(value)}
	}
	if math.Signbit(xdm.ToFloat64(value)) {
		p = negative
	}
	if value, err = xdm.Arithmetic(xdm.Multiply, value, p.multiplier); err != nil {
		return nil, err
	}
	if !xdm.IsFinite(value) {
		return xdm.String(p.prefix + "Infinity" + p.suffix), nil
	}
	return xdm.String(p.prefix + p.format(xdm.ToDecimal(value).Abs()) + p.suffix), nil
}

func parseNumberPictures(picture string) (positive, negative numberPicture, err error) {
	first, second, both := strings.Cut(picture, ";")
	positive, problem := parseNumberPicture(first)
	if negative = positive; !both {
		negative.prefix = "-" + negative.prefix
	} else if problem == "" {
		negative, problem = parseNumberPicture(second)
	}
	if problem != "" {
		err = xdm.Errorf("FODF1310", "the picture %s %s", xdm.Quote(picture), problem)
	}
	return positive, negative, err
}

// parseNumberPicture returns a picture, or else says what is wrong with it.
func parseNumberPicture(picture string) (p numberPicture, problem string) {
	start, end := strings.IndexAny(picture, activeCharacters), strings.LastIndexAny(picture, activeCharacters)+1
	if start < 0 {
		return p, "has no digit"
	}
	p = numberPicture{prefix: picture[:start], suffix: picture[end:], multiplier: 1}
	mantissa, exponent, scientific := strings.Cut(picture[start:end], "e")
	whole, fraction, _ := strings.Cut(strings.Map(zeroForDigit, mantissa), ".")
	percents, permilles := strings.Count(picture, "%"), strings.Count(picture, "‰")
	switch {
	case strings.Contains(picture, ";"):
		return p, "has more than two parts"
	case !strings.ContainsAny(whole+fraction, "0#"):
		return p, "has no digit"
	case strings.Trim(whole+fraction, "0#,") != "":
		return p, "has a second point, or other text between its digits"
	case scientific && strings.Trim(exponent, "0123456789") != "":
		return p, "has more than digits in its exponent"
	case percents+permilles > 1 || scientific && percents+permilles > 0:
		return p, "has more than one of %, ‰ and an exponent"
	case strings.Contains(mantissa, ",,") || strings.HasSuffix(whole, ",") || strings.HasPrefix(fraction, ","):
		return p, "has a comma that is not between digits"
	case strings.Contains(strings.TrimLeft(whole, "#,"), "#") || strings.Contains(strings.TrimRight(fraction, "#,"), "#"):
		return p, "has a # nearer to the point than a 0"
	case percents > 0:
		p.multiplier = 100
	case permilles > 0:
		p.multiplier = 1000
	}
	p.minExponent = len(exponent)
	p.measure(whole, fraction)
	return p, ""
}

func zeroForDigit(r rune) rune {
	if '0' <= r && r <= '9' {
		return '0'
	}
	return r
}

// measure sets the sizes from the parts of a valid picture around its point.
func (p *numberPicture) measure(whole, fraction string) {
	p.grouping = groupingOf([]rune(whole), func(r rune) bool { return r == ',' })
	for _, r := range fraction {
		if r == ',' {
			p.fractionGroups = append(p.fractionGroups, p.maxFraction)
		} else {
			p.maxFraction++
		}
	}
	p.minWhole, p.minFraction = strings.Count(whole, "0"), strings.Count(fraction, "0")
	p.scale = p.minWhole
	if p.minWhole == 0 && p.maxFraction == 0 {
		if p.minExponent > 0 {
			p.minFraction, p.maxFraction = 1, 1
		} else {
			p.minWhole = 1
		}
	}
	if p.minExponent > 0 && p.minWhole == 0 && strings.Contains(whole, "#") {
		p.minWhole = 1
	}
	if p.minWhole == 0 && p.minFraction == 0 {
		p.minFraction = 1
	}
}

// format writes a number that is not negative.
func (p *numberPicture) format(number decimal.Decimal) string {
	exponent := 0
	if p.minExponent > 0 && !number.IsZero() {
		exponent = len(number.Coefficient().String()) + int(number.Exponent()) - p.scale
	}
	whole, fraction, _ := strings.Cut(number.Shift(int32(-exponent)).RoundBank(int32(p.maxFraction)).String(), ".")
	out := []byte(p.grouping.apply(padLeft(strings.TrimLeft(whole, "0"), p.minWhole)))
	for i, digit := range []byte(fraction + strings.Repeat("0", max(0, p.minFraction-len(fraction)))) {
		if i == 0 {
			out = append(out, '.')
		} else if slices.Contains(p.fractionGroups, i) {
			out = append(out, ',')
		}
		out = append(out, digit)
	}
	if p.minExponent == 0 {
		return string(out)
	}
	if out = append(out, 'e'); exponent < 0 {
		out, exponent = append(out, '-'), -exponent
	}
	return string(out) + padLeft(strconv.Itoa(exponent), p.minExponent)
}
