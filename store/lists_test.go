package store

import (
	"reflect"
	"slices"
	"testing"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

func FuzzLists(f *testing.F) {
	f.Add(encodeBlockRefs([]BlockRef{{1, 2}, {1, 9}, {7, 3}}))
	f.Add(encodeIDs([]tree.BlockID{5, 2, 900}))
	f.Add(encodeRemarks([]Remark{{1, 2, "three"}}))
	f.Add(encodeDependencies([]xmlscan.Dependency{{SystemID: "a.dtd", Path: "/a.dtd", Hash: [16]byte{1}}}))
	f.Add(encodePathCounts([]PathCount{{0, 3, 4, true}}))
	f.Add(compress([]byte("<a>some text, some text, some text</a>")))
	f.Fuzz(func(t *testing.T, data []byte) {
		stable(t, data, decodeBlockRefs, encodeBlockRefs)
		stable(t, data, decodeRemarks, encodeRemarks)
		stable(t, data, decodeDependencies, encodeDependencies)
		stable(t, data, func(data []byte) ([]PathCount, error) { return decodePathCounts(data, hasPath(tree.NewSummary())) }, encodePathCounts)
		stable(t, data, func(data []byte) ([]byte, error) { return decompress(nil, data) }, compress)
		if ids := decodeIDs(data); !slices.Equal(decodeIDs(encodeIDs(ids)), ids) {
			t.Fatalf("the IDs %v do not come back", ids)
		}
	})
}

// stable checks that whatever decodes comes back the same from its own encoding.
func stable[T any](t *testing.T, data []byte, decode func([]byte) ([]T, error), encode func([]T) []byte) {
	first, err := decode(data)
	if err != nil || len(first) == 0 {
		return
	}
	if again, err := decode(encode(first)); err != nil || !reflect.DeepEqual(again, first) {
		t.Fatalf("got %v (%v), want %v", again, err, first)
	}
}
