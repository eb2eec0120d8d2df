package conf

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// typeAt follows key through Settings. It returns the last type reached and
// how many parts of the key led there.
func typeAt(key []string) (reflect.Type, int) {
	typ := reflect.TypeFor[Settings]()
	for depth, part := range key {
		if typ.Kind() == reflect.Map {
			typ = typ.Elem()
			continue
		}
		next, ok := settingsOf(typ)[part]
		if !ok {
			return typ, depth
		}
		typ = next
	}
	return typ, len(key)
}

// settingsOf returns the settings in a table, or in each of a list of tables.
func settingsOf(table reflect.Type) map[string]reflect.Type {
	if table.Kind() == reflect.Slice {
		table = table.Elem()
	}
	if table.Kind() != reflect.Struct {
		return nil
	}
	settings := map[string]reflect.Type{}
	for field := range table.Fields() {
		if name := field.Tag.Get("toml"); name != "" && name != "-" {
			settings[name] = field.Type
		}
	}
	return settings
}

// describe says what a setting of this type looks like in the file.
func describe(typ reflect.Type) string {
	switch typ {
	case reflect.TypeFor[Duration]():
		return durationForm
	case reflect.TypeFor[Size]():
		return sizeForm
	case reflect.TypeFor[Retention]():
		return retentionForm
	case reflect.TypeFor[Window]():
		return windowForm
	}
	switch typ.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice:
		if typ.Elem().Kind() == reflect.Struct {
			return "a list of tables, each under a [[double-bracketed]] heading"
		}
		return `a list such as ["a", "b"]`
	}
	return "a table"
}

// unknownSetting words the error for an unknown key, offering a near spelling.
func unknownSetting(key []string) string {
	message := fmt.Sprintf("unknown setting %q", strings.Join(key, "."))
	table, depth := typeAt(key)
	if depth == len(key) {
		return message
	}
	nearest := ""
	for name := range settingsOf(table) {
		if resembles(name, key[depth]) && (nearest == "" || name < nearest) {
			nearest = name
		}
	}
	if nearest != "" {
		return fmt.Sprintf("%s; did you mean %q?", message, nearest)
	}
	if places := placesOf(key[depth]); len(places) > 0 {
		return message + "; it belongs " + strings.Join(places, " or ")
	}
	return message
}

// placesOf says where in the file a setting of this name may stand.
func placesOf(name string) (places []string) {
	top := settingsOf(reflect.TypeFor[Settings]())
	for _, table := range slices.Sorted(maps.Keys(top)) {
		switch typ := top[table]; {
		case table == name:
			places = append(places, "at the top level, before any [heading]")
		case settingsOf(typ)[name] == nil:
		case typ.Kind() == reflect.Slice:
			places = append(places, "under [["+table+"]]")
		default:
			places = append(places, "under ["+table+"]")
		}
	}
	return places
}

// resembles reports whether two names differ only in one short stretch.
func resembles(a, b string) bool {
	shared := 0
	for ; a != "" && b != "" && a[0] == b[0]; shared++ {
		a, b = a[1:], b[1:]
	}
	for ; a != "" && b != "" && a[len(a)-1] == b[len(b)-1]; shared++ {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	differing := max(len(a), len(b))
	return differing <= 2 && shared >= differing
}
