package tables

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/internal/text/spelling"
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
func (c *Catalog) newFilter(text string, offers, chosen []offer) (*filter, []offer, error) {
	if _, err := (xquerylite.Language{}).Compile(text, langs.Options{}); err != nil { // A mistake is shown in the user's own words.
		return nil, nil, fmt.Errorf("the condition: %w", err)
	}
	f := &filter{places: map[string]int{}, variables: map[string][]langs.Item{}}
	tokens, columns := filterToken().FindAllString(text, -1), map[int]Column{}
	afterOperand := false // A name in this place is an operator, such as "and".
	for at, token := range tokens {
		isNamed := func(o offer) bool { return o.Name == token }
		i, isOperator := slices.IndexFunc(offers, isNamed), afterOperand
		afterOperand = strings.ContainsAny(token[len(token)-1:], `)]"'`) || !isOperator && !strings.ContainsAny(token[len(token)-1:], "([/:,=<>!|+-")
		if i < 0 && !isOperator {
			c.remarkOnUnknown(token, offers)
		}
		if i < 0 || isOperator {
			continue
		}
		place := slices.IndexFunc(chosen, isNamed)
		if place < 0 {
			place, chosen = len(chosen), append(chosen, offers[i])
		}
		f.places[token], columns[at], tokens[at] = place, offers[i].Column, "$"+token
	}
	for at, column := range columns {
		if err := cmp.Or(typeLiteral(tokens, at, 1, column), typeLiteral(tokens, at, -1, column)); err != nil {
			return nil, nil, err
		}
	}
	bound := filterToken().ReplaceAllStringFunc(text, func(string) (token string) {
		token, tokens = tokens[0], tokens[1:]
		return token
	})
	var err error
	if f.query, err = (xquerylite.Language{}).Compile("boolean(("+bound+"))", langs.Options{Variables: slices.Collect(maps.Keys(f.places))}); err != nil {
		return nil, nil, fmt.Errorf("the condition: %w", err)
	}
	return f, chosen, nil
}

// typeLiteral gives a column's type to the string that it is compared with, on the side that step points to.
func typeLiteral(tokens []string, at, step int, c Column) error {
	other := at + step
	for other >= 0 && other < len(tokens) && strings.Contains("<>!=", tokens[other]) {
		other += step
	}
	if other < 0 || other == len(tokens) || other == at+step || !strings.ContainsAny(tokens[other][:1], `"'`) || c.Format.Type == scalar.Text {
		return nil
	}
	text := tokens[other][1 : len(tokens[other])-1]
	formats := []scalar.Format{c.Format, {Type: c.Format.Type}}
	if c.Format.Type.IsNumber() {
		formats = append(formats, scalar.Format{Type: scalar.Decimal})
	}
	for _, format := range formats {
		if value, ok := format.Read(text); ok {
			tokens[other] = format.Type.Schema() + "(" + literal(value) + ")"
			return nil
		}
	}
	if strings.Trim(text, "0123456789-") == "" && !strings.Contains(text[:min(len(text), 4)], "-") {
		return nil // It is empty, or a year or month, and is in order as text.
	}
	return fmt.Errorf("the condition compares %s with %q, which is no %s", c.Name, text, c.Format.Type)
}

// remarkOnUnknown tells of a plain name that can match nothing.
func (c *Catalog) remarkOnUnknown(token string, offers []offer) {
	first, _ := utf8.DecodeRuneInString(token)
	isKeyword := slices.Contains(strings.Fields("some every for let of as by at in then else return satisfies"), token)
	if !unicode.IsLetter(first) || strings.ContainsAny(token, "/([:") || isKeyword || len(c.elementsAt(token, isSame)) > 0 {
		return
	}
	var names []string
	for _, o := range offers {
		names = append(names, o.Name)
	}
	remark := "no column or element is called " + token
	if near := spelling.Nearest(token, names, 1); len(near) > 0 {
		remark += "; did you mean " + near[0] + "?"
	}
	c.env.Noticef("%s", remark)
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
