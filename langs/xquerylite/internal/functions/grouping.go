package functions

import (
	"slices"
	"strings"
)

// A grouping says where separators go among the digits of a whole number.
type grouping struct {
	separators map[int]rune // by how many digits follow
	interval   int          // if they are regular, and so repeat; else 0
}

// groupingOf reads a pattern in which all but the separators stand for digits.
func groupingOf(pattern []rune, isSeparator func(rune) bool) grouping {
	g, digits := grouping{separators: map[int]rune{}}, 0
	for _, r := range slices.Backward(pattern) {
		if !isSeparator(r) {
			digits++
		} else if g.separators[digits] = r; g.interval == 0 {
			g.interval = digits
		}
	}
	for following := 1; following <= digits && g.interval > 0; following++ {
		separator, present := g.separators[following]
		due := following%g.interval == 0
		if present && (!due || separator != g.separators[g.interval]) || !present && due && following < digits {
			g.interval = 0
		}
	}
	return g
}

func (g grouping) apply(digits string) string {
	var out []rune
	all := []rune(digits)
	for i, digit := range all {
		following := len(all) - i
		if g.interval > 0 && following%g.interval == 0 {
			following = g.interval
		}
		if separator, ok := g.separators[following]; ok && i > 0 {
			out = append(out, separator)
		}
		out = append(out, digit)
	}
	return string(out)
}

func padLeft(digits string, width int) string {
	return strings.Repeat("0", max(0, width-len(digits))) + digits
}
