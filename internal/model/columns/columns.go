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

// Parse reads names that may end in :TYPE.
func Parse(declarations []string) (columns []store.ViewColumn, err error) {
	if len(declarations) == 0 || len(declarations) > maxColumns {
		return nil, fmt.Errorf("a view needs from 1 to %d columns", maxColumns)
	}
	types := []store.ColumnType{store.TextColumn, store.IntegerColumn, store.RealColumn, store.BooleanColumn}
	for _, declaration := range declarations {
		name, typeName, typed := strings.Cut(declaration, ":")
		column := store.ViewColumn{Name: strings.TrimSpace(name), Type: store.ColumnType(strings.ToLower(strings.TrimSpace(typeName)))}
		switch {
		case !isName(column.Name, "-. "):
			return nil, fmt.Errorf("%.70q cannot name a column: begin with a letter, and use at most %d letters, digits, spaces, '_', '-' and '.'", name, maxName)
		case store.IsReservedColumn(column.Name):
			return nil, fmt.Errorf("the column name %s is kept for the store's own use", column.Name)
		case slices.ContainsFunc(columns, func(other store.ViewColumn) bool { return strings.EqualFold(other.Name, column.Name) }):
			return nil, fmt.Errorf("two columns are named %s", column.Name)
		case !typed:
			column.Type = store.UnknownColumn
		case !slices.Contains(types, column.Type):
			return nil, fmt.Errorf("the column %s has the unknown type %q: choose from text, integer, real, boolean", column.Name, typeName)
		}
		columns = append(columns, column)
	}
	return columns, nil
}
