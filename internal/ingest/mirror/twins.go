package mirror

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"xmledge/watch"
)

// Twins returns a warning for each folder that a symbolic link has brought into
// the store under two names. Its files are stored for each, so every count doubles.
func (m *Mirror) Twins() (warnings []string, err error) {
	notes, err := readNotes(m.store)
	if err != nil {
		return nil, err
	}
	folders, real := m.loadFolders(notes), map[string]string{}
	for path := range folders {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			real[path] = resolved
		}
	}
	paths := slices.Sorted(maps.Keys(real))
	for _, inner := range paths {
		for _, outer := range paths {
			if !watch.Within(real[inner], real[outer]) || real[inner] == real[outer] && inner <= outer {
				continue
			}
			if other := filepath.Join(outer, real[inner][len(real[outer]):]); other != inner && folders[outer].reaches(other) {
				warnings = append(warnings, fmt.Sprintf("%s is the same folder as %s, so its files count twice; forget one of them", inner, other))
			}
		}
	}
	return warnings, nil
}
