package keyword

import (
	"iter"
	"slices"
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
)

// names knows the elements, attributes and aliases that a search can name.
type names struct {
	rules     *rules.Rules
	summaries []*tree.Summary
	fields    map[string]bool // on first use, in lower case
}

func (n *names) add(summary *tree.Summary) {
	if !slices.Contains(n.summaries, summary) {
		n.summaries = append(n.summaries, summary)
	}
}

// paths yields the paths of all elements and attributes.
func (n *names) paths() iter.Seq[*tree.Path] {
	return func(yield func(*tree.Path) bool) {
		for _, summary := range n.summaries {
			for _, path := range summary.Paths {
				if path != nil && (path.Kind == tree.Element || path.Kind == tree.Attribute) && !yield(path) {
					return
				}
			}
		}
	}
}

// spellings returns a path's last step without its prefix and with it, in lower case.
func spellings(path *tree.Path) (local, prefixed string) {
	if prefixed = path.Name.String(); path.Kind == tree.Attribute {
		prefixed = "@" + prefixed
	}
	return strings.ToLower(path.Step()), strings.ToLower(prefixed)
}

func (n *names) isField(name string) bool {
	if n.fields == nil {
		n.fields = map[string]bool{}
		for path := range n.paths() {
			local, prefixed := spellings(path)
			n.fields[local], n.fields[prefixed] = true, true
		}
	}
	return n.fields[strings.ToLower(name)] || n.rules.Alias(name).Patterns != nil || n.rules.Type(name) != nil
}

// field matches the elements or attributes of a name, and what an alias or fragment type of that name does.
func (n *names) field(name string) match.Field {
	alias, lower := n.rules.Alias(name), strings.ToLower(name)
	if t := n.rules.Type(name); t != nil {
		alias.Patterns = append(alias.Patterns, t.Pattern)
	}
	return func(path *tree.Path) bool { return isNamed(path, lower) || alias.Matches(path) }
}

func (n *names) has(field match.Field) bool {
	for path := range n.paths() {
		if field(path) {
			return true
		}
	}
	return false
}

func isNamed(path *tree.Path, lower string) bool {
	local, prefixed := spellings(path)
	return (path.Kind == tree.Element || path.Kind == tree.Attribute) && (local == lower || prefixed == lower)
}
