package output

import (
	"strings"
	"unicode"

	"xmledge/internal/model/result"
)

const formulaSigns = "=+-@"

// A formulaGuard puts an apostrophe wherever a spreadsheet might begin a formula.
//
// A spreadsheet splits at a comma or a semicolon, as its locale says. If that is not the file's
// delimiter, it takes no notice of the file's quotes, and begins a cell inside one of ours.
type formulaGuard struct {
	breaks  string // the characters after which it does so
	atStart bool   // Only spaces and quotes have come since one of them.
}

func newFormulaGuard(delimiter string) *formulaGuard {
	return &formulaGuard{breaks: strings.ReplaceAll(",;\r\n", delimiter, "")}
}

// begin returns what goes before a cell that begins with text. Some spreadsheets trim a cell first.
func (g *formulaGuard) begin(text string) string {
	text = strings.TrimSpace(text)
	if g.atStart = text == ""; !g.atStart && strings.IndexByte(formulaSigns, text[0]) >= 0 && !result.IsNumber(text) {
		return "'"
	}
	return ""
}

// inside returns the cell's next piece, guarded.
func (g *formulaGuard) inside(piece string, isLast bool) string {
	if !g.atStart && !strings.ContainsAny(piece, g.breaks) {
		return piece
	}
	var guarded strings.Builder
	copied := 0
	for i, r := range piece {
		switch {
		case r <= ';' && strings.ContainsRune(g.breaks, r):
			g.atStart = true
		case g.atStart && r != '"' && !unicode.IsSpace(r):
			if g.atStart = false; strings.ContainsRune(formulaSigns, r) && !g.beginsWithNumbers(piece[i:], isLast) {
				guarded.WriteString(piece[copied:i] + "'")
				copied = i
			}
		}
	}
	return guarded.String() + piece[copied:]
}

// beginsWithNumbers reports whether only numbers come before the next break, as in a list of coordinates.
func (g *formulaGuard) beginsWithNumbers(text string, isLast bool) bool {
	if end := strings.IndexAny(text, g.breaks); end >= 0 {
		text = text[:end]
	} else if !isLast {
		return false
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		if !result.IsNumber(word) {
			return false
		}
	}
	return true
}
