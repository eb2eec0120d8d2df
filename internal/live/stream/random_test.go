//go:build unix

package stream

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A generator makes documents and queries over a few names and values, so that most paths and joins find something.
type generator struct{ *rand.Rand }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) name() string { return g.pick("a", "a", "b", "b", "c") }

func (g generator) value() string { return g.pick("1", "1", "2", "2", "3", "1.0", "02") }

func (g generator) element(name string, depth int) string {
	text := "<" + name
	for _, attribute := range []string{"k", "v"} {
		if g.IntN(3) > 0 {
			text += fmt.Sprintf(` %s="%s"`, attribute, g.value())
		}
	}
	if g.IntN(12) == 0 {
		text += g.pick(` xmlns="urn:d"`, ` xmlns:p="urn:p" p:k="2"`, ` xml:lang="ko"`)
	}
	text += ">"
	if depth == 0 || depth < 3 && g.IntN(3) == 0 {
		return text + g.value() + "</" + name + ">"
	}
	for range 1 + g.IntN(depth+1) {
		text += g.pick("", "", "", "", " ", "é", "<!--n-->", "<?p d?>", "<![CDATA[<]]>&amp;") + g.element(g.name(), depth-1)
	}
	return text + "</" + name + ">"
}

// documents returns one large document, or several small ones.
func (g generator) documents() (all []string) {
	if g.IntN(2) == 0 {
		return []string{g.element("r", 4)}
	}
	for range 1 + g.IntN(3) {
		all = append(all, g.pick("", `<?xml version="1.0"?>`, "<!--before-->")+g.element(g.pick("r", "r", "a"), 3))
	}
	return all
}

// fill replaces each mark in a pattern: N by a name, V by a value, P by a path from the focus and T by a test on it.
func (g generator) fill(pattern string, depth int) string {
	var text strings.Builder
	for _, c := range pattern {
		switch c {
		case 'N':
			text.WriteString(g.name())
		case 'V':
			text.WriteString(g.value())
		case 'P':
			text.WriteString(g.relative(depth - 1))
		case 'T':
			text.WriteString(g.test(depth - 1))
		default:
			text.WriteRune(c)
		}
	}
	return text.String()
}

func (g generator) relative(depth int) string {
	if depth <= 0 || g.IntN(2) == 0 {
		return g.fill(g.pick("N", "@k", "@k", "@v", "N/@k", "*", "../@k", "../N", "."), 0)
	}
	return g.fill(g.pick(
		"N[T]", "N/P", "../P", "../../P", ".//N", ".//@k", "text()", "node()", "N[1]", "N[last()]", "*[2]/P", "../N[1]", "../*[1]",
		"ancestor::N/P", "ancestor::*[1]/P", "ancestor-or-self::*[T]/@v", "parent::N/P", "N/following-sibling::*", "*/preceding-sibling::node()[1]",
		".//N/../@v", "(P | P)", "(P except P)", "(P, P)[1]", "root(.)/r/P", "comment()", "@*", "descendant-or-self::N/P", "..//N", "..", "reverse(P)[1]",
	), depth)
}

func (g generator) test(depth int) string {
	if depth <= 0 {
		return g.fill(g.pick("@k", "N", `@k = "V"`, "@v > 1"), 0)
	}
	return g.fill(g.pick(
		"P", `P = "V"`, "P = P", "not(P)", "count(P) > 1", "T and T", "T or T", `contains(., "V")`, `name() = "N"`, "@k = /r/@k",
		`(some $s in P satisfies $s = "V")`, `lang("ko")`, "@k = V",
	), depth)
}

func (g generator) windows(source string) string {
	path := `stream("` + source + `")` + g.fill(g.pick(
		"//N", "//N", "//N", "/r/N", "/r/*", "//N/N", "/*/N/N", "//N//N", "//N[T]", "//N[T]/N", "/r[T]//N", "//N[T]//N[T]", "/r/N[2]", "//N[1]",
		"//N[position() < 3][T]", "/r/*[2 to 1000000000000]", "//(a | c)", "//*", "", "/r", "/*/N[T]//N",
	), 2)
	if g.IntN(6) == 0 {
		path += g.fill(g.pick("/@k", "/text()", "/N[last()]", "//@v", "/..", "/(N | @k)", "//text()"), 1)
	}
	return path
}

// read returns an expression on a variable's node.
func (g generator) read(variable string) string {
	return strings.ReplaceAll(g.fill(g.pick(
		"$", "$/P", "$/P", "string($)", "count($/P)", `string-join($/P, "+")`, "name($)", "<o n='{$/P}'/>", "$/P ! name()", "if ($[T]) then $/P else 0",
		"local:size($/P)",
	), 3), "$", variable)
}

// key returns a value to join by.
func (g generator) key(variable string) string {
	if g.IntN(5) == 0 {
		return variable + "/" + g.pick("@k", "../@k", "*/@v") + "/" + g.pick("number()", "string()", "xs:decimal(.)")
	}
	return variable + "/" + g.relative(1+g.IntN(2))
}

const prolog = `declare function local:size($n) { count($n/*/@k) }; `

// query returns a query on the streams x, y and z and the stored document /t.xml, and whether the order of its results is fixed.
func (g generator) query() (text string, ordered bool) {
	x, y := g.windows("x"), g.windows(g.pick("y", "y", "x"))
	on := func(a, b string) string { return g.key(a) + " = " + g.key(b) }
	join := "for $x in " + x + ", $y in " + y + " where " + on("$x", "$y")
	both := " return (" + g.read("$x") + ", " + g.read("$y") + ")"
	switch g.IntN(20) {
	case 0:
		text = x
	case 1, 2:
		text = "for $x in " + x + " where $x[" + g.test(2) + "] return " + g.read("$x")
	case 3, 4:
		text = join + both
	case 5:
		text = join + " and $y[" + g.test(2) + "] and " + on("$y", "$x") + both
	case 6:
		text = join + " for $z in " + g.windows("z") + " where " + on("$z", g.pick("$x", "$y")) + " return concat(name($x), $y/@v, $z/@v)"
	case 7:
		text = `for $y in doc("/t.xml")//` + g.name() + ", $x in " + x + " where " +
			g.pick("", "$y["+g.test(1)+"] and ", "$x["+g.test(1)+"] and ") + on("$x", "$y") + g.pick("", ` and $y/@v = "1"`) + both
	case 8:
		text = "for $x in " + x + " let $k := " + g.key("$x") + " return for $y in " + y + "[" + g.key(".") + " = $k]" + both
	case 9:
		text = "for $x at $i in " + x + ", $y at $j in " + y + " where $j = $i + 1 return ($i, " + g.read("$y") + ")"
	case 10:
		text = "for $w in " + x + ", $x in $w/" + g.relative(2) + ", $y in " + y + " where " + on("$x", "$y") + both
	case 11:
		text = "let $s := " + x + " return for $x in $s where $x[" + g.test(1) + "] count $n return ($n, " + g.read("$x") + ")"
	case 12:
		text = "count(" + join + both + ")"
	case 13:
		text, ordered = "for $x in "+x+" group by $k := string($x/@k) order by $k return ($k, count($x), $x/"+g.relative(2)+" ! name())", true
	case 14:
		text, ordered = "for $x in "+x+" order by string($x/@v) return "+g.read("$x"), true
	case 15, 16, 17:
		text = g.throughRoot()
	default:
		text, ordered = g.fill(g.pick("(#)[2]", "(#)[2 to 3]", "(#)[position() < 3]", "(#)[position() mod 2 = 0]", "head(#)", "tail(#)", "subsequence(#, 0, 3)",
			"subsequence(#, 2)", "(#)[last()]", "(#)/P", "count((#)/P)", "reverse(#)", "<all>{(#) ! name()}</all>", "exists(#)"), 3), true
		text = strings.Replace(text, "#", g.pick(x, "for $x in "+x+" return $x/"+g.relative(2)), 1)
	}
	return prolog + text, ordered
}

// throughRoot returns a query that names the documents or roots of x, and goes on to their records.
func (g generator) throughRoot() string {
	header := func() string { return g.fill(g.pick("$f/@k", "$f/@v", "$f/c", "$f/c/@k", "$f/N[1]/P", "$f/P"), 2) }
	records := g.fill(g.pick("$f/N", "$f/N", "$f//N", "$f/N[T]", "$f/*/N", "$f/N/@k", "$f//N[last()]", "$f/N[2]", "$f//@v", "$f/P", "$f/N[@k = $f/@k]"), 2)
	root := `for $f in stream("x")` + g.fill(g.pick("/r", "/r", "/*", "/r[T]", "/*[1]", ""), 1) +
		g.pick("", "", " where "+header(), " let $h := "+header()+" where not($h = '3')")
	result := " return (" + g.read("$x") + ", " + g.pick(header(), "count("+header()+")", "0") + ")"
	return root + g.pick(
		" return "+records,
		" for $x in "+records+result,
		" return for $x in "+records+result,
		" for $x in "+records+" count $n return ($n, name($x), string($f/@k))",
		" for $x in "+records+" group by $k := name($x) return ($k, count($f/@k))",
		" for $x in "+records+", $y in "+g.windows("y")+" where "+header()+" = "+g.key("$y")+result,
	)
}
