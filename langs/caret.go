package langs

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Place returns the error's line and column, from 1, or zeros if unknown.
func (e *Error) Place() (line, column int) {
	if e.Offset < 0 || e.Offset > len(e.Query) {
		return 0, 0
	}
	before, _ := e.splitLine()
	return strings.Count(e.Query[:e.Offset], "\n") + 1, utf8.RuneCountInString(before) + 1
}

func (e *Error) splitLine() (before, after string) {
	before = e.Query[:e.Offset]
	after, _, _ = strings.Cut(e.Query[e.Offset:], "\n")
	return before[strings.LastIndexByte(before, '\n')+1:], after
}

// excerpt returns the part of the line around the place, and a caret under it.
func (e *Error) excerpt() string {
	const reach = 60
	printable := func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}
	left, right := e.splitLine()
	before, after := []rune(strings.Map(printable, left)), []rune(strings.Map(printable, right))
	if len(before) > reach {
		before = append([]rune("..."), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach], []rune("...")...)
	}
	indent := 0
	for _, r := range before {
		indent += columns(r)
	}
	return "  " + strings.TrimRight(string(before)+string(after), " ") + "\n  " + strings.Repeat(" ", indent) + "^"
}

// columns returns how wide a terminal draws r.
func columns(r rune) int {
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	if unicode.Is(unicode.Mn, r) {
		return 0
	}
	return 1
}
