package xquerylite

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

// readsVersions reports whether a query calls versions(). No index or summary knows those documents.
func readsVersions(module *syntax.Module) (reads bool) {
	module.Walk(func(e syntax.Expr) bool {
		reads = reads || syntax.IsCall(e, "versions") != nil
		return !reads
	})
	return reads
}

func errNoHistory() error {
	return xdm.Errorf("FODC0002", "versions are known only to a query on the store: not with --in or --at, nor in a view, a stream or a standing query")
}

func (h *host) Versions(glob string) xdm.Seq {
	return func(yield xdm.Yield) error {
		if h.env.History == nil {
			return errNoHistory()
		}
		matches, err := h.Chooser(glob)
		if err != nil {
			return err
		}
		found := false
		for doc, err := range h.env.History.Documents(h.ctx, matches) {
			if found = true; err == nil {
				err = yield(xdm.Item{Node: doc.Root()})
			}
			if err != nil {
				return err
			}
		}
		if !found && !h.toldOfNoVersions {
			h.toldOfNoVersions = true
			h.env.Noticef("no kept version matches %s; `xmledge index --history` keeps them from then on", xdm.Quote(glob))
		}
		return nil
	}
}

func (h *host) Version(node tree.Node) (store.FileVersion, error) {
	if h.env.History == nil {
		return store.FileVersion{}, errNoHistory()
	}
	return h.env.History.Version(node.Document())
}
