package engine

import (
	"context"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A Shape is a path of elements or attributes, as ListPaths counts them, with some of those below it.
type Shape struct {
	Name string `json:"name"`
	Path string `json:"path"`
	// Query is XQuery-lite that selects the path's nodes.
	Query   string   `json:"query"`
	Count   int64    `json:"count"`
	Repeats bool     `json:"repeats"`
	Samples []string `json:"samples,omitempty"`
	// Below counts the paths one step down. Children are some of them, or none.
	Below    int      `json:"below"`
	Children []*Shape `json:"children,omitempty"`

	below []kin
}

// Structure returns the shape at a path such as /a/b, or nil if there is none.
// It holds at most size shapes: the children from offset on, and then as many of
// the next levels as fit.
func Structure(ctx context.Context, snapshot *store.Snapshot, path string, offset, size int) (*Shape, error) {
	summary, err := snapshot.Summary()
	if err != nil {
		return nil, err
	}
	paths := kin{summary.Root()}.at(path)
	if paths == nil {
		return nil, nil
	}
	top := newShape(paths)
	top.below = top.below[min(offset, top.Below):]
	top.below = top.below[:min(size, len(top.below))]
	for queue := []*Shape{top}; len(queue) > 0 && err == nil; queue = queue[1:] {
		if shape := queue[0]; len(shape.below) <= size {
			err = shape.addChildren(ctx, snapshot)
			size, queue = size-len(shape.Children), append(queue, shape.Children...)
		}
	}
	return top, err
}

func (k kin) at(path string) kin {
	for step := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		children := k.children()
		i := slices.IndexFunc(children, func(child kin) bool { return child[0].Step() == step })
		if i < 0 {
			return nil
		}
		k = children[i]
	}
	return k
}

func newShape(paths kin) *Shape {
	first := paths[0]
	shape := &Shape{Name: first.Step(), Path: first.String(), Query: first.String(), below: paths.children()}
	shape.Below = len(shape.below)
	slices.Reverse(shape.below)
	for _, path := range paths {
		shape.Count, shape.Repeats = shape.Count+path.Count, shape.Repeats || path.Repeats
		if path.Kind == tree.Attribute && path.Name.Space != "" {
			shape.Query = path.Parent.String() + "/@*:" + path.Name.Local
		}
	}
	return shape
}

func (s *Shape) addChildren(ctx context.Context, snapshot *store.Snapshot) (err error) {
	for _, paths := range s.below {
		child := newShape(paths)
		if child.Samples, err = sample(snapshot, paths.valued()); err != nil {
			return err
		}
		s.Children = append(s.Children, child)
	}
	return ctx.Err()
}
