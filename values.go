package xmledge

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"xmledge/langs"
)

// sequenceOf converts a Go value to the items that a query sees.
func sequenceOf(value any) (items []langs.Item, err error) {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return nil, nil
	}
	if v.Kind() != reflect.Slice || v.Type().Elem().Kind() == reflect.Uint8 {
		atom, err := atomOf(v)
		return []langs.Item{atom}, err
	}
	for i := range v.Len() {
		more, err := sequenceOf(v.Index(i).Interface())
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
	return items, nil
}

func atomOf(v reflect.Value) (langs.Atom, error) {
	switch value := v.Interface().(type) {
	case time.Time:
		return langs.Atom{Type: "xs:dateTime", Value: value.Format(time.RFC3339Nano)}, nil
	case Item:
		if strings.HasPrefix(value.Type, "xs:") {
			return langs.Atom{Type: value.Type, Value: value.Value}, nil
		}
		return langs.Untyped(value.Value), nil
	}
	switch {
	case v.Kind() == reflect.String && !utf8.ValidString(v.String()):
		return langs.Atom{}, errors.New("the text is not in the UTF-8 encoding")
	case v.Kind() == reflect.String:
		return langs.Atom{Type: "xs:string", Value: v.String()}, nil
	case v.Kind() == reflect.Bool:
		return langs.Atom{Type: "xs:boolean", Value: strconv.FormatBool(v.Bool())}, nil
	case v.CanInt():
		return langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(v.Int(), 10)}, nil
	case v.CanUint():
		return langs.Atom{Type: "xs:integer", Value: strconv.FormatUint(v.Uint(), 10)}, nil
	case v.CanFloat():
		number := strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
		return langs.Atom{Type: "xs:double", Value: strings.NewReplacer("+Inf", "INF", "Inf", "INF").Replace(number)}, nil
	}
	return langs.Atom{}, fmt.Errorf("got a %s, want a string, bool, integer, float, time.Time or Item, or a slice of those", v.Type())
}
