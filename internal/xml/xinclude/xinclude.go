// Package xinclude puts what each xi:include element names in its place, as XInclude 1.0 says.
//
// A scanner's tokens come in, and tokens go out whose Raw is still exactly the document's text.
// What is included has no source there, as if it came from an entity, and the include
// element's own source is Markup. Start with Reader, which chains an expander and a joiner.
package xinclude

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"xmledge/internal/xml/xmlscan"
)

// Is reports whether an expanded name is that of the element with this local name in XInclude's namespace, or its draft's.
func Is(space, local, want string) bool {
	return local == want && (space == xmlscan.XInclude || space == "http://www.w3.org/2003/XInclude")
}

// A source gives tokens as a scanner does.
type source interface {
	Next() (*xmlscan.Token, error)
}

// A Reader reads one document with all that it includes.
type Reader struct {
	joiner
}

// A run is what all the files of one document share.
type run struct {
	options xmlscan.Options
	scanner *xmlscan.Scanner // the document's own

	resolved     map[[3]string]resolution
	dependencies []xmlscan.Dependency
	warnings     []*xmlscan.Error
	spare        []*xmlscan.Scanner

	// In bytes: how far the document has been read, the distinct files read for it, and what they have added.
	offset, read, included int64
}

type resolution struct {
	resource xmlscan.Resource
	err      error
}

// NewReader returns a reader for a scanner that is at its start. Included files are read by the same options.
func NewReader(scanner *xmlscan.Scanner) *Reader {
	options := scanner.Options()
	r := &run{options: options, scanner: scanner, resolved: map[[3]string]resolution{}}
	top := &expander{run: r, from: scanner, scanner: scanner, file: file{path: options.File}}
	return &Reader{joiner{from: top, run: r}}
}

// Dependencies lists the scanner's, and then the files that were asked for in order to include them, with their DTDs.
func (r *Reader) Dependencies() []xmlscan.Dependency {
	return slices.Concat(r.run.scanner.Dependencies(), r.run.dependencies)
}

// Warnings lists the scanner's, and then the first few of the included files.
func (r *Reader) Warnings() []*xmlscan.Error {
	return slices.Concat(r.run.scanner.Warnings(), r.run.warnings)
}

// Resolve asks the document's resolver once for each file, and records the dependency.
func (r *run) Resolve(systemID, publicID, base string) (xmlscan.Resource, error) {
	key := [3]string{systemID, publicID, base}
	found, ok := r.resolved[key]
	if ok {
		return found.resource, found.err
	}
	if r.options.Resolver == nil {
		found.err = errors.New("other files are not read for this input")
	} else {
		found.resource, found.err = r.options.Resolver.Resolve(systemID, publicID, base)
	}
	r.resolved[key], r.read = found, r.read+int64(len(found.resource.Content))
	r.dependencies = append(r.dependencies, xmlscan.Dependency{
		SystemID: systemID, PublicID: publicID, Base: base,
		Path: found.resource.Path, Content: found.resource.Content, Hash: found.resource.Hash, Missing: found.err != nil,
	})
	return found.resource, found.err
}

// freeGrowth is how much any document may include.
const freeGrowth = 8 << 20

// grow counts work, in bytes, against the limit that entities have too.
func (r *run) grow(bytes int) error {
	limits := &r.options.Limits
	if r.included += int64(bytes); r.included-freeGrowth > int64(limits.EntityGrowth)*(r.read+r.offset) {
		return fmt.Errorf("what the document includes is over the limit of %d times the size of its files (the setting limits.entity_growth)", limits.EntityGrowth)
	}
	if r.read > int64(limits.ValueBytes) {
		return fmt.Errorf("the included files together are past the value size limit of %d bytes (the setting limits.value)", limits.ValueBytes)
	}
	return nil
}

const maxWarnings = 20

func (r *run) warn(warning *xmlscan.Error) {
	if len(r.warnings) < maxWarnings {
		r.warnings = append(r.warnings, warning)
	}
}

// scan returns a scanner of an included file. Append it to spare when it has ended.
func (r *run) scan(resource xmlscan.Resource) *xmlscan.Scanner {
	o := &r.options
	options := xmlscan.Options{File: resource.Path, Strict: o.Strict, Recover: o.Recover, Encoding: o.Encoding, Limits: o.Limits, Resolver: r, Cache: o.Cache}
	content := bytes.NewReader(resource.Content)
	last := len(r.spare) - 1
	if last < 0 {
		return xmlscan.New(content, options)
	}
	scanner := r.spare[last]
	r.spare = r.spare[:last]
	scanner.Reset(content, options)
	return scanner
}
