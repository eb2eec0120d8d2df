package web

import (
	"maps"
	"net/http"
	"slices"

	"xmledge/internal/output"
	"xmledge/langs"
)

// mostSubfolders bounds the entries looked at for subfolders to offer as filters.
const mostSubfolders = 60

// choices are the values that the other routes' parameters can take just now.
type choices struct {
	Version       string   `json:"version"`
	Editing       bool     `json:"editing"`
	Languages     []string `json:"languages"`
	Rankers       []string `json:"rankers"`
	Formats       []string `json:"formats"`
	FragmentTypes []string `json:"fragment_types"`
	Folders       []string `json:"folders"`
	Subfolders    []string `json:"subfolders"`
}

func (s *Server) serveChoices(w http.ResponseWriter, r *http.Request) error {
	setup := s.engine.Setup()
	c := &choices{
		Version: s.version, Editing: setup.Settings.HTTP.Editing, Formats: output.Names(setup.Formats),
		Languages:     slices.Sorted(maps.Keys(setup.Registry.Languages)),
		Rankers:       append([]string{"relevance", "depth"}, slices.Sorted(maps.Keys(setup.Registry.Rankers))...),
		FragmentTypes: []string{}, Folders: []string{}, Subfolders: []string{},
	}
	for _, fragment := range setup.Rules.Types() {
		c.FragmentTypes = append(c.FragmentTypes, fragment.Name)
	}
	status, err := s.status(r.Context(), 0)
	if err != nil {
		return err
	}
	for _, folder := range status.Folders {
		c.Folders = append(c.Folders, folder.Path)
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) { return c, c.addSubfolders(env) })
}

func (c *choices) addSubfolders(env *langs.Env) error {
	for _, folder := range c.Folders[:min(len(c.Folders), mostSubfolders)] {
		entries, err := listFolder(env.Snapshot, folder, "", max(1, mostSubfolders/len(c.Folders)))
		if err != nil {
			return err
		}
		c.Subfolders = append(c.Subfolders, entries.Folders...)
	}
	return nil
}
