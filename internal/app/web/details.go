package web

import (
	"net/http"
	"slices"

	"xmledge/internal/model/fragments"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// details is what there is to know of one node.
type details struct {
	Type string `json:"type"`
	Name string `json:"name,omitempty"`
	*place
	Namespace string `json:"namespace,omitempty"`
	// Bytes is the length of the node's source.
	Bytes int64 `json:"bytes"`
	// Trail is its nearest ancestors below the document, outermost first, and then itself.
	Trail      []step       `json:"trail"`
	References []reference  `json:"references"`
	Referrers  []reference  `json:"referrers"`
	Fragment   fragmentInfo `json:"fragment"`
	// Moves holds the label that each possible move by fragment leads to.
	Moves    map[string]string `json:"moves"`
	Document documentInfo      `json:"document"`
}

type step struct {
	Name     string `json:"name"`
	Position int    `json:"position"`
	Label    string `json:"label"`
}

func (s *Server) serveNode(w http.ResponseWriter, r *http.Request) error {
	return s.answer(w, r, onNode(parametersOf(r), detailsOf))
}

func detailsOf(env *langs.Env, n tree.Node) (any, error) {
	file, err := env.Snapshot.File(n.Document().File)
	if err != nil {
		return nil, err
	}
	start, end, _ := n.Source()
	units := fragments.New(env.Rules)
	return &details{
		Type: n.Kind().String(), Name: n.Name().String(), place: placeOf(n), Namespace: n.Name().Space, Bytes: end - start,
		Trail: trailTo(n), References: referencesFrom(env, n), Referrers: referencesTo(env, n), Document: documentInfoOf(file),
		Fragment: fragmentAround(units, n), Moves: movesFrom(units, n),
	}, nil
}

func trailTo(n tree.Node) []step {
	trail := []step{}
	for ; n.Kind() != tree.DocumentNode && len(trail) < trailDepth; n, _ = n.Parent() {
		_, position := n.Ordinals()
		trail = append(trail, step{n.Path().Step(), position, n.Label().String()})
	}
	slices.Reverse(trail)
	return trail
}
