package regpath

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath/internal/syntax"
)

func address(n tree.Node) string {
	_, path := n.Address()
	return n.Document().File + path
}

// A model answers queries from their definition, with no automaton, summary or join order.
type model struct{ env *langs.Env }

type nodes map[tree.Key]tree.Node

func (m model) follow(e *syntax.Expr, from nodes) nodes {
	to := nodes{}
	switch e.Op {
	case syntax.Single:
		for _, n := range from {
			for _, next := range m.step(e.Step, n) {
				to[next.Key()] = next
			}
		}
	case syntax.Sequence:
		to = from
		for _, part := range e.Parts {
			to = m.follow(part, to)
		}
	case syntax.Choice:
		for _, part := range e.Parts {
			maps.Copy(to, m.follow(part, from))
		}
	default:
		maps.Copy(to, m.follow(e.Parts[0], from))
		for size := 0; e.Op != syntax.Optional && size < len(to); {
			size = len(to)
			maps.Copy(to, m.follow(e.Parts[0], maps.Clone(to)))
		}
		if e.Op != syntax.Plus {
			maps.Copy(to, from)
		}
	}
	return to
}

func (m model) step(step syntax.Step, n tree.Node) (next []tree.Node) {
	switch {
	case step.Kind == tree.Text && strings.Join(strings.Fields(n.String()), " ") == step.Value:
		return []tree.Node{n}
	case step.Kind == tree.Attribute:
		next = slices.Collect(n.Attributes())
	case step.Kind == tree.Element && n.Kind() == tree.Attribute:
		next = m.env.References(true).Targets(n)
	case step.Kind == tree.Element:
		next = slices.Collect(n.Children())
	}
	return slices.DeleteFunc(next, func(n tree.Node) bool {
		return n.Kind() != step.Kind || step.Value != "" && step.Value != n.Name().Local
	})
}

// rows returns the distinct rows, sorted.
func (m model) rows(q *syntax.Query) []string {
	found, bound := map[string]bool{}, make([]tree.Node, len(q.Variables))
	var bind func(number int, n tree.Node)
	bind = func(number int, n tree.Node) {
		if bound[number] = n; number+1 < len(bound) {
			v := q.Variables[number+1]
			source := bound[v.Parent.Number]
			for _, target := range m.follow(v.Path, nodes{source.Key(): source}) {
				bind(number+1, target)
			}
			return
		}
		var cells []string
		for _, v := range q.Head {
			cells = append(cells, address(bound[v.Number]))
		}
		found[strings.Join(cells, "-")] = true
	}
	for doc := range m.env.Snapshot.Documents() {
		bind(0, doc.Root())
		for n := range doc.Root().Descendants() {
			if n.Kind() == tree.Element {
				bind(0, n)
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func TestJoinAndWalkAgreeWithTheDefinition(t *testing.T) {
	const graphs, queries = 12, 30
	answered := 0
	for seed := range uint64(graphs) {
		random, documents := rand.New(rand.NewPCG(seed, 6)), map[string]string{}
		for _, file := range storetest.GraphFiles[:1+random.IntN(3)] {
			documents[file] = storetest.RandomGraph(random)
		}
		env := envOf(t, []int{0, 24, 100}[seed%3], documents)
		for range queries {
			text := storetest.PathQuery(random, storetest.RandomConjuncts(random, 1+random.IntN(3)))
			joined, err := try(t.Context(), env, text, langs.Options{}, address)
			walked, walkErr := try(t.Context(), env, text, langs.Options{NoIndex: true}, address)
			if err != nil || walkErr != nil || !slices.Equal(joined, walked) {
				t.Fatalf("seed %d: %s\njoin %v, %v\nwalk %v, %v\n%v", seed, text, joined, err, walked, walkErr, documents)
			}
			parsed, _ := syntax.Parse(text, nil)
			if slices.Sort(joined); !slices.Equal(joined, model{env}.rows(parsed)) {
				t.Fatalf("seed %d: %s\ngot  %v\nwant %v\n%v", seed, text, joined, model{env}.rows(parsed), documents)
			}
			answered += min(len(joined), 1)
		}
	}
	if answered < graphs*queries/2 {
		t.Errorf("only %d queries had rows", answered)
	}
}
