package mirror

import (
	"path/filepath"

	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
	"xmledge/watch"
)

const (
	maxResolvers = 8
	maxAnswers   = 4096
)

// A resolver reads DTDs from inside a home folder, and notes where they are or may yet appear.
type resolver struct {
	*xmlscan.FolderResolver
	home   string
	needed *pathSet
}

func (r resolver) Resolve(systemID, publicID, base string) (xmlscan.Resource, error) {
	resource, err := r.FolderResolver.Resolve(systemID, publicID, base)
	if r.home == "" || !watch.Within(resource.Path, r.home) || r.needed.has(resource.Path) {
		return resource, err
	}
	// Its folders count too: a DTD may arrive inside one.
	for path := resource.Path; len(path) > len(r.home); path = filepath.Dir(path) {
		r.needed.add(path)
	}
	// A change just before now was not yet known to matter, so look again.
	return r.FolderResolver.Resolve(systemID, publicID, base)
}

// resolverFor returns a resolver that has kept nothing from before this update.
func (u *update) resolverFor(home string) resolver {
	r, ok := u.resolvers[home]
	if !ok {
		if len(u.resolvers) >= maxResolvers {
			clear(u.resolvers)
		}
		r = resolver{xmlscan.NewFolderResolver(home, u.catalogue), home, &u.needed}
		r.Refuse = u.own.isLocked
		u.resolvers[home] = r
	}
	return r
}

// A question is one that many documents put to a resolver alike.
type question struct{ home, systemID, publicID, folder string }

type answer struct {
	path    string
	hash    [16]byte
	missing bool
}

func answerOf(r xmlscan.Resource, err error) answer { return answer{r.Path, r.Hash, err != nil} }

func (u *update) ask(home, systemID, publicID, base string) answer {
	q := question{home, systemID, publicID, filepath.Dir(base)}
	a, ok := u.answers[q]
	if !ok {
		if len(u.answers) >= maxAnswers {
			clear(u.answers)
		}
		a = answerOf(u.resolverFor(home).Resolve(systemID, publicID, base))
		u.answers[q] = a
	}
	return a
}

// dependenciesChanged reports whether a stored file, if read at the place of a,
// would be given other DTDs or entities than it was. It may have moved, and they with it.
func (u *update) dependenciesChanged(stored *store.File, a arrival) bool {
	if stored.IsContainer() {
		return u.catalogueChanged(stored.Path)
	}
	return dependenciesDiffer(stored, a.Path, func(d xmlscan.Dependency, base string) answer {
		return u.ask(a.folder.home, d.SystemID, d.PublicID, base)
	})
}

// dependenciesDiffer asks again for each dependency of a stored file, as if that lay at path.
func dependenciesDiffer(stored *store.File, path string, ask func(d xmlscan.Dependency, base string) answer) bool {
	if len(stored.Dependencies) == 0 {
		return false
	}
	moved := map[string]string{stored.Dependencies[0].Base: path} // the first to ask is the document
	for _, d := range stored.Dependencies {
		base, ok := moved[d.Base]
		if !ok {
			base = d.Base
		}
		now := ask(d, base)
		if now.missing != d.Missing || !now.missing && now.hash != d.Hash {
			return true
		}
		moved[d.Path] = now.path
	}
	return false
}
