package xmlscan

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

// A catalogueID is an external identifier in the form in which catalogues compare it.
type catalogueID struct{ system, public string }

const publicIDURN = "urn:publicid:"

func newCatalogueID(systemID, publicID string) catalogueID {
	if isPublicIDURN(systemID) {
		return catalogueID{public: normalPublicID(cmp.Or(publicID, systemID))}
	}
	return catalogueID{normalSystemID(systemID), normalPublicID(publicID)}
}

func isPublicIDURN(id string) bool {
	return strings.EqualFold(id[:min(len(id), len(publicIDURN))], publicIDURN)
}

// normalSystemID undoes percent escapes, so that both spellings of a space or a letter compare equal.
func normalSystemID(id string) string {
	if unescaped, err := url.PathUnescape(id); err == nil {
		return unescaped
	}
	return id
}

// normalPublicID unwraps a URN as RFC 3151 says, and collapses white space.
func normalPublicID(id string) string {
	if isPublicIDURN(id) {
		id = normalSystemID(strings.NewReplacer("+", " ", ":", "//", ";", "::").Replace(id[len(publicIDURN):]))
	}
	return strings.Join(strings.Fields(id), " ")
}

// A catalogueSearch follows section 7.1.2 of OASIS XML Catalogs 1.1, but goes on past a delegate that has no match.
type catalogueSearch struct {
	files   map[string][]catalogueEntry
	visited map[catalogueVisit]bool // Catalogues may name each other in a circle.
}

type catalogueVisit struct {
	path string
	id   catalogueID
}

// among searches each file, with all that it leads to, before the next.
func (s catalogueSearch) among(paths []string, id catalogueID) (catalogueEntry, bool) {
	for _, path := range paths {
		if visit := (catalogueVisit{path, id}); !s.visited[visit] {
			s.visited[visit] = true
			if e, ok := s.in(s.files[path], id); ok {
				return e, true
			}
		}
	}
	return catalogueEntry{}, false
}

func (s catalogueSearch) in(entries []catalogueEntry, id catalogueID) (catalogueEntry, bool) {
	for _, kind := range []string{"system", "rewriteSystem", "systemSuffix", "delegateSystem", "public", "delegatePublic", "nextCatalog"} {
		for _, e := range matching(entries, kind, id) {
			if !e.leadsToCatalogue() {
				return e, true
			}
			if found, ok := s.among([]string{e.target}, e.passOn(id)); ok {
				return found, true
			}
		}
	}
	return catalogueEntry{}, false
}

// matching returns the entries of one kind that apply to id, the longest match first.
func matching(entries []catalogueEntry, kind string, id catalogueID) (found []catalogueEntry) {
	for _, e := range entries {
		if e.kind == kind && e.matches(id) && (!e.prefersSystem || id.system == "") {
			found = append(found, e)
		}
	}
	slices.SortStableFunc(found, func(a, b catalogueEntry) int { return len(b.match) - len(a.match) })
	return found
}

func (e catalogueEntry) matches(id catalogueID) bool {
	switch e.kind {
	case "system":
		return id.system == e.match
	case "rewriteSystem", "delegateSystem":
		return strings.HasPrefix(id.system, e.match)
	case "systemSuffix":
		return strings.HasSuffix(id.system, e.match)
	case "public":
		return id.public == e.match
	case "delegatePublic":
		return strings.HasPrefix(id.public, e.match)
	}
	return true
}

// passOn returns the part of id that the catalogue which e names is asked about.
func (e catalogueEntry) passOn(id catalogueID) catalogueID {
	switch e.kind {
	case "delegateSystem":
		return catalogueID{system: id.system}
	case "delegatePublic":
		return catalogueID{public: id.public}
	}
	return id
}
