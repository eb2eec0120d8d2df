package xmlscan

import (
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A Catalogue offers local copies of DTDs and entities. It does not change once loaded,
// and a nil one offers nothing.
type Catalogue struct {
	entries []catalogueEntry
	folders []string // given by the owner: their files are found by name
	homes   []string // folders of the entries' targets: a DTD there may draw in its neighbours
	loaded  map[string]bool
}

// A catalogueEntry maps identifiers to a file, or a prefix of them to a folder.
type catalogueEntry struct {
	kind   string // the element's name in the catalogue file
	match  string
	target string
}

// LoadCatalogue reads OASIS XML catalog files and folders. A folder offers its files by
// name, and through its catalog.xml if it has one. With no paths the result is nil.
func LoadCatalogue(paths ...string) (*Catalogue, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	c := &Catalogue{loaded: map[string]bool{}}
	for _, path := range paths {
		if err := c.add(absolute(path)); err != nil {
			return nil, fmt.Errorf("read the catalogue: %w", err)
		}
	}
	return c, nil
}

func (c *Catalogue) add(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return c.addFile(path)
	}
	c.folders, c.homes = append(c.folders, path), append(c.homes, path)
	return c.addIfPresent(filepath.Join(path, "catalog.xml"))
}

// addIfPresent passes over a missing file, as the standard asks for catalogues that others name.
func (c *Catalogue) addIfPresent(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	return c.addFile(path)
}

func (c *Catalogue) addFile(path string) error {
	if c.loaded[path] {
		return nil
	}
	c.loaded[path] = true
	further, err := c.readEntries(path)
	for _, next := range further {
		if err == nil {
			err = c.addIfPresent(next)
		}
	}
	return err
}

// readEntries adds a file's entries, and returns the further catalogues that it names.
func (c *Catalogue) readEntries(path string) (further []string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	dirs := []string{filepath.Dir(path)} // the base of each open element
	for s := New(file, Options{File: path}); ; {
		t, err := s.Next()
		if err == io.EOF {
			return further, nil
		} else if err != nil {
			return nil, err
		}
		if t.Kind != StartTag {
			continue
		}
		if s.Depth() == 1 && t.Name.Local != "catalog" {
			return nil, fmt.Errorf("%s: got <%s>, want an OASIS <catalog>", path, t.Name.Local)
		}
		dirs = append(dirs[:s.Depth()], baseDir(attribute(t, "base"), dirs[s.Depth()-1]))
		reference := attribute(t, "uri", "rewritePrefix", "catalog")
		target, local := localPath(reference, dirs[s.Depth()])
		switch {
		case reference == "" || !local:
		case attribute(t, "catalog") != "":
			further = append(further, target)
		default:
			c.addEntry(t, target)
		}
	}
}

func (c *Catalogue) addEntry(t *Token, target string) {
	match := attribute(t, "systemId", "systemIdStartString", "systemIdSuffix")
	if t.Name.Local == "public" {
		match = strings.Join(strings.Fields(attribute(t, "publicId")), " ")
	}
	if match == "" {
		return
	}
	entry := catalogueEntry{kind: t.Name.Local, match: match, target: target}
	c.entries = append(c.entries, entry)
	if !slices.Contains(c.homes, entry.home()) {
		c.homes = append(c.homes, entry.home())
	}
}

func (e catalogueEntry) home() string {
	if e.kind == "rewriteSystem" {
		return e.target
	}
	return filepath.Dir(e.target)
}

// baseDir applies an xml:base, which may be empty, to dir.
func baseDir(base, dir string) string {
	folder, _ := path.Split(base)
	if local, ok := localPath(folder, dir); ok {
		return local
	}
	return dir
}

// attribute returns the value of t's first attribute that has one of the local names.
func attribute(t *Token, names ...string) string {
	for _, a := range t.Attrs {
		if a.Name.Space != XMLNS && slices.Contains(names, a.Name.Local) {
			return string(a.Value)
		}
	}
	return ""
}

// mapped returns the file that the entries give for an identifier, and the folder it must lie in.
func (c *Catalogue) mapped(systemID, publicID string) (file, folder string, ok bool) {
	if c == nil {
		return "", "", false
	}
	if e := c.longest("system", func(match string) bool { return match == systemID }); e != nil {
		return e.file()
	}
	if e := c.longest("rewriteSystem", func(match string) bool { return strings.HasPrefix(systemID, match) }); e != nil {
		return filepath.Join(e.target, filepath.FromSlash(systemID[len(e.match):])), e.home(), true
	}
	if e := c.longest("systemSuffix", func(match string) bool { return strings.HasSuffix(systemID, match) }); e != nil {
		return e.file()
	}
	if e := c.longest("public", func(match string) bool { return match == publicID }); e != nil {
		return e.file()
	}
	return "", "", false
}

// file returns the one file that the owner has named, which may be a link to anywhere.
func (e catalogueEntry) file() (file, folder string, ok bool) {
	if real, err := filepath.EvalSymlinks(e.target); err == nil {
		return e.target, filepath.Dir(real), true
	}
	return e.target, e.home(), true
}

func (c *Catalogue) longest(kind string, matches func(string) bool) (best *catalogueEntry) {
	for i, e := range c.entries {
		if e.kind == kind && matches(e.match) && (best == nil || len(e.match) > len(best.match)) {
			best = &c.entries[i]
		}
	}
	return best
}

// named returns the file in one of the catalogue's folders that is called as systemID ends.
func (c *Catalogue) named(systemID string) (file, folder string, ok bool) {
	if c == nil {
		return "", "", false
	}
	name := path.Base(strings.ReplaceAll(systemID, `\`, "/"))
	for _, folder := range c.folders {
		file = filepath.Join(folder, name)
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() {
			return file, folder, true
		}
	}
	return "", "", false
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
