package output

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
		nodes := allNodes(stored(t, 64<<random.IntN(6), source))
		var l locator
		check := func(node tree.Node) {
			label, path := node.Address()
			want := place{"/data/a.xml", node.Line(), label.String(), path}
			if got, _ := l.locate(node); got != want {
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
