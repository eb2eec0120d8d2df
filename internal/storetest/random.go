package storetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Names, Attributes and Words are what random documents are made of, so that
// random queries can find something in them.
var (
	Names      = []string{"a", "b", "c", "d", "item", "name"}
	Attributes = []string{"k", "n", "lang"}
	Words      = []string{"red", "green", "blue", "sea", "light", "house", "Café", "등대를", "1", "2", "10", "2.5", "-3"}
)

// RandomDocument returns a well-formed document of up to a few hundred nodes. It
// may have records, mixed content, namespaces, comments, instructions, CDATA, CR LF
// line ends, IDs (id="e1"), references (ref="e1 e2"), and a DTD with entities and defaults.
func RandomDocument(random *rand.Rand) string {
	g := generator{Rand: random, budget: 5 + random.IntN(120), hasDTD: random.IntN(3) == 0}
	g.lineEnd = g.pick("\n", "\n", "\r\n", "")
	g.WriteString(g.pick("", `<?xml version="1.0"?>`+g.lineEnd, "\uFEFF", "<!-- top -->"))
	if g.hasDTD {
		g.WriteString(`<!DOCTYPE r [<!ENTITY word "harbour"><!ENTITY mark "<b k='red'>sea</b> light<c/>">` +
			`<!ATTLIST item unit CDATA "kg" id ID #IMPLIED ref IDREFS #IMPLIED>]>` + g.lineEnd)
	}
	g.WriteString(`<r xmlns:p="urn:p">`)
	for g.budget > 0 {
		g.WriteString(g.lineEnd)
		g.element(1)
	}
	g.WriteString(g.lineEnd + "</r>" + g.pick("", g.lineEnd, "<?end?>"))
	return g.String()
}

type generator struct {
	*rand.Rand
	strings.Builder
	budget, ids int
	hasDTD      bool
	lineEnd     string
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) element(depth int) {
	g.budget--
	name := g.pick(Names...)
	if g.oneIn(12) {
		name = "p:" + name
	}
	g.WriteString("<" + name)
	g.attributes()
	if g.oneIn(8) {
		g.WriteString("/>")
		return
	}
	g.WriteString(">")
	switch shape := g.IntN(10); {
	case shape < 4 || depth > 6:
		g.text()
	case shape < 6:
		g.children(depth, g.text)
	default:
		g.children(depth, func() { g.WriteString(g.lineEnd) })
	}
	g.WriteString("</" + name + g.pick(">", ">", " >"))
}

func (g *generator) attributes() {
	for _, name := range Attributes {
		if g.oneIn(4) {
			quote := g.pick(`"`, `"`, `'`)
			g.WriteString(" " + name + g.pick("=", "=", " = ") + quote + g.pick(g.pick(Words...), g.pick(Words...), "", "a&amp;b") + quote)
		}
	}
	if g.oneIn(4) {
		g.ids++
		fmt.Fprintf(g, ` id="e%d"`, g.ids)
	}
	if g.oneIn(6) {
		fmt.Fprintf(g, ` ref="e%d%s"`, 1+g.IntN(g.ids+3), g.pick("", " e1", " e2"))
	}
	if g.oneIn(25) {
		g.WriteString(g.pick(` xmlns="urn:d"`, ` xmlns=""`, ` xmlns:p="urn:q"`))
	}
}

func (g *generator) children(depth int, between func()) {
	for n := g.IntN(6); n > 0 && g.budget > 0; n-- {
		between()
		if g.oneIn(12) {
			g.WriteString(g.pick("<!-- red note -->", "<?do blue?>", "<!---->"))
		}
		g.element(depth + 1)
	}
	between()
}

func (g *generator) text() {
	for n := 1 + g.IntN(2)*g.IntN(4); n > 0; n-- {
		word := g.pick(Words...)
		if g.oneIn(10) {
			word = g.pick("<![CDATA["+word+"]]>", "&lt;", "&#233;", "<![CDATA[]]>", g.lineEnd)
		} else if g.hasDTD && g.oneIn(8) {
			word = g.pick("&word;", "&mark;")
		}
		if g.WriteString(word); n > 1 {
			g.WriteString(" ")
		}
	}
}
