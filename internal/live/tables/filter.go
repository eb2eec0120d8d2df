package tables

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

// A filter is an XQuery condition with the row's element as its context, in which a column's name
// stands for its value. So both `Item_Name = "rope"` and `Item/Name = "rope"` work, and a number or
// date is compared in its canonical form, however the file spells it.
type filter struct {
	query     langs.Query
	places    map[string]int // of the columns among the cells, by variable
	variables map[string][]langs.Item
	env       *langs.Env
}

// filterToken finds a string, a number, a name with whatever ties it into a path or a call, or one other character.
var filterToken = sync.OnceValue(func() *regexp.Regexp {
	const name = `[\pL_][\pL\pN\pM_.-]*`
	return regexp.MustCompile(`"[^"]*"|'[^']*'|\d[\w.]*|[/@$:]\s*` + name + `|` + name + `(?:\s*[/(\[]|:)?|\S`)
})

// newFilter also returns the chosen columns with those added that only it reads.
func newFilter(text string, offers, chosen []offer) (*filter, []offer, error) {
	f := &filter{places: map[string]int{}, variables: map[string][]langs.Item{}}
	afterOperand := false // A name in this place is an operator, such as "and".
	bound := filterToken().ReplaceAllStringFunc(text, func(token string) string {
		isNamed := func(o offer) bool { return o.Name == token }
		i, isOperator := slices.IndexFunc(offers, isNamed), afterOperand
		afterOperand = strings.ContainsAny(token[len(token)-1:], `)]"'`) || !isOperator && !strings.ContainsAny(token[len(token)-1:], "([/:,=<>!|+-")
		if i < 0 || isOperator {
			return token
		}
		place := slices.IndexFunc(chosen, isNamed)
		if place < 0 {
			place, chosen = len(chosen), append(chosen, offers[i])
		}
		f.places[token] = place
		return "$" + token
	})
	options := langs.Options{Variables: slices.Collect(maps.Keys(f.places))}
	_, err := xquerylite.Language{}.Compile(text, langs.Options{}) // A mistake is shown in the user's own words.
	if err == nil {
		f.query, err = xquerylite.Language{}.Compile("boolean(("+bound+"))", options)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("the condition: %w", err)
	}
	return f, chosen, nil
}

func (f *filter) test(c *Catalog, row tree.Node, cells []langs.Item) (passes bool, err error) {
	if f.env == nil {
		env := *c.env
		f.env, env.Variables = &env, f.variables
	}
	for name, place := range f.places {
		f.variables[name] = appendComparable(f.variables[name][:0], valuesOf(cells[place]))
	}
	f.env.Context = row
	err = langs.Run(c.ctx, f.query, f.env, 0, func(item langs.Item) error {
		passes, _ = strconv.ParseBool(item.String()) // It is a boolean.
		return nil
	})
	if err != nil {
		err = fmt.Errorf("%s:%d: the condition: %w", row.Document().File, row.Line(), err)
	}
	return passes, err
}

// appendComparable leaves values untyped, as nodes are, so that a date can be compared with a string.
// A boolean stays one, so that it is a condition by itself.
func appendComparable(items, values []langs.Item) []langs.Item {
	for _, value := range values {
		if value != nil && result.TypeOf(value) != "xs:boolean" {
			value = langs.Untyped(value.String())
		}
		items = append(items, value)
	}
	return items
}
