package xquerylite

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A host is the eval.Host of one run.
type host struct {
	ctx       context.Context
	env       *langs.Env
	options   langs.Options
	variables map[string][]eval.Item
	documents map[string]*tree.Document // by what doc() was given
	searches  []*repeatedSearch

	toldOfNoVersions bool
}

func newInput(ctx context.Context, env *langs.Env, options langs.Options) (eval.Input, error) {
	h := &host{ctx: ctx, env: env, options: options}
	input := eval.Input{Host: h, Budget: env.Budget()}
	if len(env.Variables) > 0 {
		h.variables = map[string][]eval.Item{}
	}
	for name, value := range env.Variables {
		var err error
		if h.variables[name], err = imported(value); err != nil {
			return input, fmt.Errorf("the variable $%s: %w", name, err)
		}
	}
	if env.Context == nil {
		return input, nil
	}
	items, err := imported([]langs.Item{env.Context})
	if err != nil || len(items) != 1 {
		return input, errors.Join(errors.New("the context must be one node or atomic value"), err)
	}
	input.Context = items[0]
	return input, nil
}

func (h *host) Env() *langs.Env { return h.env }

func (h *host) Trace(line string) { h.env.Noticef("%s", line) }

func (h *host) Variable(name syntax.Name) ([]eval.Item, bool) {
	value, given := h.variables[name.String()]
	return value, given
}

func (h *host) References() *refs.Resolver { return h.env.References(h.options.NoIndex) }

// WithID keeps to the standard: an attribute that is merely named id does not count.
func (h *host) WithID(document tree.Node, ids []string) xdm.Seq {
	var elements []tree.Node
	for _, id := range ids {
		attributes := h.References().IDAttributes(document.Document(), id)
		if i := slices.IndexFunc(attributes, isDeclaredID); i >= 0 {
			element, _ := attributes[i].Parent()
			elements = append(elements, element)
		}
	}
	slices.SortFunc(elements, tree.Node.Compare)
	return sequenceOf(slices.CompactFunc(elements, tree.Node.Is))
}

func isDeclaredID(attribute tree.Node) bool {
	return attribute.Path().Role == tree.ID || attribute.Name().Space == tree.XMLSpace
}

func (h *host) ReferringTo(document tree.Node, ids []string) xdm.Seq {
	return sequenceOf(h.References().Referrers(document.Document(), ids))
}

func sequenceOf(nodes []tree.Node) xdm.Seq {
	return func(yield xdm.Yield) (err error) {
		for i := 0; err == nil && i < len(nodes); i++ {
			err = yield(xdm.Item{Node: nodes[i]})
		}
		return err
	}
}

func (h *host) Call(name string, args [][]eval.Item) ([]eval.Item, error) {
	known := h.env.Registry.All().Functions
	if known[name] == nil {
		return nil, xdm.Errorf("XPST0017", "no plugin registers the function lua:%s()%s", name, syntax.DidYouMean(name, slices.Collect(maps.Keys(known))))
	}
	arguments := make([][]langs.Item, len(args))
	for i, arg := range args {
		for _, item := range arg {
			arguments[i] = append(arguments[i], exported(item))
		}
	}
	result, err := known[name](h.ctx, h.env, arguments)
	if err != nil {
		return nil, err
	}
	return imported(result)
}
