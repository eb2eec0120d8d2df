package indexers

import (
	"context"
	"io"
	"iter"
	"math"

	"xmledge/conf"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// Rebuild makes all the indexes again from the bytes in the store. It reads no
// file, and keeps every label. A document whose bytes are damaged fails: it then
// answers no query until its file is indexed again.
func Rebuild(ctx context.Context, writer *store.Writer, options Options) error {
	options.Limits = unlimited
	return writer.Rebuild(func() error {
		snapshot, err := writer.Store().Snapshot()
		if err != nil {
			return err
		}
		defer snapshot.Close()
		var listErr error
		cache := xmlscan.NewDTDCache()
		err = Run(ctx, writer, func(yield func(Source) bool) {
			for file, err := range snapshot.Files("") {
				if listErr = err; err != nil || file.Revision != 0 && !yield(storedSource(writer.Store(), snapshot, file, cache)) {
					return
				}
			}
		}, options)
		if err != nil {
			return err
		}
		return listErr
	})
}

// unlimited keeps what the store has once accepted from being refused for a limit lowered since.
var unlimited = conf.Limits{Depth: math.MaxInt32, Name: conf.GB, Value: conf.GB, Attributes: math.MaxInt32,
	Names: 1 << 30, Paths: 1 << 30, EntityGrowth: 1 << 20, GzipGrowth: math.MaxInt32, Dictionary: conf.MaxDictionary}

// Restore indexes versions that a snapshot of the store from lists, each under the path that comes with it.
// They are read as they were when they were kept.
func Restore(ctx context.Context, from *store.Store, snapshot *store.Snapshot, versions iter.Seq2[string, store.FileVersion], into *store.Writer, options Options) error {
	options.Limits = unlimited
	cache := xmlscan.NewDTDCache()
	return Run(ctx, into, func(yield func(Source) bool) {
		for path, v := range versions {
			resources, err := snapshot.VersionResources(v)
			source := replay(from, v.File, resources, cache, func(s *store.Snapshot) (io.Reader, error) {
				if err != nil {
					return nil, err
				}
				return s.VersionOriginal(v)
			})
			if source.Path, source.Modified = path, v.Time; !yield(source) {
				return
			}
		}
	}, options)
}

// storedSource has no Stamp, so that a file whose copy fails is read again.
func storedSource(st *store.Store, snapshot *store.Snapshot, file store.File, cache *xmlscan.DTDCache) Source {
	resources, err := snapshot.Resources(file.Path)
	return replay(st, file, resources, cache, func(s *store.Snapshot) (io.Reader, error) {
		if err != nil {
			return nil, err
		}
		return s.Original(file.Path)
	})
}

// replay returns a source that reads stored bytes as they were first read.
func replay(st *store.Store, file store.File, resources []xmlscan.Dependency, cache *xmlscan.DTDCache, original func(*store.Snapshot) (io.Reader, error)) Source {
	encoding := file.GivenEncoding
	if encoding != "" {
		encoding = file.Encoding // Whether it or the label won has been settled.
	}
	return Source{
		Path:      file.Path,
		Container: file.Container,
		Root:      file.Root,
		Scan: xmlscan.Options{
			File: file.Path, Strict: file.Strict, Recover: file.Recover, XInclude: file.XInclude, Encoding: encoding, Growth: accepted{},
			Resolver: xmlscan.NewReplayResolver(resources), Cache: cache,
		},
		Open: func() (io.ReadCloser, error) { return openOriginal(st, original) },
	}
}

// accepted says of a stored log that it was growing. If it ends inside a record, it must have been.
type accepted struct{}

func (accepted) Growing() bool { return true }

// storedFile has a snapshot of its own, since each reader is a goroutine.
type storedFile struct {
	io.Reader
	snapshot *store.Snapshot
}

func openOriginal(st *store.Store, open func(*store.Snapshot) (io.Reader, error)) (io.ReadCloser, error) {
	snapshot, err := st.Snapshot()
	if err != nil {
		return nil, err
	}
	original, err := open(snapshot)
	if err != nil {
		snapshot.Close()
		return nil, err
	}
	return storedFile{original, snapshot}, nil
}

func (f storedFile) Close() error {
	f.snapshot.Close()
	return nil
}
