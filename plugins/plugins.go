// Package plugins loads Lua plugins: those in the plugins folder, and those that
// ship in the program. What they register has the same interfaces as what is built in.
//
// Under internal, script is the API that Lua sees, sandbox holds it to its limits,
// and pattern matches Lua's patterns in a way that can be stopped.
//
// A folder comes in, and a Set goes out. Start with Load. This is a low-level package: the root
// package loads the plugins that its settings name.
package plugins

import (
	"context"
	"maps"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/model/columns"
	"xmledge/internal/model/result"
	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
	"xmledge/plugins/internal/script"
)

// Options say where plugins come from, and what they join.
type Options struct {
	Settings conf.Plugins
	// Builtins are not changed, and no plugin may take their names.
	Builtins *langs.Registry
	// Watched returns the watched folders, from which nothing is loaded. It may be nil.
	Watched func() ([]string, error)
	// Log takes what plugins log. It may be nil.
	Log func(line string)
}

func (o Options) load(ctx context.Context, file, source string) (*script.Script, error) {
	limits := sandbox.Limits{Time: o.Settings.Timeout.Duration, Memory: int64(o.Settings.Memory), Depth: o.Settings.Depth}
	return script.Load(ctx, file, source, limits, func(line string) {
		if o.Log != nil {
			o.Log(line)
		}
	})
}

// Set is the plugins as they were at one time. It never changes, and is safe for concurrent use.
type Set struct {
	// Registry has the built-ins and the plugins.
	Registry *langs.Registry
	Formats  map[string]result.Format
	// Offers are by kind and name.
	Offers []Offer
	// Problems are the faults in the folder. Each names its file, and its line if it has one.
	Problems []Problem

	settings conf.Plugins
	files    []*file
	shipped  []*file
}

// Offer is one thing that a plugin registers.
type Offer struct {
	// Kind is ranker, view, format, func or language.
	Kind, Name string
	// File is "shipped:NAME.lua" for a plugin that ships in the program.
	File  string
	Line  int
	About string
}

// Problem is a file that cannot be used, or a name in it that cannot.
type Problem struct {
	File    string
	Message string // begins with the file
}

// Load reads the plugins folder, and runs the files that have changed since an
// earlier Set, which may be nil. A file that no longer loads keeps its last good
// version. If nothing has changed, Load returns the earlier Set.
func Load(ctx context.Context, options Options, earlier *Set) *Set {
	if earlier == nil {
		earlier = new(Set)
	}
	s := &Set{settings: options.Settings, shipped: earlier.shipped}
	sameSettings := earlier.settings == s.settings
	if s.files = scan(ctx, options, earlier.files, sameSettings); sameSettings && slices.Equal(s.files, earlier.files) {
		return earlier
	}
	if !sameSettings {
		s.shipped = loadShipped(ctx, options)
	}
	s.register(options.Builtins)
	return s
}

// register lets the folder's files, in order, choose their names before the shipped ones.
func (s *Set) register(builtins *langs.Registry) {
	s.Registry, s.Formats = langs.NewRegistry(slices.Collect(maps.Values(builtins.Languages))...), map[string]result.Format{}
	maps.Copy(s.Registry.Functions, builtins.Functions)
	taken := map[[2]string]*script.Offer{}
	for i, f := range slices.Concat(s.files, s.shipped) {
		if f.problem != "" {
			s.Problems = append(s.Problems, Problem{f.path, f.problem})
		}
		for _, offer := range f.offers() {
			key := [2]string{string(offer.Kind), offer.Name}
			if err := checkName(offer, builtins, taken[key]); err == nil {
				taken[key] = offer
				s.add(offer, f)
			} else if i < len(s.files) {
				s.Problems = append(s.Problems, Problem{f.path, err.Error()})
			}
		}
	}
	slices.SortFunc(s.Offers, func(a, b Offer) int { return strings.Compare(a.Kind+" "+a.Name, b.Kind+" "+b.Name) })
}

func checkName(offer *script.Offer, builtins *langs.Registry, rival *script.Offer) error {
	switch {
	case rival != nil:
		return offer.Errorf("the %s %q is registered already, at %s:%d", offer.Kind, offer.Name, rival.File(), rival.Line)
	case isBuiltIn(offer.Kind, offer.Name, builtins):
		return offer.Errorf("the %s %q is built in: choose another name", offer.Kind, offer.Name)
	}
	return nil
}

func isBuiltIn(kind script.Kind, name string, builtins *langs.Registry) bool {
	return kind == script.Language && builtins.Languages[name] != nil ||
		kind == script.Function && builtins.Functions[name] != nil ||
		kind == script.Format && name != result.Data && slices.Contains(result.FormatNames(nil), name) ||
		kind == script.Ranker && (name == "relevance" || name == "depth")
}

func (s *Set) add(offer *script.Offer, from *file) {
	s.Offers = append(s.Offers, describe(offer))
	switch offer.Kind {
	case script.Ranker:
		s.Registry.Rankers[offer.Name] = offer.Ranker()
	case script.Function:
		s.Registry.Functions[offer.Name] = offer.Function()
	case script.Language:
		s.Registry.Languages[offer.Name] = offer.Language()
	case script.Format:
		s.Formats[offer.Name] = offer.Format()
		return
	case script.View:
		if s.Registry.Views[offer.Name] = offer.View(); from.callsPlugins {
			s.Registry.Views[offer.Name] = dependentView{offer.View(), s.Registry}
		}
		return
	}
	s.Registry.Version += from.script.Version()
}

func describe(offer *script.Offer) Offer {
	return Offer{string(offer.Kind), offer.Name, offer.File(), offer.Line, offer.About}
}

// dependentView is a view whose queries may call other plugins, and so changes with them.
type dependentView struct {
	langs.View
	registry *langs.Registry
}

func (v dependentView) Version() string { return v.View.Version() + " " + v.registry.Version }

// Check loads one file, wherever it is. It returns what the file registers, what
// keeps it or a part of it from being used, and what only looks like a mistake.
func Check(ctx context.Context, options Options, path string) (offers []Offer, faults, warnings []error) {
	source, err := readSource(path)
	if err != nil {
		return nil, []error{err}, nil
	}
	loaded, err := options.load(ctx, path, source)
	if err != nil {
		return nil, []error{err}, nil
	}
	for _, offer := range loaded.Offers {
		err := checkName(offer, options.Builtins, nil)
		if err == nil && offer.Kind == script.View {
			if _, err = columns.Parse(offer.View().Columns()); err != nil {
				err = offer.Errorf("%v", err)
			}
		}
		if err != nil {
			faults = append(faults, err)
		} else {
			offers = append(offers, describe(offer))
		}
	}
	return offers, faults, loaded.UnknownGlobals()
}
