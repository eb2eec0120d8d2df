package regpath

import (
	"context"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath/internal/eval"
	"xmledge/langs/regpath/internal/syntax"
	"xmledge/store"
)

// View is a regular path query as a langs.View. A document's rows are those of
// the matches that start in it. Each head variable gives three columns: its
// node's value, file and label.
//
// A view is filled by walking. The summary would skip a reference that leads
// nowhere today, and the view would then miss the day when it does.
type View struct{ query *syntax.Query }

// NewView reads a view's query.
func NewView(text string) (*View, error) {
	parsed, err := syntax.Parse(text, nil)
	if err != nil {
		return nil, err
	}
	return &View{parsed}, nil
}

// Columns implements langs.View.
func (v *View) Columns() (columns []string) {
	for _, name := range headNames(v.query) {
		columns = append(columns, name+":text", name+"_file:text", name+"_label:text")
	}
	return columns
}

// Version implements langs.View. It names the format of the pairs.
func (*View) Version() string { return "regpath 1" }

// Rows implements langs.View.
func (v *View) Rows(ctx context.Context, env *langs.Env, document tree.Node, emit func([]langs.Item) error) (err error) {
	defer tree.Recover(&err)
	columns := len(v.query.Head) * 3
	values, last := make([]langs.Item, columns), make([]tree.Node, len(v.query.Head))
	v.plan(ctx, env, document).Rows(func(nodes []tree.Node) bool {
		for i, n := range nodes {
			if !last[i].Valid() || !last[i].Is(n) {
				values[3*i], values[3*i+1], values[3*i+2] = langs.Untyped(excerpt(n)), langs.Untyped(n.Document().File), langs.Untyped(n.Label().String())
			}
			last[i] = n
		}
		err = emit(values)
		return err == nil
	})
	return err
}

// Pairs passes to save what queries are rewritten onto: the pairs of nodes in
// the matches that start in a document, by conjunct and by the sources' document.
func (v *View) Pairs(ctx context.Context, env *langs.Env, document tree.Node, save func(conjunct int, document int64, pairs []store.Pair) error) (err error) {
	defer tree.Recover(&err)
	return v.plan(ctx, env, document).Pairs(save)
}

func (v *View) plan(ctx context.Context, env *langs.Env, document tree.Node) *eval.Plan {
	env.References(false)
	within := *env
	within.Context = document
	return eval.New(ctx, &within, v.query, false)
}

// excerptBytes bounds a value in a view's table: a variable may take a whole document.
const excerptBytes = 200

// excerpt returns the start of a node's space-normalised value.
func excerpt(n tree.Node) string {
	var text strings.Builder
	spaced := false
	for piece := range n.Texts() {
		for _, r := range piece {
			switch {
			case r == ' ' || r == '\n' || r == '\t' || r == '\r':
				spaced = text.Len() > 0
				continue
			case text.Len() >= excerptBytes:
				return text.String() + "…"
			case spaced:
				text.WriteByte(' ')
			}
			text.WriteRune(r)
			spaced = false
		}
	}
	return text.String()
}

// currentViews returns the views that hold every match in the snapshot.
func currentViews(env *langs.Env) (views []*eval.View, err error) {
	if env.Reads != nil {
		return nil, nil // A view is never filled from another, whose changes it would miss.
	}
	stored, err := env.Snapshot.Views()
	for _, view := range stored {
		if view.Kind != store.RegpathView || view.Failures > 0 || !view.Current(env.Snapshot, env.VersionOf(&View{})) {
			continue
		}
		if parsed, err := syntax.Parse(view.Text, nil); err == nil {
			views = append(views, &eval.View{View: view, Query: parsed})
		}
	}
	return views, err
}

// PathView implements langs.PathViewer, with the views of one conjunct that only goes down.
func (Language) PathView(env *langs.Env, paths []*tree.Path) (found *langs.PathView, err error) {
	defer tree.Recover(&err)
	views, err := currentViews(env)
	for _, view := range views {
		if documents, nodes := eval.New(context.Background(), env, view.Query, false).Targets(view, paths); nodes != nil {
			return &langs.PathView{Name: view.Name, Documents: documents, Nodes: nodes}, nil
		}
	}
	return nil, err
}
