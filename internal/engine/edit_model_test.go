package engine

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/ingest/edit"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

var editSeeds = flag.Uint64("edit-seeds", 6, "how many series of random edits to try")

// One query for each way of reading the store.
var modelQueries = []Request{
	{Text: `count(//item), count(//@k), count(//text()), count(//comment())`},
	{Text: `//*[@k = "red"]`},
	{Text: `//*[number(@n) > 1], //*[@n >= "light"]`},
	{Text: `//name[. = "sea"]/following-sibling::*[1]`},
	{Text: `//@ref=>*`},
	{Text: `for $a in //a/@k, $b in //b[@k = $a] return $b`},
	{Language: "keyword", Text: `red sea`},
	{Language: "keyword", Text: `"light house" OR 등대 OR fresh`},
	{Language: "regpath", Text: `q(y) :- x (_*.@ref._) y`},
}

// A known node is what a test remembers of one, across snapshots.
type knownNode struct {
	label, name string
	kind        tree.Kind
	start, end  int64
	own         bool
}

// A past is a state that an undo must bring back.
type past struct {
	content string
	nodes   []knownNode
}

type editModel struct {
	*folder
	random *rand.Rand
	pasts  []past
	edits  int
}

const modelFile = "model.xml"

func TestRandomEditsAgreeWithAFreshIndex(t *testing.T) {
	for seed := range *editSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			m := &editModel{folder: newFolder(t, ""), random: rand.New(rand.NewPCG(seed, 5))}
			m.write("other.xml", storetest.RandomDocument(m.random))
			m.write(modelFile, m.document(seed%2 == 0))
			m.index()
			for range 30 {
				m.step()
				m.expectStoreEqualsFiles()
			}
			if m.edits < 8 {
				t.Errorf("only %d edits were made", m.edits)
			}
		})
	}
}

// document returns a random document. A long one has comments that spread it over several blocks.
func (m *editModel) document(long bool) string {
	text := storetest.RandomDocument(m.random)
	if long {
		text = strings.Replace(text, "<item", "<!--"+strings.Repeat("filler ", 3000)+"--><item", 6)
		text = strings.Replace(text, "</r>", strings.Repeat("<pad>"+strings.Repeat(". ", 4000)+"</pad>", 12)+"</r>", 1)
	}
	return text
}

func (m *editModel) pick(choices ...string) string { return choices[m.random.IntN(len(choices))] }

func (m *editModel) step() {
	before := past{m.read(modelFile), m.nodes()}
	switch n := m.random.IntN(20); {
	case n < 12:
		m.editSomething(before)
	case n < 15:
		m.undo()
	case n < 17:
		m.write(modelFile, strings.Replace(before.content, "</r>", fmt.Sprintf("<item n='%d'>fresh</item></r>", m.random.Int()), 1))
		m.index()
		m.pasts = nil
	case n < 19:
		check(m.t, m.Upkeep.Compact(m.t.Context()))
		m.expectState(before)
	default:
		check(m.t, m.Upkeep.Rebuild(m.t.Context(), nil))
		m.expectState(before)
	}
}

func (m *editModel) nodes() (nodes []knownNode) {
	check(m.t, m.Queries.Each(m.t.Context(), Request{Text: `doc("` + m.path(modelFile) + `")//(node() | @*)`}, func(item langs.Item) error {
		node := item.(tree.Node)
		start, end, own := node.Source()
		nodes = append(nodes, knownNode{node.Label().String(), node.Name().Local, node.Kind(), start, end, own})
		return nil
	}))
	return nodes
}

func (m *editModel) editSomething(before past) {
	target := before.nodes[m.random.IntN(len(before.nodes))]
	if target.name == "r" || !strings.Contains(target.label, ".") && target.kind != tree.Attribute {
		target = before.nodes[len(before.nodes)/2]
	}
	request := edit.Request{File: m.path(modelFile), Node: target.label,
		Action: edit.Action(m.pick("replace", "insert-before", "insert-after", "append", "delete")),
		XML:    m.pick(`<a k="red">fresh sea</a>`, `light`, `<b k='red' ref="e1"/> house <!--c-->`, `red <item id="e2"><name>sea</name></item>`, `<a>unclosed`)}
	if target.kind == tree.Attribute {
		request.XML = m.pick(`k="red"`, `n='7'`, `extra="sea" more="2"`)
	}
	_, err := m.Documents.Edit(m.t.Context(), request)
	if _, refused := errors.AsType[*edit.Refusal](err); refused {
		m.expectState(before)
		return
	}
	check(m.t, err)
	m.edits++
	m.pasts = append(m.pasts[max(0, len(m.pasts)-9):], before)
	m.expectOnlyTargetChanged(before, target, request)
}

func (m *editModel) expectOnlyTargetChanged(before past, target knownNode, request edit.Request) {
	head, old, tail := before.content[:target.start], before.content[target.start:target.end], before.content[target.end:]
	want := map[edit.Action]string{edit.Replace: request.XML, edit.InsertBefore: request.XML + old, edit.InsertAfter: old + request.XML}[request.Action]
	got := m.read(modelFile)
	if target.kind == tree.Attribute || request.Action == edit.Append {
		if !strings.HasPrefix(got, strings.TrimRight(head, " ")) || !strings.HasSuffix(got, tail) {
			m.t.Fatalf("%+v changed bytes outside the node", request)
		}
	} else if got != head+want+tail {
		m.t.Fatalf("%+v wrote other bytes than were asked for", request)
	}
	now := map[string]knownNode{}
	for _, node := range m.nodes() {
		now[node.label] = node
	}
	gone := request.Action == edit.Replace || request.Action == edit.Delete
	for _, node := range before.nodes {
		// Text may join its neighbour, and a default yields to an attribute that is written.
		if node.kind == tree.Text || !node.own || gone && node.start >= target.start && node.end <= target.end {
			continue
		}
		start := node.start
		if start >= target.end || start >= target.start && request.Action == edit.InsertBefore {
			start += int64(len(got) - len(before.content))
		}
		if kept := now[node.label]; kept.name != node.name || kept.start != start {
			m.t.Fatalf("after %+v the label of %+v names %+v", request, node, kept)
		}
	}
}

func (m *editModel) undo() {
	if len(m.pasts) == 0 {
		return
	}
	_, err := m.Documents.Edit(m.t.Context(), edit.Request{File: m.path(modelFile), Action: edit.Undo})
	check(m.t, err)
	m.expectState(m.pasts[len(m.pasts)-1])
	m.pasts = m.pasts[:len(m.pasts)-1]
}

func (m *editModel) expectState(want past) {
	m.t.Helper()
	if m.read(modelFile) != want.content || !slices.Equal(m.nodes(), want.nodes) {
		m.t.Fatal("the file or its labels are not as they were")
	}
}

func (m *editModel) expectStoreEqualsFiles() {
	m.expectSound(modelFile)
	fresh, err := Open(Options{Temporary: true, Config: m.options.Config})
	check(m.t, err)
	defer fresh.Close()
	(&folder{fresh, m.t, m.root}).index()
	for _, request := range modelQueries {
		if got, want := placesOf(m.t, m.Engine, request), placesOf(m.t, fresh, request); !slices.Equal(got, want) {
			m.t.Fatalf("%s gives\n%q, but on a fresh index\n%q", request.Text, got, want)
		}
	}
}

// placesOf returns the answer to a request, without labels, which depend on a document's history.
func placesOf(t *testing.T, e *Engine, request Request) (places []string) {
	t.Helper()
	check(t, e.Queries.Each(t.Context(), request, func(item langs.Item) error {
		place := ""
		switch found := item.(type) {
		case langs.Row:
			item = found.Items[0]
		case langs.Hit:
			item, place = found.Node, fmt.Sprintf("%.6f ", found.Score)
		}
		if node, ok := item.(tree.Node); ok {
			_, location := node.Address()
			place += fmt.Sprint(node.Document().File, node.Line(), location)
		}
		places = append(places, cmp.Or(place, "atom")+" "+item.String())
		return nil
	}))
	return places
}
