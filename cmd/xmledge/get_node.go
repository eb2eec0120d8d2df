package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"xmledge/internal/model/fragments"
	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// nodeFlags choose a part of a file.
type nodeFlags struct{ node, move, link string }

func (f *nodeFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.node, "node", "", "print only the node with this `LABEL`")
	command.Flags().StringVar(&f.move, "go", "", "print the fragment a `MOVE` away: parent, previous, next or first-child")
	command.Flags().StringVar(&f.link, "link", "", "print the fragments that the link `NAME` of the settings leads to")
	completeWith(command, "go", fragments.Moves()...)
}

func (f nodeFlags) find(document *tree.Document, units *fragments.Map) (tree.Node, error) {
	l, err := label.Parse(cmp.Or(f.node, label.Root.String()))
	if err != nil {
		return tree.Node{}, err
	}
	node, ok := document.Find(l)
	if !ok {
		return node, fmt.Errorf("%s has no node with the label %s", document.File, l)
	}
	move := fragments.Move(f.move)
	if move == "" {
		return node, nil
	}
	if err := move.Check(); err != nil {
		return node, err
	}
	if node, ok = units.Go(node, move); !ok {
		return node, fmt.Errorf("%s in %s has no %s fragment", l, document.File, move)
	}
	return node, nil
}

func (c *cli) getNode(ctx context.Context, env *langs.Env, path string, flags nodeFlags) error {
	document, err := env.Snapshot.Document(path)
	if err != nil {
		return err
	}
	units := fragments.New(env.Rules)
	node, err := flags.find(document, units)
	if err != nil {
		return err
	}
	if flags.link == "" && c.flags.format == "text" {
		return c.writeSource(ctx, func(w io.Writer) error { return c.writeNode(w, node, flags.move != "") })
	}
	return c.print(ctx, env, nil, func(emit func(langs.Item) error) error {
		if flags.link == "" {
			return emit(node)
		}
		return units.Follow(ctx, env.Snapshot, node, flags.link, func(target tree.Node) error { return emit(target) })
	})
}

// writeNode writes a node's own source, or its XML if it has none.
func (c *cli) writeNode(w io.Writer, node tree.Node, moved bool) (err error) {
	terminal := isTerminal(c.stdout)
	if l, location := node.Address(); terminal && moved {
		c.warnf("%s  %s", l, location)
	}
	if start, end, own := node.Source(); own {
		err = node.Document().WriteSource(w, start, end)
	} else {
		err = node.WriteXML(w)
	}
	if err == nil && terminal {
		_, err = io.WriteString(w, "\n")
	}
	return err
}
