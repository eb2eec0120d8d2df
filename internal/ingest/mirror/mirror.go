// Package mirror brings a store up to date with files and folders.
//
// An update compares two listings that are both ordered by path, the disk's and
// the store's, and opens only the files whose stamps differ. It trusts nothing
// else, so it ends right after lost notifications, downtime or a crash.
//
// Paths come in, the files that differ go out to the indexers, and a Result counts them. Start with
// Mirror.Index.
package mirror

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
	"xmledge/watch"
)

// A Mirror keeps one store in step with the disk. It is safe for concurrent use.
type Mirror struct {
	// TakeMemory returns the budget for one run of indexing, and what gives it back. Set it before any update.
	TakeMemory func() (budget int64, release func())

	store     *store.Store
	settings  *conf.Settings
	strict    bool
	flags     Flags
	catalogue *xmlscan.Catalogue
	limits    uint32 // a fingerprint of the settings' limits
	own       ownFiles
	// These bound an update's memory. Past them, it compares more than once.
	maxArrivals, maxDepartures int

	known    atomic.Pointer[folderSet] // as last loaded
	expired  atomic.Int64              // when it last dropped what had expired, in nanoseconds
	needed   pathSet                   // the DTDs and entities that documents have asked for
	notXML   stampSet                  // files whose first bytes have been looked at in vain
	unopened stampSet                  // containers that were not to be opened
	noticed  pathSet                   // the files left out that a notice has told of
}

// New returns a mirror that reads files as the settings and the remembered flags say. It
// remembers the given flags for each path that it is told to index or watch. With strict, it repairs no file.
func New(st *store.Store, settings *conf.Settings, strict bool, flags Flags) (*Mirror, error) {
	for i, folder := range settings.Folders {
		if folder.Encoding == "" {
			continue
		}
		if err := xmlscan.CheckEncoding(folder.Encoding); err != nil {
			return nil, settings.Errorf(fmt.Sprintf("folder[%d].encoding", i), "%v", err)
		}
	}
	catalogue, err := xmlscan.LoadCatalogue(settings.Catalogs...)
	if err != nil {
		return nil, settings.Errorf("catalogs", "%v", err)
	}
	return &Mirror{
		TakeMemory: func() (int64, func()) { return int64(settings.Memory), func() {} },

		store: st, settings: settings, strict: strict, flags: flags, catalogue: catalogue,
		limits: fingerprint(settings.Limits), own: ownFilesOf(st.Path()),
		maxArrivals: 20_000, maxDepartures: 100_000,
	}, nil
}

// Settings returns the settings that the mirror was made with.
func (m *Mirror) Settings() *conf.Settings { return m.settings }

// Index brings the files and folders that a user has named up to date. A named
// file is a document or a container whatever it is called. Files that cannot be read are
// remarked on and counted; they are not errors.
func (m *Mirror) Index(ctx context.Context, paths []string, observer Observer) (Result, error) {
	u, err := m.begin(ctx, observer)
	if err != nil {
		return Result{}, err
	}
	scopes, err := u.namedScopes(paths)
	if err == nil {
		err = u.runWithRetries(scopes)
	}
	return u.result, err
}

// Refresh brings up to date the paths that a watcher has named. It ignores
// those outside the watched folders.
func (m *Mirror) Refresh(ctx context.Context, paths []string, observer Observer) (Result, error) {
	for {
		u, err := m.begin(ctx, observer)
		if err != nil {
			return Result{}, err
		}
		u.mayPutOff = true
		if err = u.run(u.watchedScopes(paths)); errors.Is(err, errForgotten) {
			continue
		}
		for _, s := range u.retries {
			observer.again(s.path)
		}
		return u.result, err
	}
}

// Stream stores what r gives as the document or container called name. Only a catalogue can supply its DTD.
func (m *Mirror) Stream(ctx context.Context, name string, r io.Reader, observer Observer) (Result, error) {
	u, err := m.begin(ctx, observer)
	if err != nil {
		return Result{}, err
	}
	defer u.sumUpWarnings()
	defer u.giveNotices()
	a := arrival{Entry: watch.Entry{Path: name}, folder: &folder{}, reading: reading{strict: m.strict}.with(m.flags), flags: archived}
	head, whole, err := xmlfiles.PeekHead(r, int64(m.settings.Limits.Dictionary))
	if err != nil {
		return Result{}, err
	}
	a.isContainer = container.KindOf(name, head) != 0
	source := u.source(a)
	source.Modified, source.Open = time.Now(), func() (io.ReadCloser, error) { return io.NopCloser(whole), nil }
	err = u.write(func(w *store.Writer) error {
		return u.index(w, func(b *batch) error {
			if a.isContainer {
				return b.unpackStream(a, whole)
			}
			b.yield(source)
			return nil
		})
	})
	return u.result, err
}

// Sources returns what tells how an update would read the file that is now at a stored
// document's path, for a caller that holds the store's writer. A source's Scan
// also serves to check new content for that path.
func (m *Mirror) Sources() (func(store.File) (indexers.Source, error), error) {
	u, err := m.begin(context.Background(), Observer{})
	return func(stored store.File) (indexers.Source, error) {
		a, err := u.arrivalAt(stored)
		if err != nil {
			return indexers.Source{}, err
		}
		return u.source(a), nil
	}, err
}

// Matters is a watch.Filter: it reports whether a change at a path may concern the store.
func (m *Mirror) Matters(path string, isFolder bool) bool {
	if m.own.has(path) {
		return false
	}
	var f *folder
	if known := m.known.Load(); known != nil {
		f = known.governing(path)
	}
	return f != nil && (f.Path == path || f.rules.Keep(path, isFolder) || m.needed.has(path))
}
