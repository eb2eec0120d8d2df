package result

import (
	"slices"

	"xmledge/internal/model/profile"
	"xmledge/internal/xml/tree"
)

// A form is what is true of some node on any of the paths that have the same keys.
type form struct {
	paths                               []*tree.Path
	hasAttributes, hasElements, hasText bool
	children                            map[string]*form // by key; nil until needed
}

// forms holds the form and the key of each path that has been met.
type forms map[*tree.Path]keyedForm

type keyedForm struct {
	*form
	key string
}

// noForm is that of a node in memory, whose summary holds unrelated trees too.
var noForm = new(form)

func (all forms) of(node tree.Node) *form {
	if !node.Document().Stored() {
		return noForm
	}
	return all.at(node.Path()).form
}

// keyOf returns a node's local name, with its prefix only if a sibling of another namespace may have that name too.
func (all forms) keyOf(node tree.Node) string {
	if node.Document().Stored() {
		return all.at(node.Path()).key
	}
	return keyOf(node.Path(), node.Path().Parent.Children)
}

func keyOf(path *tree.Path, siblings []*tree.Path) string {
	isPlain := path.Name.Space == "" || path.Kind == tree.Element && path.Name.Space == path.Parent.Name.Space
	isTwin := func(other *tree.Path) bool {
		return other.Kind == path.Kind && other.Name.Local == path.Name.Local && other.Name.Space != path.Name.Space
	}
	if isPlain || path.Name.Prefix == "" || path.Depth == 1 || !slices.ContainsFunc(siblings, isTwin) {
		return path.Step()
	}
	if path.Kind == tree.Attribute {
		return "@" + path.Name.String()
	}
	return path.Name.String()
}

func (all forms) at(path *tree.Path) keyedForm {
	if known, found := all[path]; found {
		return known
	}
	if path.Parent == nil {
		all[path] = keyedForm{form: &form{paths: []*tree.Path{path}, hasElements: true}}
	} else if parent := all.at(path.Parent); parent.children == nil {
		all.addChildren(parent.form)
	}
	return all[path]
}

func (all forms) addChildren(parent *form) {
	parent.children = map[string]*form{}
	namesakes := map[string][]*tree.Path{}
	for _, path := range parent.paths {
		for _, child := range path.Children {
			namesakes[child.Step()] = append(namesakes[child.Step()], child)
		}
	}
	for _, paths := range namesakes {
		for _, path := range paths {
			key := keyOf(path, paths)
			if parent.children[key] == nil {
				parent.children[key] = new(form)
			}
			parent.children[key].add(path)
			all[path] = keyedForm{parent.children[key], key}
		}
	}
}

func (f *form) add(path *tree.Path) {
	f.paths = append(f.paths, path)
	for _, child := range path.Children {
		f.hasAttributes = f.hasAttributes || child.Kind == tree.Attribute && child.Count > 0 && profile.RoleOf(child.Name) != profile.NilFlag
		f.hasElements = f.hasElements || child.Kind == tree.Element && child.Count > 0
		f.hasText = f.hasText || child.Kind == tree.Text && child.Bytes > 0
	}
	f.hasElements = f.hasElements && !f.hasText
}
