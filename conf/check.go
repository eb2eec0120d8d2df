package conf

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// An Error is a mistake in a settings file.
type Error struct {
	File    string
	Line    int
	Message string
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Message
	case e.Line == 0:
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// Errorf returns an [*Error] at the line of a setting, for mistakes that only
// its user can find, such as a query that does not parse. The key is dotted,
// with positions in lists counted from 0: "view[2].rows".
func (s *Settings) Errorf(key, format string, args ...any) error {
	return &Error{File: s.File, Line: s.lines.of(key), Message: withoutPositions(key) + ": " + fmt.Sprintf(format, args...)}
}

// item returns the key of one member of a list.
func item(list string, position int) string { return fmt.Sprintf("%s[%d]", list, position) }

func withoutPositions(key string) string {
	parts := strings.Split(key, ".")
	for i, part := range parts {
		parts[i], _, _ = strings.Cut(part, "[")
	}
	return strings.Join(parts, ".")
}

// A checker gathers every mistake, so that the user can mend them all at once.
type checker struct {
	settings *Settings
	base     string // the folder at which relative paths start
	mistakes []error
}

func (c *checker) err() error { return errors.Join(c.mistakes...) }

func (c *checker) require(ok bool, key, format string, args ...any) {
	if !ok {
		c.mistakes = append(c.mistakes, c.settings.Errorf(key, format, args...))
	}
}

func (c *checker) present(key, value string) { c.require(value != "", key, "is required") }

func (c *checker) positive(key string, value int64) { c.require(value > 0, key, "must be above 0") }

// unique requires a name that is not yet in seen, and adds it.
func (c *checker) unique(key, name string, seen map[string]bool) {
	c.present(key, name)
	c.require(name == "" || !seen[name], key, "%q is given twice", name)
	seen[name] = true
}

// resolve makes a path absolute. A leading "~" is the home folder, and "" stays "".
func (c *checker) resolve(path *string) {
	if *path == "" {
		return
	}
	if rest, ok := strings.CutPrefix(filepath.ToSlash(*path)+"/", "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			*path = filepath.Join(home, rest)
		}
	}
	if !filepath.IsAbs(*path) {
		*path = filepath.Join(c.base, *path)
	}
	*path = filepath.Clean(*path)
}
