package fragments

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

const (
	maxSuggestedFields = 12
	maxFieldDepth      = 3
)

// suggestion is a rule for the records of one name.
type suggestion struct {
	paths        []*tree.Path
	count, bytes int64
}

// Suggest returns fragment rules to start from, as settings, the weightiest first:
// one for each name of repeating element that has fields, and whose path holds the
// text of filter. A limit of 0 gives all.
func Suggest(summary *tree.Summary, filter string, limit int) string {
	byName := map[string]*suggestion{}
	for _, path := range summary.Paths {
		if path == nil || !isRecord(path) || !strings.Contains(strings.ToLower(path.String()), strings.ToLower(filter)) {
			continue
		}
		if byName[path.Name.Local] == nil {
			byName[path.Name.Local] = &suggestion{}
		}
		s := byName[path.Name.Local]
		s.paths, s.count, s.bytes = append(s.paths, path), s.count+path.Count, s.bytes+path.Bytes
	}
	names := slices.SortedFunc(maps.Keys(byName), func(a, b string) int {
		return cmp.Or(cmp.Compare(byName[b].bytes, byName[a].bytes), cmp.Compare(a, b))
	})
	var rules []string
	taken := map[string]bool{}
	for _, name := range names[:min(cmp.Or(limit, len(names)), len(names))] {
		// Types are told apart in any letter case.
		typeName := strings.ToLower(name)
		for n := 2; taken[typeName]; n++ {
			typeName = fmt.Sprint(strings.ToLower(name), n)
		}
		taken[typeName] = true
		rules = append(rules, byName[name].rule(typeName))
	}
	return strings.Join(rules, "\n")
}

// isRecord reports whether a path repeats, has parts, and is not inline markup.
func isRecord(path *tree.Path) bool {
	if path.Kind != tree.Element || path.Count == 0 || path.Bytes == 0 || hasText(path) || !path.Repeats && path.Depth > 1 {
		return false
	}
	// The root counts where each file is one record.
	if path.Depth == 1 {
		return path.Count > 1 && !slices.ContainsFunc(path.Children, isRecord)
	}
	for above := path.Parent; above != nil; above = above.Parent {
		if hasText(above) {
			return false
		}
	}
	return true
}

func hasText(path *tree.Path) bool {
	return slices.ContainsFunc(path.Children, func(p *tree.Path) bool { return p.Kind == tree.Text && p.Bytes > 0 })
}

// rule writes names between quotes as they are: no XML name needs escaping in TOML.
func (s *suggestion) rule(typeName string) string {
	pattern := s.paths[0].String()
	if slices.ContainsFunc(s.paths, func(p *tree.Path) bool { return p.String() != pattern }) {
		pattern = "//" + s.paths[0].Name.Local
	}
	rule := fmt.Sprintf("[[fragment]] # %d in the store\ntype = \"%s\"\npath = \"%s\"\n", s.count, typeName, pattern)
	fields := map[string]*field{}
	for _, path := range s.paths {
		gatherFields(fields, path, "", 1)
	}
	aliases := slices.SortedFunc(maps.Keys(fields), func(a, b string) int {
		return cmp.Or(cmp.Compare(fields[a].depth, fields[b].depth), cmp.Compare(fields[b].count, fields[a].count), cmp.Compare(a, b))
	})
	for _, alias := range aliases[:min(len(aliases), maxSuggestedFields)] {
		paths := `"` + strings.Join(fields[alias].paths, `", "`) + `"`
		if len(fields[alias].paths) > 1 {
			paths = "[" + paths + "]"
		}
		if strings.ContainsFunc(alias, func(r rune) bool { return r == '.' || r > '~' }) {
			alias = `"` + alias + `"`
		}
		rule += "fields." + alias + " = " + paths + "\n"
	}
	return rule
}

type field struct {
	paths []string // relative to the record
	count int64
	depth int // of the nearest
}

// gatherFields adds the values below a path, short of those of the records inside it.
func gatherFields(fields map[string]*field, path *tree.Path, prefix string, depth int) {
	for _, child := range path.Children {
		switch {
		case child.Bytes == 0:
		case child.Kind == tree.Attribute || child.Kind == tree.Element && hasText(child):
			alias := strings.ToLower(child.Name.Local)
			if fields[alias] == nil {
				fields[alias] = &field{depth: depth}
			}
			f := fields[alias]
			if f.count, f.depth = f.count+child.Count, min(f.depth, depth); !slices.Contains(f.paths, prefix+child.Step()) {
				f.paths = append(f.paths, prefix+child.Step())
			}
		case child.Kind == tree.Element && !isRecord(child) && depth < maxFieldDepth:
			gatherFields(fields, child, prefix+child.Step()+"/", depth+1)
		}
	}
}
