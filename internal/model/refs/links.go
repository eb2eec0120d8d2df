package refs

import (
	"errors"
	"net/url"
	"path/filepath"
	"strings"

	"xmledge/internal/xml/tree"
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

// Files returns the files that a node's value links to, whether or not they are stored.
func Files(from tree.Node) (files []string) {
	for token := range strings.FieldsFuncSeq(from.String(), isSpace) {
		place, _, hasFragment := strings.Cut(token, "#")
		if place == "" || !hasFragment && !isLink(from.Path()) {
			continue
		}
		if file, ok := linkedFile(from, place); ok {
			files = append(files, file)
		}
	}
	return files
}

// linkedFile resolves a URI against the referring file. Only local files count.
func linkedFile(from tree.Node, place string) (file string, ok bool) {
	base := from.Document().File
	link, err := url.Parse(place)
	if base == "" || err != nil || link.Scheme != "" && link.Scheme != "file" || link.Host != "" && link.Host != "localhost" {
		return "", false
	}
	if strings.HasPrefix(link.Path, "/") {
		return LocalPath(link.Path), true
	}
	return filepath.Join(filepath.Dir(base), filepath.FromSlash(link.Path)), true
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
