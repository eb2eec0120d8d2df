package profile

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// Mixture describes elements that have both text and elements in them.
type Mixture struct {
	OwnBytes, AllBytes int64
	// Repeats says that they may be records.
	Repeats bool
	// MarkedUp says that text lies on both sides of an element, or that one has a name that IsMarkup.
	MarkedUp bool
}

// IsProse tells text with markup in it from a stray remark among records, and from a
// record with a label beside its fields, such as <item>Bolt<price>7</price></item>.
func (m Mixture) IsProse() bool { return m.OwnBytes*50 >= m.AllBytes && (m.MarkedUp || !m.Repeats) }

var markupNames = strings.Fields("a abbr b bold br cite code del div em emph emphasis font hi i img ins italic lb mark math p q ref s sc small span strong sub sup tt u xref")

// IsMarkup reports whether HTML, DocBook, JATS or TEI has an element of that name inside text.
func IsMarkup(name tree.Name) bool { return slices.Contains(markupNames, strings.ToLower(name.Local)) }
