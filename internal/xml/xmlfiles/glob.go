package xmlfiles

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Chooser returns the test of which stored paths a user's glob chooses, or false if it is
// not valid. A relative glob matches from the working folder, and also the end of any path.
// One that matches a folder or a container chooses all in it.
func Chooser(glob string) (chooses func(path string) bool, valid bool) {
	if glob == "" {
		return func(string) bool { return true }, true
	}
	patterns := []string{filepath.ToSlash(filepath.Clean(glob))}
	if !doublestar.ValidatePattern(patterns[0]) {
		return nil, false
	}
	if !filepath.IsAbs(glob) {
		patterns[0] = "**/" + patterns[0]
		if absolute, err := filepath.Abs(glob); err == nil {
			patterns = append(patterns, filepath.ToSlash(absolute))
		}
	}
	for _, pattern := range patterns {
		patterns = append(patterns, strings.TrimSuffix(pattern, "/")+"/**")
	}
	matches := func(path string) bool {
		return slices.ContainsFunc(patterns, func(pattern string) bool { return doublestar.MatchUnvalidated(pattern, filepath.ToSlash(path)) })
	}
	return func(path string) bool {
		for !matches(path) {
			end := strings.LastIndex(path, MemberMark)
			if end < 0 {
				return false
			}
			path = path[:end]
		}
		return true
	}, true
}
