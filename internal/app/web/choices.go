package web

import (
	"cmp"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/store"
	"xmledge/watch"
)

const (
	// mostSubfolders bounds the entries looked at for subfolders to offer as filters.
	mostSubfolders = 60
	mostFoundTypes = 40
)

// choices are the values that the other routes' parameters can take just now.
type choices struct {
	Version       string     `json:"version"`
	Revision      int64      `json:"revision"`
	Editing       bool       `json:"editing"`
	Languages     []string   `json:"languages"`
	Rankers       []string   `json:"rankers"`
	Stemmers      []string   `json:"stemmers"`
	Formats       []string   `json:"formats"`
	FragmentTypes []string   `json:"fragment_types"`
	Folders       []fileName `json:"folders"`
	Subfolders    []fileName `json:"subfolders"`
}

func (s *Server) serveChoices(w http.ResponseWriter, r *http.Request) error {
	status, err := s.status(r.Context(), 0)
	if err != nil {
		return err
	}
	setup := s.engine.Setup()
	registry := setup.Registry.All()
	c := &choices{
		Version: s.version, Revision: status.Revision, Editing: setup.Settings.HTTP.Editing,
		Languages: slices.Sorted(maps.Keys(registry.Languages)),
		Rankers:   append([]string{"relevance", "depth"}, slices.Sorted(maps.Keys(registry.Rankers))...),
		Stemmers:  keyword.Stemmers(), Formats: result.FormatNames(setup.Formats()),
		FragmentTypes: []string{}, Folders: []fileName{}, Subfolders: []fileName{},
	}
	for _, folder := range status.Folders {
		c.Folders = append(c.Folders, fileName(folder.Path))
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) {
		return c, cmp.Or(c.addFragmentTypes(env), c.addSubfolders(env), c.addFoldersOfSingleFiles(env.Snapshot))
	})
}

// addFragmentTypes offers the owner's types, and then those found in the data.
func (c *choices) addFragmentTypes(env *langs.Env) error {
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return err
	}
	for _, declared := range env.Rules.Types() {
		c.FragmentTypes = append(c.FragmentTypes, declared.Name)
	}
	for _, name := range recordNames(summary) {
		if env.Rules.Type(name) == nil {
			c.FragmentTypes = append(c.FragmentTypes, name)
		}
	}
	return nil
}

// recordNames returns, in order, the names of the weightiest elements that repeat and hold other elements.
func recordNames(summary *tree.Summary) []string {
	weights := map[string]int64{}
	isElement := func(path *tree.Path) bool { return path != nil && path.Kind == tree.Element && path.Count > 0 }
	for _, path := range summary.Paths {
		if isElement(path) && path.Repeats && slices.ContainsFunc(path.Children, isElement) {
			weights[path.Name.Local] += path.Count * int64(len(path.Children))
		}
	}
	names := slices.SortedFunc(maps.Keys(weights), func(a, b string) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), cmp.Compare(a, b)) })
	names = names[:min(len(names), mostFoundTypes)]
	slices.Sort(names)
	return names
}

func (c *choices) addSubfolders(env *langs.Env) error {
	for _, folder := range c.Folders[:min(len(c.Folders), mostSubfolders)] {
		entries, err := listFolder(env.Snapshot, string(folder), "", max(1, mostSubfolders/len(c.Folders)))
		if err != nil {
			return err
		}
		c.Subfolders = append(c.Subfolders, entries.Folders...)
	}
	return nil
}

// addFoldersOfSingleFiles gives a way to the documents that were indexed by name, outside any folder.
func (c *choices) addFoldersOfSingleFiles(snapshot *store.Snapshot) error {
	after, most := "", len(c.Folders)+mostSubfolders
	for len(c.Folders) < most {
		path, err := firstFileAfter(snapshot, after)
		if path == "" {
			return err
		}
		i := slices.IndexFunc(c.Folders, func(folder fileName) bool { return watch.Within(path, string(folder)) })
		if i < 0 {
			i, c.Folders = len(c.Folders), append(c.Folders, fileName(filepath.Dir(path)))
		}
		after = max(path, pastFolder(strings.TrimSuffix(string(c.Folders[i]), separator)+separator))
	}
	return nil
}

func firstFileAfter(snapshot *store.Snapshot, after string) (string, error) {
	for file, err := range snapshot.FilesAfter("", after) {
		return file.Path, err
	}
	return "", nil
}
