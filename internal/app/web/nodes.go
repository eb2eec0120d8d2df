package web

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"path/filepath"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

const mostChildren = 500

// onNode makes a reading of the node that the parameters file and label name.
// With no label it is the document node.
func onNode(p *parameters, use func(*langs.Env, tree.Node) (any, error)) reading {
	file := result.ParseFileName(p.required("file"))
	return func(env *langs.Env) (any, error) {
		if p.err != nil {
			return nil, p.err
		}
		n, err := findNode(env, file, p.text("label"))
		if err != nil {
			return nil, err
		}
		return use(env, n)
	}
}

func findNode(env *langs.Env, file, labelText string) (tree.Node, error) {
	doc, err := env.Snapshot.Document(file)
	if err != nil {
		return tree.Node{}, fmt.Errorf("%s: %w", result.FileName(file), err)
	}
	if labelText == "" {
		return doc.Root(), nil
	}
	wanted, err := label.Parse(labelText)
	if err != nil {
		return tree.Node{}, blameRequest(err)
	}
	n, found := doc.Find(wanted)
	if !found {
		return n, refuse(http.StatusNotFound, "the document has no node with the label %s; it may have changed", wanted)
	}
	return n, nil
}

type treeAnswer struct {
	Revision int64   `json:"revision"`
	Top      *branch `json:"top"`
	// Chosen is the label of the branch that shows the node.
	Chosen string `json:"chosen"`
}

func (s *Server) serveTree(w http.ResponseWriter, r *http.Request) error {
	return s.answer(w, r, onNode(parametersOf(r), func(env *langs.Env, n tree.Node) (any, error) {
		file, err := env.Snapshot.File(n.Document().File)
		n = rowOf(n)
		top := treeAround(n)
		markReferences(env, []*branch{top})
		return treeAnswer{file.Revision, top, n.Label().String()}, err
	}))
}

func (s *Server) serveChildren(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	after, before := p.number("after", 0, math.MaxInt32), p.number("before", 0, math.MaxInt32)
	limit := p.number("limit", childrenCount, mostChildren)
	p.require(after == 0 || before == 0, "give after or before, not both")
	return s.answer(w, r, onNode(p, func(env *langs.Env, n tree.Node) (any, error) {
		run, err := childrenBeside(n, after, before, limit)
		if err == nil {
			markReferences(env, run.Nodes)
		}
		return run, err
	}))
}

func childrenBeside(n tree.Node, after, before, limit int) (*children, error) {
	if after+before == 0 {
		return firstChildren(n, limit), nil
	}
	child, found := n.Child(after + before)
	switch {
	case !found:
		return nil, refuse(http.StatusNotFound, "the node has no child of rank %d; the document may have changed", after+before)
	case after > 0:
		return childrenAfter(child, limit), nil
	}
	return childrenUpTo(child, limit), nil
}

// serveSource sends a node's source in UTF-8, or with no label the file's original bytes.
func (s *Server) serveSource(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	whole, download := p.text("label") == "", p.flag("download")
	out := newStream(w, plainText)
	if whole {
		out = newStream(w, "application/octet-stream")
	}
	_, err := s.read(r, onNode(p, func(env *langs.Env, n tree.Node) (any, error) {
		if whole || download {
			offerAsFile(w, filepath.Base(n.Document().File))
		}
		if whole {
			return nil, env.Snapshot.WriteOriginal(out, n.Document().File)
		}
		return nil, writeSource(out, n)
	}))
	return out.end(err)
}

// writeSource serialises a node that has no source of its own, as when it comes from an entity.
func writeSource(w io.Writer, n tree.Node) error {
	start, end, own := n.Source()
	if !own {
		return n.WriteXML(w)
	}
	return n.Document().WriteSource(w, start, end)
}
