package mirror

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"xmledge/store"
	"xmledge/watch"
)

// Flags say how to read the files that a user names, and all under the folders. The
// store remembers them for those paths. A nil field leaves what it remembers, and
// false or "" returns to the settings.
type Flags struct {
	Encoding *string `json:"encoding,omitempty"`
	Recover  *bool   `json:"recover,omitempty"`
	Unpack   *bool   `json:"unpack,omitempty"`
	XInclude *bool   `json:"xinclude,omitempty"`
	// History and ArchiveLimit are each the text of a conf.Retention.
	History      *string `json:"history,omitempty"`
	ArchiveLimit *string `json:"archive_limit,omitempty"`
}

// over returns f, with the fields that it lacks taken from others.
func (f Flags) over(others Flags) Flags {
	return Flags{
		Encoding: cmp.Or(f.Encoding, others.Encoding),
		Recover:  cmp.Or(f.Recover, others.Recover),
		Unpack:   cmp.Or(f.Unpack, others.Unpack),
		XInclude: cmp.Or(f.XInclude, others.XInclude),

		History:      cmp.Or(f.History, others.History),
		ArchiveLimit: cmp.Or(f.ArchiveLimit, others.ArchiveLimit),
	}
}

// A reading is how one file is read, by its folder's settings and the flags together.
type reading struct {
	encoding                          string
	strict, recover, unpack, xinclude bool
}

func (r reading) with(f Flags) reading {
	if f.Encoding != nil {
		r.encoding = cmp.Or(*f.Encoding, r.encoding)
	}
	r.recover = r.recover || f.Recover != nil && *f.Recover
	r.unpack = r.unpack || f.Unpack != nil && *f.Unpack
	r.xinclude = r.xinclude || f.XInclude != nil && *f.XInclude
	return r
}

// fingerprint covers all that decides what a document's bytes mean. Stamps keep it, so
// an option that is off must leave it as it was before that option existed.
func (r reading) fingerprint() uint32 {
	if r.recover || r.xinclude {
		return fingerprint(r.strict, strings.ToLower(r.encoding), r.recover, r.xinclude)
	}
	return fingerprint(r.strict, strings.ToLower(r.encoding))
}

// String names the options that the store remembers.
func (r reading) String() string {
	var names []string
	add := func(on bool, name string) {
		if on {
			names = append(names, name)
		}
	}
	add(r.recover, "recover")
	add(r.unpack, "unpack")
	add(r.xinclude, "xinclude")
	add(r.encoding != "", "encoding "+r.encoding)
	return strings.Join(names, ", ")
}

// readingOf returns how a stored document was read.
func readingOf(stored store.File) reading {
	return reading{encoding: stored.GivenEncoding, strict: stored.Strict, recover: stored.Recover, xinclude: stored.XInclude}
}

// flagsPrefix and a path are the key of a note that holds Flags as JSON.
const flagsPrefix = "flags:"

// A flagSet holds the remembered flags by the path that they were given for.
type flagSet map[string]Flags

// at returns the flags in force at a path. Those of an inner path win.
func (s flagSet) at(path string) (flags Flags) {
	for len(s) > 0 {
		if flags = flags.over(s[path]); filepath.Dir(path) == path {
			break
		}
		path = filepath.Dir(path)
	}
	return flags
}

// rememberFlags notes the mirror's flags for some absolute paths. They replace the
// same flags of paths further in. It returns all that the store then remembers.
func (m *Mirror) rememberFlags(ctx context.Context, paths []string) (all flagSet, err error) {
	err = m.withWriter(ctx, func(w *store.Writer, _ map[string]note) error {
		if all, err = readJSONNotes[Flags](m.store, flagsPrefix); err != nil {
			return err
		}
		given := flagSet{}
		for _, path := range paths {
			given[path] = m.flags
			all[path] = m.flags.over(all[path])
		}
		for path, before := range all {
			if flags := given.at(path); flags != (Flags{}) {
				all[path] = flags.over(before)
				if err := writeJSONNote(w, flagsPrefix+path, all[path]); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return all, err
}

// forgetFlags drops the flags that were given for a path or any under it.
func (m *Mirror) forgetFlags(w *store.Writer, path string) error {
	all, err := readJSONNotes[Flags](m.store, flagsPrefix)
	for given := range all {
		if err == nil && watch.Within(given, path) {
			err = w.DeleteNote(flagsPrefix + given)
		}
	}
	return err
}
