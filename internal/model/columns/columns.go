// Package columns reads the names and types that a view declares for its table.
//
// Declarations such as "total:real" come in, from a view's definition or a plugin, and
// checked columns go out. Start with Parse.
package columns

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/text/scalar"
	"xmledge/store"
)

const (
	maxName    = 64
	maxColumns = 1000
)

// CheckViewName refuses what cannot be a part of a table's name.
func CheckViewName(name string) error {
	if !isName(name, "-") {
		return fmt.Errorf("%.70q cannot name a view: begin with a letter, and use at most %d letters, digits, '_' and '-'", name, maxName)
	}
	return nil
}

// isName reports whether text is a letter or _, then those, digits and some others.
func isName(text, others string) bool {
	for i, r := range text {
		inner := unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(others, r)
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !inner) {
			return false
		}
	}
	return text != "" && utf8.RuneCountInString(text) <= maxName
}

// Mend returns the nearest name that a view's column may have.
func Mend(name string) string {
	name = strings.Map(func(r rune) rune {
		if isName("_"+string(r), inColumns) {
			return r
		}
		return '_'
	}, strings.TrimSpace(name))
	if first, _ := utf8.DecodeRuneInString(name); !isName(string(first), "") || store.IsReservedColumn(name) {
		name = "_" + name
	}
	const longest = maxName - 4 // That leaves room for a number.
	if runes := []rune(name); len(runes) > longest {
		name = "_" + string(runes[len(runes)+1-longest:])
	}
	return name
}

// inColumns are the marks that a column's name may hold.
const inColumns = "-. "

// Column is one as it was declared. Its type is unknown if it is to take that of its values.
type Column struct {
	store.ViewColumn
	// Format, unless nil, reads the values in local spellings too.
	Format *scalar.Format
	// Lenient makes a value that does not fit null, and no failure.
	Lenient bool
}

// Stored returns columns as the store knows them.
func Stored(columns []Column) []store.ViewColumn {
	stored := make([]store.ViewColumn, len(columns))
	for i, column := range columns {
		stored[i] = column.ViewColumn
	}
	return stored
}

// Parse reads names that may end in :TYPE or :TYPE?.
func Parse(declarations []string) (columns []Column, err error) {
	if len(declarations) == 0 || len(declarations) > maxColumns {
		return nil, fmt.Errorf("a view needs from 1 to %d columns", maxColumns)
	}
	for _, declaration := range declarations {
		name, typeName, typed := strings.Cut(declaration, ":")
		column := Column{ViewColumn: store.ViewColumn{Name: strings.TrimSpace(name), Type: store.UnknownColumn}}
		switch {
		case !isName(column.Name, inColumns):
			return nil, fmt.Errorf("%.70q cannot name a column: begin with a letter, and use at most %d letters, digits, spaces, '_', '-' and '.'", name, maxName)
		case store.IsReservedColumn(column.Name):
			return nil, fmt.Errorf("the column name %s is kept for the store's own use", column.Name)
		case slices.ContainsFunc(columns, func(other Column) bool { return strings.EqualFold(other.Name, column.Name) }):
			return nil, fmt.Errorf("two columns are named %s", column.Name)
		case typed && !column.declare(typeName):
			return nil, fmt.Errorf("the column %s has the unknown type %q: choose from text, integer, real, boolean, decimal, date, timestamp", column.Name, typeName)
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// declare reports whether there is such a type. Four of them read values only as XML Schema writes them.
func (c *Column) declare(typeName string) bool {
	typeName = strings.ToLower(strings.TrimSpace(typeName))
	if c.Type = store.ColumnType(typeName); slices.Contains([]store.ColumnType{store.TextColumn, store.IntegerColumn, store.RealColumn, store.BooleanColumn}, c.Type) {
		return true
	}
	typeName, c.Lenient = strings.CutSuffix(typeName, "?")
	format, err := scalar.ParseFormat(typeName)
	c.Type, c.Format = store.ColumnType(format.Type), &format
	return err == nil
}
