package tree_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/packed"
	"xmledge/internal/xml/tree"
)

// describe returns all that can be asked of a node.
func describe(n tree.Node) string {
	var text strings.Builder
	start, end, own := n.Source()
	label, path := n.Address()
	rank, position := n.Ordinals()
	fmt.Fprintln(&text, n.Key(), n.End(), n.Root().Key(), n.XML(), n.String(), n.InScope(), n.Line(), start, end, own, label, path, rank, position)
	fmt.Fprintln(&text, new(tree.Counter).Lineage(n), n.Bytes())
	axes := []iter.Seq[tree.Node]{n.Children(), n.Attributes(), n.Descendants(), n.Ancestors(), n.FollowingSiblings(), n.PrecedingSiblings(), n.Following(), n.Preceding()}
	for _, axis := range axes {
		count := 0
		for other := range axis {
			if fmt.Fprint(&text, other.Key(), other.Path().ID); count == 5 {
				break
			}
			count++
		}
	}
	if next, ok := n.NextSibling(); ok {
		fmt.Fprint(&text, next.XML())
	}
	return text.String()
}

func excerptOf(packer *tree.Packer, n tree.Node) (tree.Node, bool) {
	row, ok := packer.AppendExcerpt(nil, n)
	if !ok {
		return n, false
	}
	reader := packed.Reader(row)
	return packer.ReadExcerpt(&reader, n.Whole()), true
}

func TestExcerptsAnswerAsTheirNodesDo(t *testing.T) {
	random, made := rand.New(rand.NewPCG(3, 4)), 0
	for range 15 {
		fixture := storetest.New(t, 64<<random.IntN(8))
		fixture.Put("/data/a.xml", storetest.RandomDocument(random))
		var packer tree.Packer
		for _, n := range storetest.Nodes(fixture.Root("/data/a.xml")) {
			excerpt, ok := excerptOf(&packer, n)
			if !ok {
				continue
			}
			made++
			excerpt.Traverse(func(inner tree.Node, path *tree.Path) bool {
				if path.Kind == tree.Namespace || random.IntN(3) > 0 && !inner.Is(n) {
					return true
				}
				again, _ := excerptOf(&packer, inner)
				want := describe(inner.Whole())
				if got, gotAgain := describe(inner), describe(again); !inner.IsExcerpt() || got != want || gotAgain != want {
					t.Fatalf("got\n%s\nthen\n%s\nwant\n%s", got, gotAgain, want)
				}
				return true
			}, func(*tree.Path) {})
		}
	}
	if made < 100 {
		t.Errorf("only %d excerpts were made", made)
	}
}

func TestPackedTreeKeepsItsIdentity(t *testing.T) {
	b := tree.NewBuilder(tree.NewSummary())
	b.StartElement(tree.Name{Local: "a"})
	b.Attribute(tree.Name{Local: "k"}, tree.Plain, "v")
	b.Text("words")
	root := b.Finish()
	row := packed.Reader(tree.AppendTree(nil, root.Document()))
	again := tree.ReadTree(&row, root.Document().Summary).Root()
	if !again.Is(root) || again.XML() != `<a k="v">words</a>` || len(row) > 0 {
		t.Errorf("got %s, with %d bytes left", again.XML(), len(row))
	}
}
