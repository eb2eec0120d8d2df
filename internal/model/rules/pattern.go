package rules

import (
	"fmt"
	"strings"

	"xmledge/internal/xml/tree"
)

// Pattern chooses paths by local names: steps joined by / or //, each a name or
// *, the last perhaps an @attribute. A step's prefix is ignored.
type Pattern struct{ steps []step }

type step struct {
	kind     tree.Kind
	local    string // empty for any
	anyDepth bool   // follows //
}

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
	steps := append([]step(nil), p.steps...)
	for rest := slashes + text; rest != ""; {
		s := step{kind: tree.Element}
		rest, s.anyDepth = strings.CutPrefix(rest[1:], "/")
		end := strings.IndexByte(rest+"/", '/')
		name, attribute := strings.CutPrefix(rest[:end], "@")
		if attribute {
			s.kind = tree.Attribute
		}
		name, rest = name[strings.IndexByte(name, ':')+1:], rest[end:]
		afterAttribute := len(steps) > 0 && steps[len(steps)-1].kind == tree.Attribute
		if afterAttribute || name == "" || name[0] == '.' || name != "*" && strings.ContainsAny(name, "[]()|@*=:,'\" \t\n") {
			return Pattern{}, fmt.Errorf("%q is not a simple path: want names or * joined by / or //, and perhaps a last @attribute", text)
		}
		if name != "*" {
			s.local = name
		}
		steps = append(steps, s)
	}
	return Pattern{steps}, nil
}

// Matches reports whether the pattern chooses a path.
func (p Pattern) Matches(path *tree.Path) bool { return len(p.steps) > 0 && leadTo(p.steps, 0, path) }

// leadTo reports whether steps lead to a path from its ancestor at a depth.
func leadTo(steps []step, depth int, path *tree.Path) bool {
	if len(steps) == 0 {
		return path.Depth == depth
	}
	for floating := false; len(steps) > 0; floating = true {
		// The steps since the last // must match in a row. Taking the nearest
		// place for them leaves the most room for the steps before.
		first := len(steps) - 1
		for first > 0 && !steps[first].anyDepth {
			first--
		}
		for ; ; path = path.Parent {
			if above, ok := matchRow(steps[first:], path); ok && (steps[first].anyDepth && above.Depth > depth || above.Depth == depth) {
				path = above
				break
			}
			if !floating || path.Depth <= depth {
				return false
			}
		}
		steps = steps[:first]
	}
	return true
}

// matchRow matches steps that end at path, and returns the path above them.
func matchRow(steps []step, path *tree.Path) (*tree.Path, bool) {
	for i := len(steps) - 1; i >= 0; i, path = i-1, path.Parent {
		if s := steps[i]; path.Kind != s.kind || s.local != "" && s.local != path.Name.Local {
			return nil, false
		}
	}
	return path, true
}

// Paths returns the paths of a summary that the pattern chooses.
func (p Pattern) Paths(summary *tree.Summary) []*tree.Path {
	var paths []*tree.Path
	for _, path := range summary.Paths {
		if path != nil && p.Matches(path) {
			paths = append(paths, path)
		}
	}
	return paths
}
