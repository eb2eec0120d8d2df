package views

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"xmledge/internal/model/columns"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// maxCellBytes bounds a value, which is held whole on its way to the table.
const maxCellBytes = 8 << 20

var errLargeCell = fmt.Errorf("a value is longer than the limit of %d MB", maxCellBytes>>20)

// textOf returns an item's string value, if that fits in so many bytes.
func textOf(item langs.Item, room int) (string, error) {
	node, ok := item.(tree.Node)
	if !ok || node.Record().Next >= 0 { // A node that ends in its own block is not huge.
		if text := item.String(); len(text) <= room {
			return text, nil
		}
		return "", errLargeCell
	}
	var text strings.Builder
	for piece := range node.Texts() {
		if text.Len()+len(piece) > room {
			return "", errLargeCell
		}
		text.WriteString(piece)
	}
	return text.String(), nil
}

func trim(text string) string { return strings.Trim(text, " \t\r\n") }

// typeOf returns the narrowest type of column that holds an item, whose string value is text.
func typeOf(item langs.Item, text string) store.ColumnType {
	atom, isAtom := item.(langs.Atom)
	if !isAtom || atom.Type == "xs:untypedAtomic" {
		return guessType(trim(text))
	}
	switch atom.Type {
	case "xs:boolean":
		return store.BooleanColumn
	case "xs:decimal", "xs:double", "xs:float":
		return store.RealColumn
	case "xs:integer":
		if _, err := strconv.ParseInt(text, 10, 64); err == nil {
			return store.IntegerColumn
		}
	}
	return store.TextColumn
}

// exactDigits is how many digits a real number is sure to keep.
const exactDigits = 15

// guessType takes untyped text for a number only if it is written as quantities
// are. Codes such as 007, +4420, 1e5 and long account numbers stay text.
func guessType(text string) store.ColumnType {
	isDigits := func(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
	whole, fraction, hasPoint := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	switch {
	case text == "":
		return store.BlankColumn
	case !isDigits(whole), hasPoint && !isDigits(fraction), len(whole) > 1 && whole[0] == '0', len(whole)+len(fraction) > exactDigits:
		return store.TextColumn
	case hasPoint:
		return store.RealColumn
	}
	return store.IntegerColumn
}

func isNumber(t store.ColumnType) bool { return t == store.IntegerColumn || t == store.RealColumn }

// widen returns the narrowest type that holds the values of two.
func widen(a, b store.ColumnType) store.ColumnType {
	switch {
	case a == b, a == store.UnknownColumn:
		return b
	case b == store.BlankColumn:
		return a
	case a == store.BlankColumn:
		return b
	case isNumber(a) && isNumber(b):
		return store.RealColumn
	}
	return store.TextColumn
}

// convert returns what a column of a type keeps for a text. Outside a text column, blank is no value.
func convert(text string, to store.ColumnType) (any, error) {
	bare := trim(text)
	switch {
	case to == store.TextColumn:
		return text, nil
	case bare == "":
		return nil, nil
	case to == store.BooleanColumn && (bare == "true" || bare == "1"):
		return int64(1), nil
	case to == store.BooleanColumn && (bare == "false" || bare == "0"):
		return int64(0), nil
	case to == store.IntegerColumn:
		if n, err := strconv.ParseInt(bare, 10, 64); err == nil {
			return n, nil
		}
		if n, ok := parseReal(bare); ok && n == math.Trunc(n) && math.Abs(n) < 1<<53 {
			return int64(n), nil
		}
	case to == store.RealColumn && bare == "NaN":
		return nil, nil // SQLite has none.
	case to == store.RealColumn:
		if n, ok := parseReal(bare); ok {
			return n, nil
		}
	}
	return nil, fmt.Errorf("got %.60q, want a value of the type %s", text, to)
}

// parseReal reads a number as XML Schema writes it.
func parseReal(text string) (float64, bool) {
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && (strings.Trim(text, "+-.0123456789eE") == "" || strings.TrimLeft(text, "+-") == "INF")
}

// convertLocal is convert for a column that reads local spellings too.
func convertLocal(text string, column columns.Column) (any, error) {
	canonical, ok := column.Format.Read(text)
	switch {
	case !ok && (column.Lenient || trim(text) == ""):
		return nil, nil
	case !ok:
		return nil, fmt.Errorf("got %.60q, want a value of the type %s", text, column.Format)
	case column.Type == store.DateColumn || column.Type == store.TimestampColumn:
		return canonical, nil
	case column.Type != store.DecimalColumn:
		return convert(canonical, column.Type)
	}
	if n, exact := scalar.Float(canonical); exact {
		return n, nil
	}
	return nil, fmt.Errorf("%.60s has more digits than SQLite's numbers keep; declare the column :text", canonical)
}
