package xmlscan

import (
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/disk"
)

// A catalogueEntry maps identifiers to a file, a folder or another catalogue.
type catalogueEntry struct {
	kind   string // the element's name in the catalogue file
	match  string
	target string
	// prefersSystem says that the entry does not count if there is a system identifier.
	prefersSystem bool
}

// entryAttributes names, for each kind of entry, the attributes that hold its match and its target.
var entryAttributes = map[string]struct{ match, target string }{
	"system":         {"systemId", "uri"},
	"rewriteSystem":  {"systemIdStartString", "rewritePrefix"},
	"systemSuffix":   {"systemIdSuffix", "uri"},
	"delegateSystem": {"systemIdStartString", "catalog"},
	"public":         {"publicId", "uri"},
	"delegatePublic": {"publicIdStartString", "catalog"},
	"nextCatalog":    {"", "catalog"},
}

func (e catalogueEntry) leadsToCatalogue() bool { return entryAttributes[e.kind].target == "catalog" }

func (e catalogueEntry) home() string {
	if e.kind == "rewriteSystem" {
		return e.target
	}
	return filepath.Dir(e.target)
}

// A catalogueScope is what an element of a catalogue file passes on to its children.
type catalogueScope struct {
	dir           string
	prefersSystem bool
	foreign       bool // The element is of another vocabulary, or lies within one that is.
}

// readCatalogueFile returns all of a file's entries that lead to local files, or else an error.
func readCatalogueFile(path string) (entries []catalogueEntry, err error) {
	file, err := disk.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var namespace string
	scopes := []catalogueScope{{dir: filepath.Dir(path)}}
	for s := New(file, Options{File: path}); ; {
		t, err := s.Next()
		if err == io.EOF {
			return entries, nil
		} else if err != nil {
			return nil, err
		}
		if t.Kind != StartTag {
			continue
		}
		if s.Depth() == 1 {
			if namespace = t.Name.Space; t.Name.Local != "catalog" {
				return nil, fmt.Errorf("%s: got <%s>, want an OASIS <catalog>", path, t.Name.Local)
			}
		}
		scope := scopes[s.Depth()-1].enter(t, namespace)
		scopes = append(scopes[:s.Depth()], scope)
		if entry, ok := scope.entry(t); ok {
			entries = append(entries, entry)
		}
	}
}

func (s catalogueScope) enter(t *Token, namespace string) catalogueScope {
	folder, _ := path.Split(attribute(t, "base"))
	if dir, ok := localPath(folder, s.dir); ok {
		s.dir = dir
	}
	if prefer := attribute(t, "prefer"); prefer != "" {
		s.prefersSystem = prefer == "system"
	}
	s.foreign = s.foreign || !slices.Contains([]string{namespace, "", "urn:oasis:names:tc:entity:xmlns:xml:catalog"}, t.Name.Space)
	return s
}

func (s catalogueScope) entry(t *Token) (catalogueEntry, bool) {
	names := entryAttributes[t.Name.Local]
	match, reference := attribute(t, names.match), attribute(t, names.target)
	target, local := localPath(reference, s.dir)
	e := catalogueEntry{kind: t.Name.Local, match: normalSystemID(match), target: target}
	if strings.HasPrefix(names.match, "public") {
		e.match, e.prefersSystem = normalPublicID(match), s.prefersSystem
	}
	return e, !s.foreign && reference != "" && local && (e.match != "" || names.match == "")
}

// attribute returns the value of t's first attribute that has the local name.
func attribute(t *Token, name string) string {
	for _, a := range t.Attrs {
		if a.Name.Space != XMLNS && a.Name.Local == name {
			return string(a.Value)
		}
	}
	return ""
}
