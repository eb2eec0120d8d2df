package xquerylite_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"xmledge/internal/storetest"
)

// A generator writes random queries about the documents of storetest.RandomDocument
// and randomTable, in the forms that the planner treats specially and in others.
type generator struct {
	*rand.Rand
	nodes  []string // the variables in scope that hold one node
	values []string // those that hold anything else
	depth  int
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// fill chooses a template and replaces each «part» in it with a random one.
func (g *generator) fill(templates ...string) string {
	g.depth++
	defer func(nodes, values int) { g.depth, g.nodes, g.values = g.depth-1, g.nodes[:nodes], g.values[:values] }(len(g.nodes), len(g.values))
	var out strings.Builder
	for rest := g.pick(templates...); ; {
		before, after, found := strings.Cut(rest, "«")
		if out.WriteString(before); !found {
			return out.String()
		}
		part, after, _ := strings.Cut(after, "»")
		out.WriteString(g.part(part))
		rest = after
	}
}

func (g *generator) part(name string) string {
	switch {
	case name[0] == '+':
		g.nodes = append(g.nodes, name[1:])
		return ""
	case name[0] == '~':
		g.values = append(g.values, name[1:])
		return ""
	case name == "node" && len(g.nodes) > 0:
		return g.pick(g.nodes...)
	case name == "variable" && len(g.values) > 0:
		return g.pick(g.values...)
	case name == "word":
		return g.pick(storetest.Words...)
	case g.depth > 6 && simplest[name] != nil:
		return g.fill(simplest[name]...)
	}
	return g.fill(grammar[name]...)
}

var simplest = map[string][]string{
	"predicates": {""},
	"test":       {"«name»", "@«attribute»", "«leaf» = «text»"},
	"value":      {"«text»", "«number»"},
}

var grammar = map[string][]string{
	"name":      {"a", "b", "c", "d", "item", "name", "a", "b", "item", "*", "*", "*:a", "Q{urn:p}*", "row", "row", "num", "tag"},
	"attribute": {"k", "n", "lang", "id", "k", "n", "*", "unit", "size"},
	"text":      {`"«word»"`, `"«word»"`, `"«word»"`, `""`, `"e1"`, `"kg"`, `"red green"`, `"lighthouse keeper 1"`, `"lighthouse keeper"`, `"li"`, `"ou"`, `"ed gr"`, `"ght"`, `"café"`, `"등대"`, `" keeper "`, `"ouse kee"`},
	"number":    {"1", "2", "10", "2.5", "-3", "0", "2e0", "7", "xs:float(2.5)", "number('x')"},
	"op":        {"=", "=", "=", "=", "<", "<=", ">", ">=", "!="},
	"valueOp":   {"eq", "eq", "lt", "ge", "ne"},
	"variable":  {"«text»"},
	"node":      {"(//«name»)[1]", "(/*/*)[«position»]"},
	"position":  {"1", "1", "2", "3", "last()", "2 to 4", "position() < 3", "position() le 2", "position() > 1", "last() - 1", "last() - 3", "17", "9 to 30", "0"},
	"leaf":      {".", ".", "«name»", "«name»", "@«attribute»", "@«attribute»", "text()", "«name»/text()", ".//«name»", "«name»/«name»", "«name»/@«attribute»", ".//@«attribute»", ".//text()", "node()", "(a | b)", "../@«attribute»", "«up»/«name»", "«up»/@«attribute»", "«name»/../«name»", "preceding-sibling::«name»", "following-sibling::«name»[1]/text()", "comment()"},
	"numeric":   {"num", "num", "@size", "num/text()", ".//num", "self::num", "row/@size", "num[1]", "(num | sum)"},
	"value":     {"«text»", "«text»", "(«text», «text»)", "«variable»", "«node»/«leaf»", "«node»/«leaf»", "()", "string(«node»/@k)", "/*/«name»/«leaf»", "(«text», «text», «text», «text», «text», «text», «text», «text», «text»)"},
	"test": {
		"«leaf» «op» «value»", "«leaf» = «text»", "«leaf» = «text»", "«value» «op» «leaf»", "«leaf» «op» «leaf»", "«leaf»", "«steps»", "«steps» = «text»",
		"«numeric» «op» «number»", "«numeric» = («number», «number»)", "«numeric» >= «number» and «numeric» <= «number»", "«numeric» «op» «node»/«numeric»/number()",
		"«leaf» > «text» and «leaf» < «text»", "@k > «text» and @k < «text»", "number(@«attribute») «op» «number»", "«leaf»/number() «op» «number»", "«leaf»/string() «op» «text»",
		"string(@k) «op» «text»", "string(.) «valueOp» «text»", "@k «valueOp» «text»", "xs:double(@size) «op» «number»", "xs:integer(@size) «op» «number»", "data(«leaf») = «text»",
		"«partTest»(., «text»)", "«partTest»(@k, «text»)", "«partTest»(«name»[1], «text»)", "«partTest»(string(.), «text»)", "«partTest»(text()[1], «text»)",
		"matches(., «pattern»)", "matches(@k, «pattern»)", "matches(., «pattern», 'i')",
		"«partTest»(lower-case(.), «text»)", "normalize-space(.) «op» «text»", "lower-case(@k) = «text»", "matches(normalize-space(), «pattern»)", "«leaf»/lower-case(.) = «text»",
		"tokenize(.) = «text»", "substring(@k, 2) = «text»", "substring-before(lower-case(.), ' ') = «value»", "contains-token(«leaf», «text»)", "«up»[«test»]",
		"(some $w in «words» satisfies «leaf» «op» $w)", "(some $w in «words» satisfies «partTest»(., $w) and $w)", "(some $w in «words» satisfies *[@k = $w or string(@n) = $w])",
		"normalize-space(.) = «words»", "(«steps» | «steps») = «text»", "(«leaf», «leaf») «op» «value»", "string((@k, @absent)) = «text»", "(«steps», «steps»)",
		"«nameOf» = «nameText»", "«nameOf» = («nameText», «nameText»)", "«nameOf» «valueOp» «nameText»", "count(«steps») «op» «count»",
		"(some $s in «steps» «+$s»satisfies «filter»)", "(some $s in «name», $t in $s/«steps» «+$s»«+$t»satisfies $s/«leaf» = «value» and «filter»)", "(some $s in «steps» satisfies $s = «leaf»)",
		"not(«test»)", "not(«test»)", "(«test» and «test»)", "(«test» or «test»)", "exists(«steps»)", "empty(«steps»)",
		"(some $s in «steps» satisfies $s[«test»])", "(every $s in «steps» satisfies $s[«test»])", "/r/«name»[«test»]", "@ref=>*[«test»]",
	},
	"nameOf":     {"name()", "local-name()", "local-name(.)", "name(..)"},
	"nameText":   {`"a"`, `"b"`, `"item"`, `"p:a"`, `"k"`, `"*"`, `""`},
	"count":      {"0", "1", "2"},
	"documents":  {"(/)", "collection()", `collection("[01].xml")`, `collection("/docs")`, "collection(())", `collection("[")`, `doc("1.xml")`},
	"typed":      {"xs:integer", "xs:decimal", "xs:float", "number", "data", "string"},
	"partTest":   {"contains", "contains", "starts-with", "ends-with"},
	"pattern":    {`"^«word»"`, `"«word»"`, `"^red|sea"`, `"^reds?"`, `"^RED"`, `"^light\s"`, `"^(sea|red)$"`, `"^"`, `"^1*"`, `"GREEN"`, `"ligh?t"`, `"(ee)+n"`, `"e keep"`, `"[sS]ea"`},
	"predicates": {"", "", "", "", "[«test»]", "[«test»]", "[«test»]", "[«position»]", "[«test»][«test»]", "[«test»][«position»]", "[«position»][«test»]"},
	"step": {
		"«name»«predicates»", "«name»«predicates»", "«name»«predicates»", "«name»«predicates»", "«name»«predicates»", "«name»«predicates»", "*«predicates»",
		"«axis»::«name»«predicates»", "«axis»::node()«predicates»", "..", "(«name» | «name»)«predicates»", "text()«predicates»", "@«attribute»«predicates»", "@ref=>«name»",
	},
	"axis":  {"descendant", "descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self", "following-sibling", "preceding-sibling"},
	"slash": {"/", "/", "//"},
	"steps": {"«step»", "«step»", ".//«step»", "«step»«slash»«step»"},
	"path": {
		"//«step»", "//«step»", "//«name»[«test»]", "//«name»[«test»]", "//row[«test»]", "/*/«steps»", "/*«predicates»«slash»«steps»", "//«step»«slash»«steps»", "(//«step»)«predicates»", "«node»«slash»«steps»",
		"collection()«slash»«steps»", `doc("/docs/0.xml")//«steps»`, "(//«step» | //«step»)/«steps»", "(//«name» | //text() | //«name»)«predicates»", "(/)//«steps»",
		"(/)[«test»]/«steps»", "«documents»[.//«step»]", "«documents»//«step»", "(//«name»)[«position»]", "(«documents»/*/«name»)[«position»]", "(//«name»/@«attribute»)[«position»][«test»]",
	},
	"filter": {"«node»/«leaf» «op» «node»/«leaf»", "«node»/«leaf» = «value»", "«node»/«numeric» «op» «node»/«numeric»/number()", "«node»[«test»]", "«node»/«steps»", "empty(«node»/«steps»)", "(«filter» and «filter»)", "(«filter» or «filter»)", "not(«filter»)", "«partTest»(«node», «text»)", "«node»/@k «valueOp» «node»/@n"},
	"words":  {"(«text», «text»)", "(«text», «text», «text»)", "()", "«text»"},
	"back":   {"preceding", "preceding-sibling"},
	"own":    {"self::node()", "@k", "«name»", "text()"},
	"few":    {"(//*)[position() < 25]", "(//row)[position() < 25]", "(//«name»)[position() < 40]"},
	"up":     {"..", "../..", "ancestor::«name»", "ancestor::*[last()]", "ancestor-or-self::*[«test»]", "root()"},
	"tie": {
		"$y/«leaf» «op» $x/«leaf»", "$y/«leaf» = $x/«leaf»", "$y/@k eq $x/@k", "$y/«name»[«leaf» = $x/«leaf»]", "exists($y[«leaf» «op» $x/«leaf»]/«steps»)", "count($y/*[@k eq $x/@k]) > «count»",
		"(some $z in $y/«steps» satisfies $z/«leaf» «op» $x/«leaf»)", "not(empty(for $z in $y/* let $v := $z/«leaf» where $v = $x/«leaf» and $v return $z))", "not(«untie»)",
		"$y/.. is $x/..", "($y/«leaf» = $x/«leaf» or $x/«leaf» = $y/«leaf»)", "($y/@k eq $x/@k or $y/«leaf» = $x/«leaf» and «filter»)",
	},
	"untie":  {"$y/«leaf» != $x/«leaf»", "$y/@k ne $x/@k", "not($y/«leaf» = $x/«leaf»)", "empty($y/*[«leaf» = $x/«leaf»])", "«filter»"},
	"result": {"«node»", "«node»/«steps»", "count(«node»/«steps»)", "string(«node»)", "count(«path»)", "<x>{«node»/«name»}</x>/«steps»", "«node»/«leaf» = «path»"},
	"query": {
		"«path»", "«path»", "«path»", "count(«path»)", "count(«path»)", "count(«path»)", "exists(«path»)", "(«path») ! count(«steps»)",
		"for $x in «path» «+$x»where «filter» return «result»",
		"count(for $x in «path» «+$x»where «filter» return «node»)",
		"for $x at $i in «path» «+$x»where «filter» return ($i, «result»)",
		"for $x in «path» «+$x»let $v := «node»/«leaf» «~$v»where $v = «value» return ($v, «result»)",
		"for $x in (//*)[position() < 25] «+$x»return count(«path»)",
		"for $x in (//*)[position() < 25] «+$x»return count(//«name»[«leaf» «op» $x/«leaf»]«predicates»)",
		"for $x in (//*)[position() < 25] «+$x»let $m := for $y in «path» «+$y»where $y/«leaf» «op» $x/«leaf» return $y return (count($m), $m[1])",
		"for $x in (//row)[position() < 25], $y in //row «+$x»«+$y»where $x/«numeric» «op» 2 * $y/@size and «filter» return ($x, $y)",
		"for $x in («path»)[position() < 25], $y in «path» «+$x»«+$y»where «filter» return «result»",
		"let $all := «path» «~$all»for $x in (//*)[position() < 25] «+$x»return count($all[«leaf» = $x/«leaf»])",
		"for $x in (//*)[position() < 25] «+$x»return count(//*[«leaf» = $x/@k or $x/@k = «leaf» or «leaf» = $x/@«attribute»])",
		"for $x in (//row)[position() < 25], $y in //row where «typed»($x/@size) «op» «typed»($y/@size) return ($x, $y)",
		"for $x in (//row)[position() < 25] return count(//row[xs:date('2001-01-01') + @size * xs:dayTimeDuration('P1D') «op» xs:date('2001-01-0' || 1 + $x/@size mod 9)])",
		"for $x in «path» «+$x»let $y := $x/«steps» group by $k := name($x) let $n := count($y) order by count($x), $n, $k return ($k, $n, (1, 2)[count($x)], «path»[count($x) > 1])",
		"for $x in «path» group by $k := name($x), $j := count($x/*) where count($x) > 1 group by $j return ($j, count($k), count($x))",
		"for $v in distinct-values(//@«attribute») «~$v»return count(//«name»[«leaf» «op» $v])",
		"for $x in «path» «+$x»group by $k := string($x/@k) order by $k return ($k, count($x), count($x/«steps»))",
		"for $x in «path» «+$x»order by string($x) descending return «result»",
		"for $d in «documents» «+$d»where $d//«name»/«leaf» = «value» return «result»", "count(«documents»)", "let $all := «documents» return (count($all/*/«steps»), $all//«step»)",
		"for $x at $i in //* order by string($x/@k) descending, count($x/*) return ($i, $x)",
		"for $d in (/) «+$d»return count($d//«steps»)",
		"for $x in «few», $y in //«name», $z in //«name» «+$x»«+$y»«+$z»where $z/«leaf» = $x/«leaf» and $y/«leaf» «op» $z/«leaf» and «filter» return ($x, $y, $z)",
		"for $x in «few», $y in //row, $z in //row let $k := $z/«leaf» where $x/@k = $k and $y/@size eq $z/@size and $k = $y/«leaf» return ($x, $y, $z)",
		"for $x in «few» «+$x»for $y at $i in //«name» «+$y»where «tie» and «filter» return ($i, $y)",
		"for $x in «few» «+$x»for $y as node() in «path» «+$y»where «tie» and «tie» and «tie» return $y",
		"for $x in «few» «+$x»return for $y in //«name» «+$y»return if («tie») then «result» else ()",
		"for $x in «few» «+$x»return for $y in //«name» «+$y»return if (not(«tie»)) then () else $y",
		"for $x in «few», $y in //«name», $z in $y/«steps» «+$x»«+$z»where $z/«leaf» «op» $x/«leaf» and «filter» return ($y, $z)",
		"for $x in «few», $y in //«name», $z in $y/«name»[«leaf» = $x/«leaf»] return ($y, $z)",
		"for $x in «path», $y in $x/«steps» «+$x»«+$y»where «filter» and $y[«test»] return ($x, $y)",
		"for $x in «few» «+$x»return every $y in //«name» «+$y»satisfies «untie»",
		"for $x in «few» «+$x»return count(//«name»[«name»[«leaf» «op» $x/«leaf»]«predicates»])",
		"for $x in «few» «+$x»return count($x/«up»«slash»«name»[«leaf» «op» $x/«leaf»]«predicates»)",
		"for $x in «few» «+$x»let $up := $x/«up» return (count($up/«steps»), $up//«name»[«leaf» = $x/«leaf»])",
		"«few»[«leaf» «op» «up»/«steps»]", "«few» ! count(«up»/«steps»)", "«few» ! count(for $y in «up»//«name» where $y/«leaf» = «leaf» return $y)",
		"declare function local:f($in, $k) { $in//«name»[«leaf» = $k] }; «few» ! count(local:f(«up», «leaf»))",
		"declare function local:k($n) { $n/«leaf» }; for $x in «few», $y in //«name»[local:k(.)] where local:k($y) = local:k($x) return $y",
		"(«path» | «path»)[«test»]«predicates»", "(«path», «path»)[«test»]", "for $x in («path», «path») «+$x»where «filter» return $x", "(«path») ! «steps»[«test»]", "(«path») ! (position(), «name»)[«test»]",
		"for $x in «path» return $x/«steps»[«test»]", "for $x in «few», $y in //«name» return $y[«leaf» «op» $x/«leaf»]", "for $x in «path» count $n return $x[«test»][$n > 2]",
		"for $x in «path» let $s := «typed»($x/@size), $t := $x/«leaf» = «text» where $s «op» «number» and ($t or $s > 7) return ($s, $t)",
		"for $x in «path» let $s := string($x/@k) where $s «op» «text» or «partTest»($s, «text») return $s",
		"subsequence(«path», «count», «count»)", "subsequence(//«name», 5, 9)",
		"declare function local:f($n, $v) { $n/«leaf» «op» $v }; //«name»[local:f(«leaf», «value»)]",
		"declare function local:f($v as xs:string, $n as node()*) as xs:boolean { $n/*[«leaf» = $v] or string($n[1]) = $v }; for $x in «path» where local:f(«text», $x/«steps») return $x",
		"//«step»[not(«own» = «back»::«name»/«own»)]", "//«name»[«back»::node() = .]", "for $x in «path» where $x/«own» = $x/«back»::«name»/«own» return $x",
		"for $x in «few» «+$x»return //«name»[«leaf» «op» $x/«leaf»][«position»]«predicates»", "for $x in «few» return //*[@k][«leaf» = $x/«leaf»][«leaf» «op» $x/«leaf»][«position»]",
		"for $x in (//row)[position() < 40], $y in //row where $y/@size >= $x/@size - 3 and $y/@size < $x/@size + 1 and $y/@k «op» $x/@k return $y",
		"let $all := «path» return «few» ! (. intersect $all, $all intersect .., «name» except $all, index-of($all, .), index-of($all/@k, «text» || @absent))",
		"let $all := //«name» for $i in 1 to 40 return $all[$i - 2]«predicates»", "(«path») ! count(preceding-sibling::«name»)", "//row[«numeric» «op» //row/«numeric»/«typed»(.)]",
		"declare function local:f($all, $k) { $all[«leaf» = $k] }; let $all := «path», $more := //node() return «few» ! count(local:f($all, @k) | local:f($more, @k) | local:f(tail($more), @k))",
		"some $x in «path» «+$x»satisfies «filter»",
		"declare function local:f($x) { «+$x»count(«path») }; (//*)[position() < 15] ! local:f(.)",
	},
}

// randomTable returns records whose numeric fields are all numbers, so that comparing them does not fail.
func randomTable(g *generator) string {
	number := func() string { return g.pick("1", "2", " 2 ", "10", "2.5", "-3", "0", "-0", "1e1", "7", "NaN", "INF") }
	var out strings.Builder
	for range 1 + g.IntN(40) {
		fmt.Fprintf(&out, `<row size="%d" k="%s">`, g.IntN(12), g.part("word"))
		for range g.IntN(3) {
			fmt.Fprintf(&out, g.pick("<num>%s</num>", "<num>%s</num>", "<num>%s</num>", "<num><b>%s</b></num>", "<sum>%s</sum>", "<num>%s<!----></num>"), number())
		}
		for range g.IntN(3) {
			out.WriteString(g.fill("<tag>«word»</tag>", "<tag>lighthouse keeper «word»</tag>", "<tag/>", "<tag>li<b>ght</b></tag>"))
		}
		out.WriteString("</row>")
	}
	return "<table>" + out.String() + "</table>"
}
