package storetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// GraphFiles are the documents that the references of a RandomGraph may lead to.
var GraphFiles = []string{"/g/0.xml", "/g/1.xml", "/g/2.xml", "/g/3.xml"}

// RandomGraph returns a small document of elements a, b and c, nested and with the
// texts x and y. Its ref attributes lead anywhere in the GraphFiles, or nowhere.
func RandomGraph(random *rand.Rand) string {
	g := generator{Rand: random, budget: 3 + random.IntN(25)}
	g.WriteString("<a>")
	for g.budget > 0 {
		g.vertex(1)
	}
	return g.String() + "</a>"
}

func (g *generator) vertex(depth int) {
	g.budget--
	name := g.pick("a", "b", "c")
	g.WriteString("<" + name)
	if g.oneIn(2) {
		fmt.Fprintf(g, ` id="e%d"`, g.ids)
		g.ids++
	}
	if g.oneIn(3) {
		place := g.pick("", "", "#", fmt.Sprintf("%d.xml#", g.IntN(len(GraphFiles))))
		fmt.Fprintf(g, ` ref="%se%d%s"`, place, g.IntN(8), g.pick("", "", " e0"))
	}
	if g.oneIn(4) {
		fmt.Fprintf(g, ` k="%s"`, g.pick("x", "y"))
	}
	g.WriteString(">" + g.pick("", "", "x", " y "))
	for n := g.IntN(4); n > 0 && g.budget > 0 && depth < 5; n-- {
		g.vertex(depth + 1)
	}
	g.WriteString("</" + name + ">")
}

// RandomPath returns a regular path expression over a RandomGraph, written in two
// ways that have the same language.
func RandomPath(random *rand.Rand, depth int) (path, same string) {
	if depth == 0 || random.IntN(4) == 0 {
		g := generator{Rand: random}
		step := g.pick("a", "b", "c", "a", "b", "c", "_", "_", "(@ref._)", "(@ref._)", "(@ref.b)", "@_", "@ref", `"x"`, `"y"`)
		return step, step
	}
	a, a2 := RandomPath(random, depth-1)
	b, b2 := RandomPath(random, depth-1)
	forms := [][2]string{
		{"(A.B)", "(A.B)"}, {"(A.(B|c))", "(A.c|A.B)"}, {"(A|B)", "(B|A)"},
		{"(A*.B)", "(B|A+.B)"}, {"A+", "(A*.A)"}, {"(A.B?)", "(A|A.B)"}, {"(_*.A)", "(_*._*.A)"},
	}
	form := forms[random.IntN(len(forms))]
	return strings.NewReplacer("A", a, "B", b).Replace(form[0]), strings.NewReplacer("A", a2, "B", b2).Replace(form[1])
}

// Conjunct says that a path leads from one variable to another, each by its number.
type Conjunct struct {
	From, To   int
	Path, Same string // as from RandomPath
}

// RandomConjuncts returns a tree of conjuncts. That at index i leads to the variable i+1.
func RandomConjuncts(random *rand.Rand, count int) []Conjunct {
	body := make([]Conjunct, count)
	for i := range body {
		body[i].From, body[i].To = random.IntN(i+1), i+1
		body[i].Path, body[i].Same = RandomPath(random, random.IntN(3))
	}
	return body
}

// PathQuery writes a regular path query whose head has a random choice of the variables.
func PathQuery(random *rand.Rand, body []Conjunct) string {
	variables := []string{fmt.Sprint("v", body[0].From)}
	var conjuncts []string
	for _, c := range body {
		variables, conjuncts = append(variables, fmt.Sprint("v", c.To)), append(conjuncts, fmt.Sprintf("v%d (%s) v%d", c.From, c.Path, c.To))
	}
	random.Shuffle(len(variables), func(i, j int) { variables[i], variables[j] = variables[j], variables[i] })
	head := variables[:1+random.IntN(min(len(variables), 3))]
	return "q(" + strings.Join(head, ", ") + ") :- " + strings.Join(conjuncts, ", ")
}
