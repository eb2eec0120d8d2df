package rules

import (
	"fmt"
	"maps"
	"slices"

	"xmledge/conf"
)

// compiler keeps the first error, with its place in the settings.
type compiler struct {
	settings *conf.Settings
	err      error
}

// at returns a function that unwraps a pattern written at a key of the settings.
func (c *compiler) at(format string, args ...any) func(Pattern, error) Pattern {
	return func(pattern Pattern, err error) Pattern {
		if err != nil && c.err == nil {
			c.err = c.settings.Errorf(fmt.Sprintf(format, args...), "%v", err)
		}
		return pattern
	}
}

func (c *compiler) fragment(i int, rule conf.Fragment) *Type {
	t := &Type{Name: rule.Type, Pattern: c.at("fragment[%d].path", i)(ParsePattern(rule.Path)), Links: rule.Links}
	for _, name := range slices.Sorted(maps.Keys(rule.Fields)) {
		field := Field{Name: name}
		for _, path := range rule.Fields[name] {
			field.Patterns = append(field.Patterns, c.at("fragment[%d].fields.%s", i, name)(t.Pattern.Below(path)))
		}
		t.Fields = append(t.Fields, field)
	}
	return t
}

func (c *compiler) key(i int, key conf.Key) Key {
	to := c.at("key[%d].to", i)(ParsePattern(key.To))
	return Key{
		From:        c.at("key[%d].from", i)(ParsePattern(key.From)),
		To:          to,
		By:          c.at("key[%d].by", i)(to.Below(key.By)),
		AcrossFiles: key.AcrossFiles,
	}
}
