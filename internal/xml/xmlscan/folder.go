package xmlscan

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"xmledge/internal/disk"

	"github.com/zeebo/xxh3"
)

const (
	// MaxResourceBytes is the size limit of an external DTD or entity, which is held whole.
	MaxResourceBytes = 64 << 20
	maxKeptBytes     = 8 << 20
	// timeGrain is the coarsest step of file times. A file changed more recently than that
	// may change again without its time showing it.
	timeGrain = 2 * time.Second
)

var (
	errRemote  = errors.New("nothing is fetched from the network; a catalogue can supply a local copy")
	errOutside = errors.New("it is outside the document's folder and the catalogue")
)

// A FolderResolver reads regular files from inside one folder, and those that a catalogue
// offers. No path or symbolic link leads out. It is safe for concurrent use.
type FolderResolver struct {
	// Refuse, if not nil, names the files that must not be opened.
	Refuse func(fs.FileInfo) bool

	root      string
	catalogue *Catalogue

	mu        sync.Mutex
	kept      map[string]keptFile
	keptBytes int
}

type keptFile struct {
	info     fs.FileInfo
	resource Resource
}

// NewFolderResolver returns a resolver confined to root and the catalogue, which may be nil.
// With an empty root, only the catalogue is read.
func NewFolderResolver(root string, catalogue *Catalogue) *FolderResolver {
	if root != "" {
		root = absolute(root)
	}
	return &FolderResolver{root: root, catalogue: catalogue, kept: map[string]keptFile{}}
}

// Resolve tries the catalogue's entries, then the identifier as a path, then the files of the catalogue's folders.
func (r *FolderResolver) Resolve(systemID, publicID, base string) (Resource, error) {
	if publicID == XInclude {
		return r.local(systemID, base)
	}
	if path, folder, ok := r.catalogue.mapped(systemID, publicID); ok {
		return r.read(folder, path)
	}
	resource, err := r.local(systemID, base)
	if err != nil {
		if path, folder, ok := r.catalogue.lastResort(systemID, publicID); ok {
			return r.read(folder, path)
		}
		err = r.catalogue.explain(err)
	}
	return resource, err
}

func (r *FolderResolver) local(systemID, base string) (Resource, error) {
	base = absolute(base)
	path, ok := localPath(systemID, filepath.Dir(base))
	if !ok {
		return Resource{}, errRemote
	}
	if r.root != "" && inside(r.root, path) {
		return r.read(r.root, path)
	}
	// A document that happens to lie below one of the catalogue's folders gains nothing by it.
	if folder, ok := r.catalogue.holding(base, path); ok && !inside(r.root, base) {
		return r.read(folder, path)
	}
	return Resource{}, errOutside
}

// read returns the file at path, provided that it really lies in folder.
func (r *FolderResolver) read(folder, path string) (Resource, error) {
	resource, err := r.readInside(folder, path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	resource.Path = path
	return resource, err
}

func (r *FolderResolver) readInside(folder, path string) (Resource, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Resource{}, err
	}
	if resource, ok := r.recall(path, info); ok {
		return resource, nil
	}
	if r.Refuse != nil && r.Refuse(info) {
		return Resource{}, errors.New("it may not be read")
	}
	content, err := readConfined(folder, path, info)
	if err != nil {
		return Resource{}, err
	}
	resource := Resource{Content: content, Hash: xxh3.Hash128(content).Bytes()}
	if time.Since(info.ModTime()).Abs() > timeGrain {
		r.keep(path, keptFile{info, resource})
	}
	return resource, nil
}

func readConfined(folder, path string, info fs.FileInfo) ([]byte, error) {
	folder, err := filepath.EvalSymlinks(folder)
	if err != nil {
		return nil, err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	name, err := filepath.Rel(folder, path)
	tooLarge := fmt.Errorf("it is larger than the size limit of %d MB", MaxResourceBytes>>20)
	switch {
	case err != nil || !filepath.IsLocal(name):
		return nil, errOutside
	case !disk.IsRegular(info):
		return nil, errors.New("it is not a regular file")
	case info.Size() > MaxResourceBytes:
		return nil, tooLarge
	}
	file, err := os.OpenInRoot(folder, name) // Holds even if a link has been swapped in meanwhile.
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, MaxResourceBytes+1))
	if len(content) > MaxResourceBytes {
		return nil, tooLarge
	}
	return content, err
}

func (r *FolderResolver) recall(path string, now fs.FileInfo) (Resource, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	kept, ok := r.kept[path]
	ok = ok && os.SameFile(kept.info, now) && kept.info.Size() == now.Size() &&
		kept.info.ModTime().Equal(now.ModTime()) && kept.info.Mode() == now.Mode()
	return kept.resource, ok
}

func (r *FolderResolver) keep(path string, file keptFile) {
	const overhead = 512
	size := len(file.resource.Content) + overhead
	if size > maxKeptBytes {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.keptBytes += size; r.keptBytes > maxKeptBytes {
		clear(r.kept)
		r.keptBytes = size
	}
	r.kept[path] = file
}

// localPath turns a URI reference into a path, unless it names another machine.
func localPath(reference, dir string) (string, bool) {
	path := strings.ReplaceAll(reference, `\`, "/")
	scheme, rest, found := strings.Cut(path, ":")
	switch {
	case !found || len(scheme) < 2 || strings.Contains(scheme, "/"):
	case strings.EqualFold(scheme, "file"):
		path = rest
		if rest, found = strings.CutPrefix(strings.Replace(rest, "//localhost/", "///", 1), "///"); found {
			if path = "/" + rest; filepath.VolumeName(rest) != "" {
				path = rest
			}
		}
	default:
		return "", false
	}
	if unescaped, err := url.PathUnescape(path); err == nil {
		path = unescaped
	}
	if strings.HasPrefix(path, "//") {
		return "", false
	}
	if path = filepath.FromSlash(path); filepath.IsAbs(path) {
		return filepath.Clean(path), true
	}
	return filepath.Join(dir, path), true
}

func inside(folder, path string) bool {
	name, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(name)
}

// absolute falls back to the path itself if there is no working directory to join it to.
func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}
