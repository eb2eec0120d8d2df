// Package diff finds how two documents differ, as a person would tell it.
//
// Two trees come in, and Changes go out as they are found. Layout, the order of attributes,
// prefixes and the order of records that have a key are no change. It holds a few words for each
// child of the elements that it is inside, and reads the rest as it goes. Start with Compare.
package diff

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
)

// Kind says what has become of a node.
type Kind string

// The kinds of change.
const (
	Added   Kind = "added"
	Removed Kind = "removed"
	Changed Kind = "changed"
)

// A Change is one difference. An element that comes or goes whole is given as XML, and all else by its value.
type Change struct {
	Kind Kind
	// File is the file's path below the two folders, if folders are compared.
	File string
	// Path leads to the node in the newer document, or if it was removed in the older.
	Path     string
	Old, New string
}

// Compare passes the changes between two document nodes to emit. A node that is not Valid stands for no document.
// Keys are tried before those that it works out.
func Compare(ctx context.Context, older, newer tree.Node, keys []Key, emit func(Change) error) (err error) {
	defer tree.Recover(&err)
	c := &comparison{ctx: ctx, keys: keys, emit: emit}
	c.children(older, newer)
	return nil
}

// A comparison raises its errors as the trees do theirs.
type comparison struct {
	ctx  context.Context
	keys []Key
	emit func(Change) error
	path []string
}

func (c *comparison) report(kind Kind, step, older, newer string) {
	path := "/" + strings.Join(c.path, "/")
	if step != "" {
		path = strings.TrimSuffix(path, "/") + "/" + step
	}
	tree.Check(c.emit(Change{Kind: kind, Path: path, Old: strings.Clone(older), New: strings.Clone(newer)}))
}

// nodes compares two that have been paired, and so have one name.
func (c *comparison) nodes(older, newer tree.Node, step string) {
	c.path = append(c.path, step)
	defer func() { c.path = c.path[:len(c.path)-1] }()
	if older.Kind() == tree.Element {
		c.attributes(older, newer)
		if !isLeaf(older) || !isLeaf(newer) {
			c.children(older, newer)
			return
		}
	}
	if before, after := valueOf(older), valueOf(newer); before != after {
		c.report(Changed, "", before, after)
	}
}

func (c *comparison) attributes(older, newer tree.Node) {
	before, after := sortedAttributes(older), sortedAttributes(newer)
	for _, a := range before {
		step := "@" + a.Name().Local
		if i, found := slices.BinarySearchFunc(after, a, compareNames); !found {
			c.report(Removed, step, a.String(), "")
		} else if valueOf(a) != valueOf(after[i]) {
			c.report(Changed, step, a.String(), after[i].String())
		}
	}
	for _, a := range after {
		if _, found := slices.BinarySearchFunc(before, a, compareNames); !found {
			c.report(Added, "@"+a.Name().Local, "", a.String())
		}
	}
}

// children reports in the newer order, with what was removed at about its old place.
func (c *comparison) children(older, newer tree.Node) {
	p := c.pair(older, newer)
	next := 0
	removeBefore := func(end int) {
		for ; next < end; next++ {
			if p.older.children[next].partner < 0 {
				c.report(Removed, p.step(&p.older, next), shown(p.older.node(next)), "")
			}
		}
	}
	for i, child := range p.newer.children {
		c.poll()
		if child.partner < 0 {
			for next < len(p.older.children) && p.older.children[next].partner < 0 {
				removeBefore(next + 1)
			}
			c.report(Added, p.step(&p.newer, i), "", shown(p.newer.node(i)))
			continue
		}
		removeBefore(int(child.partner) + 1)
		if child.digest == 0 || child.digest != p.older.children[child.partner].digest {
			c.nodes(p.older.node(int(child.partner)), p.newer.node(i), p.step(&p.newer, i))
		}
	}
	removeBefore(len(p.older.children))
}

func (c *comparison) poll() {
	if c.ctx.Err() != nil {
		tree.Check(context.Cause(c.ctx))
	}
}

// step names a child by its key, or else by its position if it has namesakes.
func (p *pairing) step(s *side, i int) string {
	node, g := s.node(i), p.groups[s.children[i].group]
	step := node.Path().Step()
	if predicate, ok := g.key.predicate(node); ok {
		return step + predicate
	}
	if p.locals[g.local].repeats() {
		step += "[" + strconv.Itoa(int(s.children[i].position)) + "]"
	}
	return step
}

// longestShown bounds the XML of an element that was added or removed.
const longestShown = 64 << 10

func shown(n tree.Node) string {
	if n.Kind() != tree.Element {
		return valueOf(n)
	}
	var out clipped
	if err := n.WriteXML(&out); !errors.Is(err, errClipped) {
		tree.Check(err)
		return string(out)
	}
	for i := 0; i < utf8.UTFMax && !utf8.Valid(out); i++ {
		out = out[:len(out)-1]
	}
	return string(out) + "…"
}

type clipped []byte

var errClipped = errors.New("no room for more")

func (c *clipped) Write(data []byte) (int, error) {
	n := min(len(data), longestShown-len(*c))
	if *c = append(*c, data[:n]...); n < len(data) {
		return n, errClipped
	}
	return n, nil
}
