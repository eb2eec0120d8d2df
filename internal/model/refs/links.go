package refs

import (
	"errors"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// isLink reports whether a path's values are URIs, so that one without a "#"
// may name a whole document: xlink:href, and href in any other namespace or none.
func isLink(path *tree.Path) bool { return path.Kind == tree.Attribute && path.Name.Local == "href" }

// locate reads a token as a URI. It returns the stored document that this
// names, or nil, and the ID in its fragment.
func (r *Resolver) locate(from tree.Node, token string) (doc *tree.Document, id string) {
	place, fragment, _ := strings.Cut(token, "#")
	if id = pointedID(fragment); place == "" {
		if id == "" {
			return nil, ""
		}
		return from.Document(), id
	}
	file, ok := linkedFile(from, place)
	if !ok || r.snapshot == nil {
		return nil, ""
	}
	r.follow(file)
	doc, err := r.snapshot.Document(file)
	if errors.Is(err, store.ErrNoDocument) {
		return nil, ""
	}
	return tree.Must(doc, err), id
}

// spacedLink returns a value that may be one link whose file name holds spaces, or else "".
func spacedLink(from tree.Node, value string) string {
	if !strings.Contains(value, " ") {
		return ""
	}
	value = strings.TrimFunc(value, isSpace)
	if place, _, hasFragment := strings.Cut(value, "#"); strings.Contains(place, " ") && (hasFragment || isLink(from.Path())) {
		return value
	}
	return ""
}

// linkedFile resolves a URI against the referring file and each xml:base in force. Only local
// files count, and for a member only those of its own container.
func linkedFile(from tree.Node, place string) (file string, ok bool) {
	doc, container := from.Document(), ""
	if doc.Member {
		container = doc.File[:strings.LastIndex(doc.File, xmlfiles.MemberMark)+len(xmlfiles.MemberMark)]
	}
	folder, local := filepath.Dir(doc.File), true
	for _, reference := range append(basesOf(from), place) {
		link := parseLink(reference)
		if link.Scheme != "" || link.Host != "" {
			local = (link.Scheme == "" || link.Scheme == "file") && (link.Host == "" || link.Host == "localhost")
		}
		if file = filepath.Join(folder, filepath.FromSlash(link.Path)); strings.HasPrefix(link.Path, "/") {
			file = filepath.Join(container, LocalPath(link.Path))
		}
		if _, name := path.Split(link.Path); name == "" || name == "." || name == ".." {
			folder = file
		} else {
			folder = filepath.Dir(file)
		}
	}
	return file, local && doc.File != "" && strings.HasPrefix(file, container)
}

// parseLink takes what is no URI, such as "100%.xml", as a file's name.
func parseLink(reference string) *url.URL {
	if link, err := url.Parse(reference); err == nil {
		return link
	}
	return &url.URL{Path: reference}
}

// basesOf returns the values of xml:base around a node, the outermost first.
func basesOf(n tree.Node) (bases []string) {
	isBase := func(p *tree.Path) bool {
		return p.Kind == tree.Attribute && p.Name.Local == "base" && p.Name.Space == tree.XMLSpace
	}
	// The summary says which ancestors are worth reading, and mostly none is.
	for p := n.Path(); p != nil; p = p.Parent {
		if !slices.ContainsFunc(p.Children, isBase) {
			continue
		}
		for n.Path().Depth > p.Depth {
			n, _ = n.Parent()
		}
		for attribute := range n.Attributes() {
			if isBase(attribute.Path()) {
				bases = append(bases, strings.TrimFunc(attribute.String(), isSpace))
			}
		}
	}
	slices.Reverse(bases)
	return bases
}

// LocalPath converts the path of a file: URI, such as /data/a.xml or /C:/data/a.xml.
func LocalPath(path string) string {
	if rest := filepath.FromSlash(strings.TrimPrefix(path, "/")); filepath.VolumeName(rest) != "" {
		return filepath.Clean(rest)
	}
	return filepath.Clean(filepath.FromSlash(path))
}

// pointedID returns the ID in a fragment: a bare name, or the XPointers
// element(name), id(name) and xpointer(id('name')).
func pointedID(fragment string) string {
	if plain, err := url.PathUnescape(fragment); err == nil {
		fragment = plain
	}
	for _, scheme := range [...]string{"xpointer(", "element(", "id("} {
		if inner, ok := strings.CutPrefix(fragment, scheme); ok && strings.HasSuffix(inner, ")") {
			fragment = strings.Trim(inner[:len(inner)-1], `'"`)
		}
	}
	return fragment
}
