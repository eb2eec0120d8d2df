package rules

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// The most that Values takes from one fragment, which may be as large as a document.
const (
	maxValues     = 1000     // of one field
	maxValueBytes = 64 << 10 // of one value
)

// Values returns the values of each of t.Fields in a fragment of the type, in document
// order, with their white space collapsed. Empty ones are left out.
func (t *Type) Values(fragment tree.Node) [][]string {
	values, depth := make([][]string, len(t.Fields)), fragment.Path().Depth
	if len(t.Fields) == 0 {
		return values
	}
	fragment.Traverse(func(node tree.Node, path *tree.Path) bool {
		chooses := func(p Pattern) bool { return p.route[len(t.Pattern.route):].Leads(depth, path) }
		for i, field := range t.Fields {
			if len(values[i]) == maxValues || !slices.ContainsFunc(field.Patterns, chooses) {
				continue
			}
			if value := valueOf(node); value != "" {
				values[i] = append(values[i], value)
			}
		}
		return true
	}, func(*tree.Path) {})
	return values
}

func valueOf(node tree.Node) string {
	var text strings.Builder
	for piece := range node.Texts() {
		if text.WriteString(piece[:min(len(piece), maxValueBytes-text.Len())]); text.Len() == maxValueBytes {
			break
		}
	}
	return strings.Join(strings.Fields(strings.ToValidUTF8(text.String(), "")), " ")
}
