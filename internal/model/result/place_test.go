package result

import (
	"math/rand/v2"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
)

func TestLocatorAgreesWithTheTree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		source := storetest.RandomDocument(random)
		fixture := storetest.New(t, 64<<random.IntN(6))
		fixture.Put("/data/a.xml", source)
		nodes := storetest.Nodes(fixture.Root("/data/a.xml"))
		var l Locator
		check := func(node tree.Node) {
			label, path := node.Address()
			want := Place{File: "/data/a.xml", Line: node.Line(), Label: label.String(), Path: path}
			if got, _ := l.Locate(node); got != want {
				t.Fatalf("got %v, want %v in\n%s", got, want, source)
			}
		}
		for stride := 1; stride <= 3; stride++ {
			for i := 0; i < len(nodes); i += stride {
				check(nodes[i])
			}
		}
		for _, i := range random.Perm(len(nodes)) {
			check(nodes[i])
		}
	}
}
