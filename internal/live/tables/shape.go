package tables

import (
	"cmp"
	"slices"
	"strings"

	"xmledge/internal/model/profile"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
)

// A shape is the paths that a reader takes for one: those that differ only in prefixes or in
// the version of a namespace, and those of a record that nests in itself.
type shape struct {
	kind   tree.Kind
	local  string
	label  string // in names: local, with a prefix if it is the second namespace's
	prefix string // that prefix, or ""
	// hasTwin says that a sibling has the same local name in another namespace.
	hasTwin  bool
	parent   *shape
	children []*shape
	paths    []*tree.Path

	count   int64
	repeats bool
	values  scalar.Profile
	facts   profile.Facts
	// isCell says that all the text inside is one value. pairs, unless nil, are its columns by key.
	isCell bool
	pairs  map[string]scalar.Profile
	// isGiven says that its elements are rows whatever they hold: roots, self-nesting, or asked for.
	isGiven bool
}

func (s *shape) isTable() bool {
	return s.kind == tree.Element && (s.isGiven || s.repeats && s.pairs == nil && len(s.children) > 0)
}

func (s *shape) hasElements() bool {
	return slices.ContainsFunc(s.children, func(child *shape) bool { return child.kind == tree.Element })
}

// hasText reports whether the element's own text is worth a column. An empty leaf is, since it may be a flag.
func (s *shape) hasText() bool {
	return s.values.Values > 0 || s.isCell || !s.isTable() && !s.hasElements() && (s.facts&profile.Bare != 0 || len(s.children) == 0)
}

// cells counts about how many values a shape puts in its table.
func (s *shape) cells() (cells int64) {
	if s.kind == tree.Attribute || s.pairs != nil {
		return s.count
	}
	if s.hasText() {
		cells = s.count
	}
	for _, child := range s.children {
		if !child.isTable() {
			cells += min(child.cells(), s.count*int64(1+len(child.children)+len(child.pairs)))
		}
	}
	return cells
}

func (s *shape) step() string {
	step := strings.TrimPrefix(s.prefix+":"+s.local, ":")
	if s.kind == tree.Attribute {
		return "@" + step
	}
	return step
}

func (s *shape) path() string {
	var steps []string
	for ; s.parent != nil; s = s.parent {
		steps = append(steps, s.step())
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}

// A shaper makes the shapes below some paths.
type shaper struct {
	*Catalog
	nesting
	all     []*shape
	shapeOf map[*tree.Path]*shape
}

// shapeDocuments returns the shapes of all that is not inside a cell.
func (c *Catalog) shapeDocuments() []*shape {
	root := c.summary.Root()
	b := shaper{Catalog: c, nesting: findNesting([]*tree.Path{root}, nil), shapeOf: map[*tree.Path]*shape{}}
	b.joinRoots(root)
	b.grow(&shape{paths: []*tree.Path{root}})
	return b.settle(nil)
}

// shapeElements returns one shape of some paths, whatever lies around them.
func (c *Catalog) shapeElements(paths []*tree.Path) *shape {
	given := map[*tree.Path]bool{}
	for _, path := range paths {
		given[path] = true
	}
	tops := slices.DeleteFunc(slices.Clone(paths), func(p *tree.Path) bool { return hasAncestor(p, given) })
	b := shaper{Catalog: c, nesting: findNesting(tops, given), shapeOf: map[*tree.Path]*shape{}}
	s := &shape{kind: tree.Element, local: paths[0].Name.Local, label: paths[0].Name.Local, paths: tops, isGiven: true}
	b.grow(s)
	b.settle(given)
	return s
}

func hasAncestor(path *tree.Path, among map[*tree.Path]bool) bool {
	for path = path.Parent; path != nil && !among[path]; {
		path = path.Parent
	}
	return path != nil
}

func (b *shaper) grow(s *shape) {
	for _, top := range s.paths {
		s.paths = append(s.paths, b.joined[top]...)
	}
	b.all = append(b.all, s)
	type name struct {
		kind  tree.Kind
		local string
	}
	var names []name
	named := map[name][]*tree.Path{}
	for _, path := range s.paths {
		b.shapeOf[path] = s
		for _, child := range path.Children {
			if n := (name{child.Kind, child.Name.Local}); isField(child) && b.topOf[child] == nil {
				if named[n] == nil {
					names = append(names, n)
				}
				named[n] = append(named[n], child)
			}
		}
	}
	for _, n := range names {
		s.children = append(s.children, byNamespace(s, named[n])...)
	}
	b.classify(s)
	for _, child := range s.children {
		b.grow(child)
	}
}

func isField(path *tree.Path) bool {
	return path.Count > 0 && (path.Kind == tree.Element || path.Kind == tree.Attribute && profile.RoleOf(path.Name) != profile.NilFlag)
}

// byNamespace keeps paths of one local name together, unless two namespaces meet under one parent.
// The parent's own namespace, or else none, then has the plain name.
func byNamespace(parent *shape, paths []*tree.Path) (shapes []*shape) {
	first, spaceUnder, meet := paths[0], map[*tree.Path]string{}, false
	for _, path := range paths[1:] {
		space, seen := spaceUnder[path.Parent]
		meet = meet || seen && space != path.Name.Space || path.Parent == first.Parent && path.Name.Space != first.Name.Space
		spaceUnder[path.Parent] = path.Name.Space
	}
	meet = meet && first.Depth > 1
	space := func(p *tree.Path) string {
		if !meet || p.Kind == tree.Element && p.Name.Space == p.Parent.Name.Space {
			return ""
		}
		return " " + p.Name.Space
	}
	slices.SortStableFunc(paths, func(a, b *tree.Path) int { return cmp.Compare(space(a), space(b)) })
	for i, path := range paths {
		if i == 0 || space(path) != space(paths[i-1]) {
			s := &shape{kind: path.Kind, local: path.Name.Local, label: path.Name.Local, hasTwin: meet, parent: parent}
			if i > 0 && path.Name.Prefix != "" {
				s.prefix, s.label = path.Name.Prefix, path.Name.Prefix+"_"+s.local
			}
			shapes = append(shapes, s)
		}
		last := shapes[len(shapes)-1]
		last.paths = append(last.paths, path)
	}
	return shapes
}
