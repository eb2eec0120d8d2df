package tree

import (
	"slices"
	"strings"
)

// Kind is the kind of a node.
type Kind uint8

// The kinds. A Namespace node is a declaration on its element: no axis returns it.
const (
	DocumentNode Kind = iota
	Element
	Attribute
	Text
	Comment
	Instruction
	Namespace
)

// String returns the kind's name in the XPath data model.
func (k Kind) String() string {
	return [...]string{"document", "element", "attribute", "text", "comment", "processing-instruction", "namespace"}[k]
}

// InTag reports whether nodes of this kind stand in a start tag, and so are not children.
func (k Kind) InTag() bool { return k == Attribute || k == Namespace }

// XMLSpace is the namespace that the prefix xml always has.
const XMLSpace = "http://www.w3.org/XML/1998/namespace"

// Name names an element or attribute. Local is also an instruction's target,
// and the prefix that a Namespace node declares.
type Name struct{ Space, Local, Prefix string }

// String returns the name as written, with its prefix.
func (n Name) String() string {
	if n.Prefix == "" {
		return n.Local
	}
	return n.Prefix + ":" + n.Local
}

// Role is an attribute's part in references, as the DTD or xml:id declares it.
type Role uint8

// The roles.
const (
	Plain Role = iota
	ID
	IDRef
	IDRefs
)

// PathID numbers a path within its Summary. The document path is 0.
type PathID uint32

// Path is one distinct way from a document to a node. Paths that differ only
// in a prefix or a Role are distinct.
type Path struct {
	ID       PathID
	Parent   *Path // nil for the document path
	Kind     Kind
	Role     Role
	Declares bool // some element on this path declares a namespace
	Repeats  bool // some parent has several such elements, or its DTD allows that
	Depth    int  // 0 for the document, 1 for its children
	Name     Name
	Children []*Path // attributes too

	// Exact totals over a store's documents. A path whose Count is 0 no longer occurs.
	Count int64
	Bytes int64 // the sum of Node.Bytes
}

// IsID reports whether the path is an attribute that references can point at:
// one declared as an ID, xml:id, or one named id.
func (p *Path) IsID() bool {
	return p.Kind == Attribute && (p.Role == ID || p.Name.Local == "id" && (p.Name.Space == "" || p.Name.Space == XMLSpace))
}

// Step returns the last step of the path in XPath's notation, by local name.
func (p *Path) Step() string {
	switch p.Kind {
	case Element:
		return p.Name.Local
	case Attribute:
		return "@" + p.Name.Local
	case Instruction:
		return "processing-instruction(" + p.Name.Local + ")"
	}
	return p.Kind.String() + "()"
}

// String returns the path by local names, as in /world/city/@id.
func (p *Path) String() string {
	var steps []string
	for ; p.Parent != nil; p = p.Parent {
		steps = append(steps, p.Step())
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}

// Summary is a set of paths: the shape of all the documents in a store, or of
// the trees that one Builder makes.
type Summary struct {
	// Paths is indexed by PathID, parents first. Unused numbers are nil.
	Paths []*Path
	wide  map[pathKey]*Path // the children after a path's first few
	known int               // how many of Paths have been considered for wide
}

type pathKey struct {
	parent PathID
	kind   Kind
	role   Role
	name   Name
}

// narrow is how many children are quicker to compare than to hash.
const narrow = 8

// NewSummary returns a summary that holds only the document path.
func NewSummary() *Summary { return &Summary{Paths: []*Path{{}}} }

// Root returns the document path.
func (s *Summary) Root() *Path { return s.Paths[0] }

// Add puts in a path whose ID, Parent, Kind, Role and Name are set. IDs must ascend.
func (s *Summary) Add(p *Path) {
	for len(s.Paths) < int(p.ID) {
		s.Paths = append(s.Paths, nil)
	}
	s.Paths = append(s.Paths, p)
	p.Depth = p.Parent.Depth + 1
	p.Parent.Children = append(p.Parent.Children, p)
	if p.Kind == Namespace {
		p.Parent.Declares = true
	}
}

// Child returns the path one step below parent, adding it if it is new. Only
// the summary's owner may call it.
func (s *Summary) Child(parent *Path, kind Kind, role Role, name Name) *Path {
	for _, p := range parent.Children[:min(narrow, len(parent.Children))] {
		if p.Kind == kind && p.Name.Local == name.Local && p.Role == role && p.Name == name {
			return p
		}
	}
	if len(parent.Children) > narrow {
		s.hashNewPaths()
		if p := s.wide[pathKey{parent.ID, kind, role, name}]; p != nil {
			return p
		}
	}
	name = Name{strings.Clone(name.Space), strings.Clone(name.Local), strings.Clone(name.Prefix)}
	p := &Path{ID: PathID(len(s.Paths)), Parent: parent, Kind: kind, Role: role, Name: name}
	s.Add(p)
	return p
}

func (s *Summary) hashNewPaths() {
	if s.wide == nil {
		s.wide = map[pathKey]*Path{}
	}
	for _, p := range s.Paths[s.known:] {
		if p != nil && p.Parent != nil && len(p.Parent.Children) > narrow && p.ID >= p.Parent.Children[narrow].ID {
			s.wide[pathKey{p.Parent.ID, p.Kind, p.Role, p.Name}] = p
		}
	}
	s.known = len(s.Paths)
}
