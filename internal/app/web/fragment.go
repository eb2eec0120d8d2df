package web

import (
	"errors"
	"net/http"

	"xmledge/internal/model/fragments"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// fieldsWithin is the size of the largest fragment whose fields are gathered.
const fieldsWithin = 1 << 20

// fragmentInfo describes the fragment that a node is, or lies in.
type fragmentInfo struct {
	Type   string   `json:"type"`
	Level  int      `json:"level"`
	Label  string   `json:"label"`
	Fields []field  `json:"fields,omitempty"`
	Links  []string `json:"links,omitempty"`
}

func fragmentAround(units *fragments.Map, n tree.Node) fragmentInfo {
	fragment := units.Around(n)
	name, rule := units.Type(fragment)
	info := fragmentInfo{Type: name, Level: units.Level(fragment), Label: fragment.Label().String(), Links: units.Links(fragment)}
	if start, end, _ := fragment.Source(); rule != nil && end-start <= fieldsWithin {
		var fields []langs.Field
		for i, values := range rule.Values(fragment) {
			fields = append(fields, langs.Field{Name: rule.Fields[i].Name, Values: values})
		}
		info.Fields = fieldsOf(fields)
	}
	return info
}

// movesFrom returns the label that each possible move leads to.
func movesFrom(units *fragments.Map, n tree.Node) map[string]string {
	labels := map[string]string{}
	for _, move := range fragments.Moves() {
		if to, ok := units.Go(n, fragments.Move(move)); ok {
			labels[move] = to.Label().String()
		}
	}
	return labels
}

type linkAnswer struct {
	Targets []target `json:"targets"`
	More    bool     `json:"more"`
}

// serveLink follows a link between fragment types. It may read every fragment
// of a type, which is why a node's details only name its links.
func (s *Server) serveLink(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	name := p.required("name")
	return s.answer(w, r, onNode(p, func(env *langs.Env, n tree.Node) (any, error) {
		answer := linkAnswer{Targets: []target{}}
		err := fragments.New(env.Rules).Follow(r.Context(), env.Snapshot, n, name, func(to tree.Node) error {
			if len(answer.Targets) == mostReferences {
				return errClipped{}
			}
			answer.Targets = append(answer.Targets, targetOf(to))
			return nil
		})
		if answer.More = errors.Is(err, errClipped{}); answer.More {
			err = nil
		}
		return answer, blameRequest(err)
	}))
}
