package conf

import (
	"maps"
	"slices"
)

// A Fragment rule names a kind of element as a meaningful unit.
type Fragment struct {
	// Type is the name that --unit takes.
	Type string `toml:"type"`
	// Path chooses the elements: "/library/shelf/book" or "//book".
	Path string `toml:"path"`
	// Fields maps each alias to the paths of its values, relative to the fragment.
	Fields map[string]Paths `toml:"fields"`
	// Links lead from this type's fragments to those of other types.
	Links []Link `toml:"link"`
}

// Paths is a list of XML paths. One alone may be written without brackets.
type Paths []string

// UnmarshalText reads a path written without brackets.
func (p *Paths) UnmarshalText(text []byte) error {
	*p = Paths{string(text)}
	return nil
}

// A Link leads to the fragments of type To whose field Key shares a value with
// the field Field of the fragment at hand.
type Link struct {
	Name  string `toml:"name"`
	Field string `toml:"field"`
	To    string `toml:"to"`
	Key   string `toml:"key"`
}

func checkFragments(c *checker, rules []Fragment) {
	seen := map[string]bool{}
	for i, rule := range rules {
		key := item("fragment", i)
		c.unique(key+".type", rule.Type, seen)
		c.present(key+".path", rule.Path)
		for _, alias := range slices.Sorted(maps.Keys(rule.Fields)) {
			paths := rule.Fields[alias]
			c.require(len(paths) > 0 && !slices.Contains(paths, ""), key+".fields."+alias, "needs a path")
		}
		names := map[string]bool{}
		for j, link := range rule.Links {
			key := item(key+".link", j)
			c.unique(key+".name", link.Name, names)
			link.check(c, key, rule, rules)
		}
	}
}

func (l Link) check(c *checker, key string, from Fragment, rules []Fragment) {
	c.require(from.Fields[l.Field] != nil, key+".field", "the type %q has no field %q", from.Type, l.Field)
	to := slices.IndexFunc(rules, func(rule Fragment) bool { return rule.Type == l.To })
	c.require(to >= 0, key+".to", "there is no fragment type %q", l.To)
	c.require(to < 0 || rules[to].Fields[l.Key] != nil, key+".key", "the type %q has no field %q", l.To, l.Key)
}
