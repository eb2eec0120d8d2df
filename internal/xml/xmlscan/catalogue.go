package xmlscan

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/disk"
)

// A Catalogue offers local copies of DTDs and entities. It does not change once loaded,
// and a nil one offers nothing.
type Catalogue struct {
	roots   []string                    // the catalogue files that the owner named, in order
	files   map[string][]catalogueEntry // by path: those, and the files that they lead to
	folders []string                    // given by the owner: their files are found by name
	homes   []string                    // folders of the entries' targets: a DTD there may draw in its neighbours
	flaw    error                       // of the first file that was passed over
}

// LoadCatalogue reads OASIS XML catalog files and folders. A folder offers its files by
// name, and through its catalog.xml if it has one. With no paths the result is nil.
func LoadCatalogue(paths ...string) (*Catalogue, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	c := &Catalogue{files: map[string][]catalogueEntry{}}
	for _, path := range paths {
		if err := c.addRoot(absolute(path)); err != nil {
			return nil, fmt.Errorf("read the catalogue: %w", err)
		}
	}
	return c, nil
}

func (c *Catalogue) addRoot(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.IsDir() {
		c.folders, c.homes = append(c.folders, path), append(c.homes, path)
		if path = filepath.Join(path, "catalog.xml"); !isRegular(path) {
			return nil
		}
	}
	c.roots = append(c.roots, path)
	return c.addFile(path)
}

// addFile also adds the catalogues that the file names. As the standard asks, one of those
// that cannot be read counts as empty.
func (c *Catalogue) addFile(path string) error {
	entries, err := readCatalogueFile(path)
	c.files[path] = entries
	for _, e := range entries {
		if !e.leadsToCatalogue() {
			if !slices.Contains(c.homes, e.home()) {
				c.homes = append(c.homes, e.home())
			}
		} else if _, loaded := c.files[e.target]; !loaded && isRegular(e.target) {
			flaw := c.addFile(e.target)
			c.flaw = cmp.Or(c.flaw, flaw)
		}
	}
	return err
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && disk.IsRegular(info)
}

// mapped returns the file that the entries give for an identifier, and the folder it must lie in.
func (c *Catalogue) mapped(systemID, publicID string) (file, folder string, ok bool) {
	if c == nil {
		return "", "", false
	}
	id := newCatalogueID(systemID, publicID)
	e, ok := catalogueSearch{c.files, map[catalogueVisit]bool{}}.among(c.roots, id)
	if !ok {
		return "", "", false
	}
	if e.kind == "rewriteSystem" {
		return filepath.Join(e.target, filepath.FromSlash(id.system[len(e.match):])), e.home(), true
	}
	// The owner has named this one file, which may be a link to anywhere.
	if real, err := filepath.EvalSymlinks(e.target); err == nil {
		return e.target, filepath.Dir(real), true
	}
	return e.target, e.home(), true
}

// lastResort is for a system identifier that leads nowhere. It returns the file of the public
// identifier alone, or else the one in the catalogue's folders that is called as systemID ends.
func (c *Catalogue) lastResort(systemID, publicID string) (file, folder string, ok bool) {
	if file, folder, ok = c.mapped("", publicID); ok || c == nil {
		return file, folder, ok
	}
	name := path.Base(strings.ReplaceAll(systemID, `\`, "/"))
	for _, folder := range c.folders {
		if file = filepath.Join(folder, name); isRegular(file) {
			return file, folder, true
		}
	}
	return "", "", false
}

// explain adds to the reason why a resource was not found, since a file that was passed over may have held it.
func (c *Catalogue) explain(err error) error {
	if c == nil || c.flaw == nil {
		return err
	}
	return fmt.Errorf("%w; a catalogue was passed over: %v", err, c.flaw)
}

// holding returns a catalogue folder that holds both a resource and the file that it refers to.
func (c *Catalogue) holding(base, file string) (folder string, ok bool) {
	if c == nil {
		return "", false
	}
	for _, home := range c.homes {
		if inside(home, base) && inside(home, file) {
			return home, true
		}
	}
	return "", false
}
