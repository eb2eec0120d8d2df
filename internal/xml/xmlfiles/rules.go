// Package xmlfiles decides which of the files in a folder are XML documents, and unpacks
// those that are compressed.
//
// Paths and first bytes come in, and verdicts go out. Start with Rules, and then Decompress.
package xmlfiles

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Rules choose among the files under Root.
type Rules struct {
	Root string
	// Include, if not empty, chooses the files in place of their extension and
	// first bytes. A glob without a slash matches a name at any depth; one with
	// a slash matches the path below Root.
	Include []string
	// Exclude leaves out files and whole folders, whatever Include says.
	Exclude []string
}

// A Verdict is what a file's path says about it.
type Verdict int

const (
	Skip     Verdict = iota
	Take             // a document, whatever it holds
	IfItsXML         // a document if its Head says so
)

// Keep reports whether a folder may hold documents, or a file may be one. It
// is a watch.Filter: it takes the folders above the path to have been kept.
func (r Rules) Keep(path string, folder bool) bool {
	if !folder {
		return r.Judge(path) != Skip
	}
	below := r.below(path)
	return !matchesAny(r.Exclude, below) && (!hiddenFolder(filepath.Base(path)) || r.asksForFolder(filepath.Base(path)))
}

// Reaches reports whether a walk from Root would come to path.
func (r Rules) Reaches(path string) bool {
	for folder := filepath.Dir(path); len(folder) > len(r.Root); folder = filepath.Dir(folder) {
		if !r.Keep(folder, true) {
			return false
		}
	}
	return true
}

// Judge gives the verdict on a file in a folder that Keep accepts.
func (r Rules) Judge(file string) Verdict {
	below, name := r.below(file), filepath.Base(file)
	switch {
	case matchesAny(r.Exclude, below):
		return Skip
	case len(r.Include) > 0:
		// As in a shell, "*" leaves hidden files alone: a glob has to ask for them.
		if slices.ContainsFunc(r.Include, func(glob string) bool {
			return matches(glob, below) && (!transient(name) || transient(path.Base(glob)))
		}) {
			return Take
		}
		return Skip
	case transient(name):
		return Skip
	}
	return byExtension(name)
}

// JudgeMember gives the verdict on a member of a container under Root. Exclude applies as to a
// file. Include has chosen the container, so a glob of names only adds to the usual choice.
func (r Rules) JudgeMember(container, member string) Verdict {
	for folder := filepath.Dir(member); len(folder) > len(container); folder = filepath.Dir(folder) {
		if matchesAny(r.Exclude, r.below(folder)) || len(folder) > len(container)+len("!") && hiddenFolder(filepath.Base(folder)) {
			return Skip
		}
	}
	switch below, name := r.below(member), filepath.Base(member); {
	case matchesAny(r.Exclude, below):
		return Skip
	case name == ".rels": // Every Office file has this part.
		return IfItsXML
	case transient(name):
		return Skip
	case slices.ContainsFunc(r.Include, func(glob string) bool { return !strings.Contains(glob, "/") && matches(glob, below) }):
		return Take
	default:
		return byExtension(name)
	}
}

// asksForFolder reports whether an Include glob spells out a hidden folder's name.
func (r Rules) asksForFolder(name string) bool {
	for _, glob := range r.Include {
		for part := range strings.SplitSeq(path.Dir(glob), "/") {
			if hiddenFolder(part) && doublestar.MatchUnvalidated(part, name) {
				return true
			}
		}
	}
	return false
}

// below returns a path relative to Root, with slashes.
func (r Rules) below(path string) string {
	return strings.TrimPrefix(filepath.ToSlash(strings.TrimPrefix(path, r.Root)), "/")
}

func matchesAny(globs []string, below string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool { return matches(glob, below) })
}

func matches(glob, below string) bool {
	glob = strings.TrimSuffix(glob, "/")
	if !strings.Contains(glob, "/") {
		below = path.Base(below)
	}
	return doublestar.MatchUnvalidated(strings.TrimPrefix(strings.TrimPrefix(glob, "./"), "/"), below)
}
