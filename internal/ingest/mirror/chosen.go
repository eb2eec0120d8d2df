package mirror

import (
	"maps"
	"os"
	"slices"
	"strings"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// A choice is the members that a user has named in one container, in place of all of it. It holds
// paths and globs, and whether each has matched.
type choice map[string]*chooser

type chooser struct {
	chooses func(path string) bool
	matched bool
}

// withContainers replaces each path of a member by its container's, and notes the choice.
func (u *update) withContainers(paths []string) []string {
	whole := map[string]bool{}
	for i, path := range paths {
		if paths[i] = containerOf(path); paths[i] == path {
			whole[path] = true
			continue
		}
		if u.chosen[paths[i]] == nil {
			u.chosen[paths[i]] = choice{}
		}
		asGlob, valid := xmlfiles.Chooser(path)
		u.chosen[paths[i]][path] = &chooser{chooses: func(member string) bool {
			rest, below := strings.CutPrefix(member, path)
			return below && (rest == "" || strings.HasPrefix(strings.TrimPrefix(rest, "!"), separator)) || valid && asGlob(member)
		}}
	}
	maps.DeleteFunc(u.chosen, func(path string, _ choice) bool { return whole[path] })
	return paths
}

// containerOf returns the file on the disk in which a path lies, or else the path itself.
func containerOf(path string) string {
	if !strings.Contains(path+separator, xmlfiles.MemberMark) {
		return path
	}
	if _, err := os.Lstat(path); err == nil {
		return path
	}
	for end := range path {
		if strings.HasPrefix(path[end:]+separator, xmlfiles.MemberMark) {
			if info, err := os.Stat(path[:end]); err == nil && !info.IsDir() {
				return path[:end]
			}
		}
	}
	return path
}

func (c choice) match(member string) (matched bool) {
	for _, one := range c {
		if one.chooses(member) {
			one.matched, matched = true, true
		}
	}
	return matched
}

func (c choice) reportMissing(u *update) {
	for _, path := range slices.Sorted(maps.Keys(c)) {
		if !c[path].matched {
			u.remark(Remark{Path: path, Remark: store.Remark{Message: "the container holds no such XML file"}})
		}
	}
}
