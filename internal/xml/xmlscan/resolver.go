package xmlscan

import (
	"errors"
	"slices"
)

// A Resolver finds external DTDs and entities.
type Resolver interface {
	// Resolve returns the resource that the document or DTD at the path base refers to.
	// With an error, the resource has at most a Path: where the file may yet appear.
	Resolve(systemID, publicID, base string) (Resource, error)
}

// A Resource is the bytes of an external DTD or entity.
type Resource struct {
	Path    string
	Content []byte   // shared and read-only
	Hash    [16]byte // XXH3-128 of Content
}

// NewReplayResolver returns a resolver that repeats what one document's scan was given,
// without touching any file. The document may have been renamed since.
func NewReplayResolver(dependencies []Dependency) Resolver {
	r := replayResolver{recorded: map[[2]string][]Dependency{}}
	for _, d := range dependencies {
		key := [2]string{d.SystemID, d.PublicID}
		r.recorded[key] = append(r.recorded[key], d)
	}
	if len(dependencies) > 0 {
		r.document = dependencies[0].Base
	}
	return r
}

type replayResolver struct {
	recorded map[[2]string][]Dependency
	document string // its path at the time: the first question is always the document's own
}

func (r replayResolver) Resolve(systemID, publicID, base string) (Resource, error) {
	recorded := r.recorded[[2]string{systemID, publicID}]
	i := slices.IndexFunc(recorded, func(d Dependency) bool { return d.Base == base })
	if i < 0 {
		i = max(0, slices.IndexFunc(recorded, func(d Dependency) bool { return d.Base == r.document }))
	}
	if len(recorded) == 0 {
		return Resource{}, errors.New("it was not stored with the document")
	}
	d := recorded[i]
	if d.Missing {
		return Resource{Path: d.Path}, errors.New("it could not be read when the document was indexed")
	}
	return Resource{Path: d.Path, Content: d.Content, Hash: d.Hash}, nil
}
