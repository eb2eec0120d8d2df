package mirror

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"xmledge/conf"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
	"xmledge/watch"
)

// A note is what the store remembers of a folder, as JSON under notePrefix and its path.
type note struct {
	Watch   bool          `json:"watch,omitempty"`
	Archive bool          `json:"archive,omitempty"`
	Poll    time.Duration `json:"poll,omitempty"`
	Anchor  watch.Anchor  `json:"anchor"`
}

const notePrefix = "folder:"

func readNotes(st *store.Store) (map[string]note, error) { return readJSONNotes[note](st, notePrefix) }

func (n note) write(w *store.Writer, folder string) error {
	return writeJSONNote(w, notePrefix+folder, n)
}

// A folder is one that the settings name or the store remembers, with the settings in force there.
type folder struct {
	conf.Folder
	watched bool
	note    note
	noted   bool   // the store has the note
	home    string // the outermost folder that reaches this one; DTDs are read from inside it
	rules   xmlfiles.Rules
}

// reaches reports whether a walk of f would come to a folder under it.
func (f *folder) reaches(path string) bool {
	for ; len(path) > len(f.Path); path = filepath.Dir(path) {
		if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 || !f.rules.Keep(path, true) {
			return false
		}
	}
	return true
}

// A folderSet holds folders by path. Each file belongs to the innermost that holds it.
type folderSet map[string]*folder

// governing returns the innermost folder that is path or holds it, or nil.
func (s folderSet) governing(path string) *folder {
	for s[path] == nil && filepath.Dir(path) != path {
		path = filepath.Dir(path)
	}
	return s[path]
}

// below returns the folders under path, in order.
func (s folderSet) below(path string) (found []*folder) {
	for _, f := range s {
		if f.Path != path && watch.Within(f.Path, path) {
			found = append(found, f)
		}
	}
	slices.SortFunc(found, func(a, b *folder) int { return strings.Compare(a.Path, b.Path) })
	return found
}

// loadFolders joins the settings' folders with the store's. One that was only
// ever indexed counts as a part of any other that reaches it.
func (m *Mirror) loadFolders(notes map[string]note) folderSet {
	all := map[string]*folder{}
	for path, n := range notes {
		all[path] = &folder{Folder: conf.Folder{Path: path}, watched: n.Watch, note: n, noted: true}
	}
	for _, configured := range m.settings.Folders {
		n, noted := notes[configured.Path]
		all[configured.Path] = &folder{Folder: configured, watched: true, note: n, noted: noted}
	}
	set := folderSet{}
	for _, path := range slices.Sorted(maps.Keys(all)) {
		f, outer := all[path], set.governing(path)
		m.complete(f, outer)
		if f.watched || f.home == f.Path {
			set[path] = f
		}
	}
	return set
}

// complete works out what is in force in f, which lies in outer unless that is nil.
func (m *Mirror) complete(f, outer *folder) {
	f.home = f.Path
	f.Strict = f.Strict || m.strict
	f.Archive = f.Archive || f.note.Archive
	if f.note.Poll > 0 {
		f.Poll.Duration = f.note.Poll
	}
	if outer != nil {
		f.Archive = f.Archive || outer.Archive
		f.Recover, f.Unpack, f.XInclude = f.Recover || outer.Recover, f.Unpack || outer.Unpack, f.XInclude || outer.XInclude
		if f.Encoding == "" {
			f.Encoding = outer.Encoding
		}
		if outer.reaches(f.Path) {
			f.home = outer.home
		}
	}
	f.rules = xmlfiles.Rules{Root: f.Path, Include: f.Include, Exclude: f.Exclude}
}

// reading returns how the settings would have the folder's files read.
func (f *folder) reading() reading {
	return reading{encoding: f.Encoding, strict: f.Strict, recover: f.Recover, unpack: f.Unpack, xinclude: f.XInclude}
}

// A Folder is one that the settings name or the store remembers.
type Folder struct {
	Path string `json:"path"`
	// Watched is false for a folder that has only been indexed.
	Watched bool          `json:"watched"`
	Archive bool          `json:"archive"`
	Poll    time.Duration `json:"-"`
	// Reading names the options that its files are read with, as in "unpack, encoding EUC-KR".
	Reading string `json:"reading,omitempty"`
	// Offline says why the folder cannot be reached, if it cannot.
	Offline string `json:"offline,omitempty"`
}

// Watched returns the folders that the store remembers as watched, without looking at the disk.
func (m *Mirror) Watched() (paths []string, err error) {
	notes, err := readNotes(m.store)
	for _, path := range slices.Sorted(maps.Keys(notes)) {
		if notes[path].Watch {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// recall reads what the store remembers of folders and flags, and makes those folders the known ones.
func (m *Mirror) recall() (notes map[string]note, remembered flagSet, folders folderSet, err error) {
	if notes, err = readNotes(m.store); err != nil {
		return nil, nil, nil, err
	}
	if remembered, err = readJSONNotes[Flags](m.store, flagsPrefix); err != nil {
		return nil, nil, nil, err
	}
	folders = m.loadFolders(notes)
	m.known.Store(&folders)
	return notes, remembered, folders, nil
}

// Folders returns the folders in order, as they are now.
func (m *Mirror) Folders() ([]Folder, error) {
	_, remembered, set, err := m.recall()
	if err != nil {
		return nil, err
	}
	var folders []Folder
	for _, path := range slices.Sorted(maps.Keys(set)) {
		f := set[path]
		shown := Folder{Path: path, Watched: f.watched, Archive: f.Archive, Poll: f.Poll.Duration}
		shown.Reading = f.reading().with(remembered.at(path)).String()
		if history, _ := m.retentionsOf(remembered).at(path); history.On {
			shown.Reading = strings.TrimPrefix(shown.Reading+", history", ", ")
		}
		if _, err := watch.Locate(path, f.note.Anchor); err != nil {
			shown.Offline = err.Error()
		}
		folders = append(folders, shown)
	}
	return folders, nil
}
