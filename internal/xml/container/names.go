package container

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlfiles"
)

// memberName makes the name that a container gives into a relative path that cannot lead out of it.
func memberName(given string) string {
	given = strings.ReplaceAll(strings.ReplaceAll(given, `\`, "/"), "\x00", "_")
	return cmp.Or(path.Clean("/" + given)[1:], "_")
}

// A pathSet holds the paths that a walk has given out, by their hashes.
type pathSet map[uint64]pathUse

type pathUse struct {
	entries int32 // that have asked for it
	visited bool
}

// add returns the path, or if that is taken one like "a (2).xml".
func (s pathSet) add(wanted string) (given string, renamed bool) {
	for given = wanted; ; {
		hash := xxh3.HashString(given)
		use := s[hash]
		use.entries++
		if s[hash] = use; use.entries == 1 {
			return given, given != wanted
		}
		plain, _ := xmlfiles.CutCompression(given)
		stem := strings.TrimSuffix(plain, filepath.Ext(plain))
		given = fmt.Sprintf("%s (%d)%s", stem, use.entries, given[len(stem):])
	}
}

func (s pathSet) visit(path string) {
	hash := xxh3.HashString(path)
	s[hash] = pathUse{s[hash].entries, true}
}

func (s pathSet) visited(path string) bool { return s[xxh3.HashString(path)].visited }
