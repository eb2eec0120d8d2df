package rules

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
)

// Pattern chooses paths by local names: steps joined by / or //, each a name or
// *, the last perhaps an @attribute. A step's prefix is ignored.
type Pattern struct {
	route pathmatch.Route
	steps []string // as String shows them
}

// String returns a text that differs for patterns that differ. Stores keep a hash
// of it with each view, so a change in its form would make them all fill again.
func (p Pattern) String() string { return "{[" + strings.Join(p.steps, " ") + "]}" }

// ParsePattern reads a pattern that starts from the document. One that does not
// begin with a slash may start at any depth.
func ParsePattern(text string) (Pattern, error) {
	if !strings.HasPrefix(text, "/") {
		return Pattern{}.below("//", text)
	}
	return Pattern{}.below("", text)
}

// Below returns the pattern for a path relative to p: "name", "a/@b", ".//c" or ".".
func (p Pattern) Below(relative string) (Pattern, error) {
	switch {
	case relative == ".":
		return p, nil
	case strings.HasPrefix(relative, "./"):
		return p.below("", relative[1:])
	case strings.HasPrefix(relative, "/") && !strings.HasPrefix(relative, "//"):
		return Pattern{}, fmt.Errorf("the path %q must be relative: leave out its first slash", relative)
	case strings.HasPrefix(relative, "//"):
		return p.below("", relative)
	}
	return p.below("/", relative)
}

// below reads text after the slashes that it leaves understood.
func (p Pattern) below(slashes, text string) (Pattern, error) {
	route, steps := slices.Clone(p.route), slices.Clone(p.steps)
	for rest := slashes + text; rest != ""; {
		var anyDepth bool
		rest, anyDepth = strings.CutPrefix(rest[1:], "/")
		end := strings.IndexByte(rest+"/", '/')
		name, attribute := strings.CutPrefix(rest[:end], "@")
		name, rest = name[strings.IndexByte(name, ':')+1:], rest[end:]
		afterAttribute := len(route) > 0 && route[len(route)-1].Axis == pathmatch.Attribute
		if afterAttribute || name == "" || name[0] == '.' || name != "*" && strings.ContainsAny(name, "[]()|@*=:,'\" \t\n") {
			return Pattern{}, fmt.Errorf("%q is not a simple path: want names or * joined by / or //, and perhaps a last @attribute", text)
		}
		if anyDepth {
			route = append(route, pathmatch.Hop{Axis: pathmatch.DescendantOrSelf, Accepts: pathmatch.Any})
		}
		axis, kind := pathmatch.Child, tree.Element
		if attribute {
			axis, kind = pathmatch.Attribute, tree.Attribute
		}
		name = strings.TrimPrefix(name, "*")
		route = append(route, pathmatch.Hop{Axis: axis, Accepts: named(kind, name)})
		steps = append(steps, fmt.Sprintf("{%d %s %t}", kind, name, anyDepth))
	}
	return Pattern{route, steps}, nil
}

// named accepts the paths of a kind with a local name, or with any if that is empty.
func named(kind tree.Kind, local string) func(*tree.Path) bool {
	return func(p *tree.Path) bool { return p.Kind == kind && (local == "" || p.Name.Local == local) }
}

// Matches reports whether the pattern chooses a path.
func (p Pattern) Matches(path *tree.Path) bool { return len(p.route) > 0 && p.route.Leads(0, path) }

// Paths returns the paths of a summary that the pattern chooses.
func (p Pattern) Paths(summary *tree.Summary) []*tree.Path {
	if len(p.route) == 0 {
		return nil
	}
	return p.route.From(summary.Root())
}
