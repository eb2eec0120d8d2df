package xquerylite

import (
	"errors"
	"net/url"
	"path/filepath"
	"strings"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

func errNoStore() error {
	return eval.NoDocuments("XPDY0002", "there are no documents to start from")
}

// StartsFromDocuments reports whether the query reads documents that it does not name.
func (q *query) StartsFromDocuments() (starts bool) {
	module, err := q.resolvedLoosely()
	if err != nil {
		return false
	}
	module.Walk(func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Root:
			starts = starts || !e.Inner
		case *syntax.ContextItem:
			starts = starts || !e.Inner
		case *syntax.Call:
			unnamed := len(e.Args) == 0 && (syntax.IsCall(e, "collection") != nil || syntax.IsCall(e, "uri-collection") != nil)
			starts = starts || unnamed || len(e.Args) == 1 && syntax.IsCall(e, "search") != nil
		}
		return !starts
	})
	return starts
}

func (h *host) Documents() xdm.Seq {
	if h.env.Snapshot == nil {
		return func(xdm.Yield) error { return errNoStore() }
	}
	return h.Collection("")
}

// Collection matches an absolute glob against whole paths, and a relative one
// against their ends or from the working folder. A folder stands for all below it.
func (h *host) Collection(glob string) xdm.Seq {
	return func(yield xdm.Yield) error {
		if h.env.Snapshot == nil {
			return eval.NoDocuments("FODC0002", "there is no collection")
		}
		h.env.Depend(langs.AllDocuments)
		matches, err := h.Chooser(glob)
		if err != nil {
			return err
		}
		for doc, err := range h.env.Snapshot.Documents() {
			if err == nil && matches(doc.File) {
				err = yield(xdm.Item{Node: doc.Root()})
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func (*host) Chooser(glob string) (func(file string) bool, error) {
	chooses, valid := xmlfiles.Chooser(filePath(glob))
	if !valid {
		return nil, xdm.Errorf("FODC0004", "%s is not a valid glob", xdm.Quote(glob))
	}
	return chooses, nil
}

// filePath converts a file: URI, and leaves anything else as it is.
func filePath(name string) string {
	if rest, ok := strings.CutPrefix(name, "file:"); ok {
		if path, err := url.PathUnescape(strings.TrimPrefix(rest, "//localhost")); err == nil {
			return refs.LocalPath("/" + strings.TrimLeft(path, "/"))
		}
	}
	return name
}

// Document takes a path from the working folder, or else the end of one stored path.
func (h *host) Document(name string) (tree.Node, error) {
	if h.env.Snapshot == nil {
		return tree.Node{}, eval.NoDocuments("FODC0002", xdm.Quote(name)+" is not in a store")
	}
	doc := h.documents[name]
	if doc == nil {
		var err error
		if doc, err = h.findDocument(filePath(name)); err != nil {
			return tree.Node{}, err
		}
		if h.documents == nil || len(h.documents) >= 256 {
			h.documents = map[string]*tree.Document{}
		}
		h.documents[strings.Clone(name)] = doc
	}
	return doc.Root(), nil
}

func (h *host) findDocument(path string) (*tree.Document, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	h.env.Depend(refs.NameLink(absolute))
	doc, err := h.env.Snapshot.Document(absolute)
	if !errors.Is(err, store.ErrNoDocument) {
		return doc, err
	}
	ending := string(filepath.Separator) + filepath.Clean(path)
	for other, err := range h.env.Snapshot.Documents() {
		switch {
		case err != nil:
			return nil, err
		case !strings.HasSuffix(other.File, ending):
		case doc != nil:
			return nil, xdm.Errorf("FODC0002", "%s may be %s or %s; give more of its path", xdm.Quote(path), doc.File, other.File)
		default:
			doc = other
		}
	}
	if doc == nil {
		return nil, eval.NoDocuments("FODC0002", xdm.Quote(path)+" is not in the store")
	}
	return doc, nil
}
