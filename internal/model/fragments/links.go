package fragments

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Links returns the names of the links that lead from a fragment.
func (m *Map) Links(fragment tree.Node) (names []string) {
	if _, rule := m.Type(fragment); rule != nil {
		for _, link := range rule.Links {
			names = append(names, link.Name)
		}
	}
	return names
}

// Follow passes to emit the fragments, in any document and in order, that a link
// leads to from the nearest fragment around a node that has such a link.
func (m *Map) Follow(ctx context.Context, snapshot *store.Snapshot, from tree.Node, name string, emit func(tree.Node) error) error {
	var offered []string
	for at, ok := m.Around(from), true; ok; at, ok = at.Parent() {
		names := m.Links(at)
		if i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) }); i >= 0 {
			_, rule := m.Type(at)
			return m.follow(ctx, snapshot, valuesOf(at, rule, rule.Links[i].Field), rule.Links[i], emit)
		}
		offered = append(offered, names...)
	}
	if len(offered) == 0 {
		return fmt.Errorf("no link leads from here: declare %q under a [[fragment]] rule in the settings", name)
	}
	return fmt.Errorf("no link %q leads from here: choose from %s", name, strings.Join(offered, ", "))
}

func fieldNumber(t *rules.Type, name string) int {
	return slices.IndexFunc(t.Fields, func(f rules.Field) bool { return f.Name == name })
}

func valuesOf(fragment tree.Node, t *rules.Type, field string) []string {
	return t.Values(fragment)[fieldNumber(t, field)]
}

// follow reads the fragments of the link's type, and no others. The value index
// cannot narrow them, since a field's value has its white space collapsed.
func (m *Map) follow(ctx context.Context, snapshot *store.Snapshot, values []string, link conf.Link, emit func(tree.Node) error) error {
	summary, err := snapshot.Summary()
	if err != nil || len(values) == 0 {
		return err
	}
	to := m.rules.Type(link.To)
	keyOnly := &rules.Type{Pattern: to.Pattern, Fields: []rules.Field{to.Fields[fieldNumber(to, link.Key)]}}
	wanted := func(key string) bool { return slices.Contains(values, key) }
	return eachOnPaths(ctx, snapshot, to.Pattern.Paths(summary), func(fragment tree.Node) error {
		if slices.ContainsFunc(keyOnly.Values(fragment)[0], wanted) {
			return emit(fragment)
		}
		return nil
	})
}

func eachOnPaths(ctx context.Context, snapshot *store.Snapshot, paths []*tree.Path, visit func(tree.Node) error) error {
	blocks, err := snapshot.BlocksWith(paths)
	if err != nil {
		return err
	}
	chosen := map[tree.PathID]bool{}
	for _, path := range paths {
		chosen[path.ID] = true
	}
	for document, err := range snapshot.DocumentsByID(blocks.Documents()) {
		if err != nil {
			return err
		}
		for _, number := range blocks.Numbers(document) {
			for i, record := range document.Block(number).Records {
				if chosen[record.Path] && err == nil {
					err = visit(document.Node(tree.Pos{Block: number, Index: int32(i)}))
				}
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}
