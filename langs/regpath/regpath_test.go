package regpath

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

func envOf(t testing.TB, blockBytes int, documents map[string]string) *langs.Env {
	f := storetest.New(t, blockBytes)
	f.PutAll(documents)
	return &langs.Env{Snapshot: f.Snapshot()}
}

// try returns the rows, with each node written by show.
func try(ctx context.Context, env *langs.Env, text string, options langs.Options, show func(tree.Node) string) (rows []string, err error) {
	query, err := Language{}.Compile(text, options)
	if err != nil {
		return nil, err
	}
	err = langs.Run(ctx, query, env, 0, func(item langs.Item) error {
		var cells []string
		for _, node := range item.(langs.Row).Items {
			cells = append(cells, show(node.(tree.Node)))
		}
		rows = append(rows, strings.Join(cells, "-"))
		return nil
	})
	return rows, err
}

// idOrValue shows an element by its id, if it has one.
func idOrValue(n tree.Node) string {
	for attribute := range n.Attributes() {
		if attribute.Name().Local == "id" {
			return attribute.String()
		}
	}
	return n.String()
}

// expectRows checks each query with and without the indexes, in large blocks and tiny ones.
func expectRows(t *testing.T, documents map[string]string, cases map[string]string) {
	t.Helper()
	for _, blockBytes := range []int{0, 16} {
		env := envOf(t, blockBytes, documents)
		for text, want := range cases {
			for _, noIndex := range []bool{false, true} {
				rows, err := try(t.Context(), env, text, langs.Options{NoIndex: noIndex}, idOrValue)
				if got := strings.Join(rows, " "); got != want || err != nil {
					t.Errorf("%s (blocks of %d, no index %v):\ngot  %s, %v\nwant %s", text, blockBytes, noIndex, got, err, want)
				}
			}
		}
	}
}

func explain(t *testing.T, env *langs.Env, text string) string {
	t.Helper()
	query, err := Language{}.Compile(text, langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plan, err := query.Explain(t.Context(), env)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestSteps(t *testing.T) {
	expectRows(t, map[string]string{
		"/d/islands.xml": `<sea id="s" xmlns:p="urn:p">
			<isle id="a" ferry="b"><name> North
				Rock </name><p:cove id="c1"><cove id="c2"/></p:cove></isle>
			<isle id="b" ferry="c a"><name>Gull</name><a.b id="dot"/></isle>
			<isle id="c" ferry="port.xml#quay nowhere"><name>Seal <i>Bank</i></name></isle>
			<isle id="d" ferry="d"/>
		</sea>`,
		"/d/port.xml": `<port id="p"><quay id="quay" ferry="islands.xml#d"/></port>`,
	}, map[string]string{
		`q(y) :- x (isle) y`:                                         "a b c d",
		`q(y) :- x (isle._) y, y (cove) z`:                           "c1",
		`q(y) :- x (cove+) y`:                                        "c1 c2",
		`q(y) :- x (p:cove) y`:                                       "c1",
		`q(y) :- x (a\.b) y`:                                         "dot",
		`q(y) :- x (quay.@_) y`:                                      "quay islands.xml#d",
		`q(y) :- x (quay.@id.@_) y`:                                  "",
		`q(x) :- x (name."North Rock") y`:                            "a",
		`q(x) :- x (name.("Seal Bank"|'Gull')) y`:                    "b c",
		`q(x) :- x (@ferry."c a") y`:                                 "b",
		`q(x, y) :- x (@ferry.isle) y`:                               "a-b b-a b-c d-d quay-d",
		`q(y) :- x (@id."a") k, x ((@ferry.isle)+) y`:                "a b c",
		`q(y) :- x (@id."a") k, x ((@ferry._)*) y`:                   "a b c d quay",
		`q(x) :- x ((@ferry._)+.@id."quay") y`:                       "a b c",
		`q(y) :- x (port.quay?) y`:                                   "p quay",
		`q(z, y) :- x (sea) y, z (name."Gull") k, y (isle) z`:        "b-s",
		"# a comment\nq(y) :- x (sea) s, s (isle.name.i) y.":         "Bank",
		`q(y, z) :- x (isle) y, y (()) z, z (@ferry.isle.@id."d") k`: "d-d",
	})
}

func TestPaperExample1JoinsTwoConjuncts(t *testing.T) {
	expectRows(t, map[string]string{
		"/d/graph.xml": `<g id="1"><t id="2" c="12"/><t id="3" c="12"/><u id="4" c="14"/><d id="12"/><d id="14"/></g>`,
	}, map[string]string{
		"q(p1, p2) :- p1 (t) p2":               "1-2 1-3",
		"q(p2, p3) :- p2 (@c.d) p3":            "2-12 3-12 4-14",
		"q(p2, p3) :- p1 (t) p2, p2 (@c.d) p3": "2-12 3-12",
	})
}

// staff has the structure of the paper's example 5, in which a person's company has persons.
const staff = `<person age="40"><name><lastname>Oh</lastname></name><position>cook</position>
	<company name="Inn"><name><lastname>Inn</lastname></name><address>Quay</address>%s</company></person>`

func TestPaperExamples5And6FlattenTheStar(t *testing.T) {
	const query = "q(n) :- x (person._*.name) n"
	flat := map[string]string{"/d/staff.xml": fmt.Sprintf(staff, "")}
	if plan := explain(t, envOf(t, 0, flat), query); !strings.Contains(plan, "path index: /person/name | /person/company/name (nodes: 2)") {
		t.Errorf("got\n%s", plan)
	}
	// The paper leaves out the paths that go round the DTD's cycle. The summary has those that exist.
	nested := map[string]string{"/d/staff.xml": fmt.Sprintf(staff, fmt.Sprintf(staff, ""))}
	if plan := explain(t, envOf(t, 0, nested), query); !strings.Contains(plan, "| /person/company/person/name | /person/company/person/company/name (nodes: 4)") {
		t.Errorf("got\n%s", plan)
	}
	expectRows(t, nested, map[string]string{query: "Oh Inn Oh Inn"})
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "want the query's name",
		"q(y) :- x (a/b) y":                     "Steps are joined by a dot",
		"q(y) :- x (a.) y":                      "query:1:14: got ')', want a step",
		`q(y) :- x ("a) y`:                      "no closing quote",
		"q(yy) :- x (a) y":                      "yy is not in the body",
		"q(y, y) :- x (a) y":                    "in the head twice",
		"q(y) :- x (a) y, x (b) y":              "not a tree: two conjuncts lead to y",
		"q(y) :- x (a) y, y (b) x":              "not a tree: this conjunct leads back",
		"q(y) :- x (a) y, u (b) v":              "not a tree: no conjunct leads to u",
		"q(y) :- x (a) y, u (b) v, v (c) u":     "not a tree: a cycle cuts",
		"q(y) :- x ($who) y":                    "--var who=TEXT",
		"q(y) :- x " + strings.Repeat("(", 500): "limit of 100 deep",
		"q(y) :- x (a" + strings.Repeat(".a", 1000) + ") y": "limit of 1000 steps",
	} {
		_, err := Language{}.Compile(text, langs.Options{})
		if _, ok := errors.AsType[*langs.Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func TestVariablesAreOnlyText(t *testing.T) {
	env := envOf(t, 0, map[string]string{"/d/a.xml": `<r><a>"|_</a><a>x</a><a>y</a></r>`})
	env.Variables = map[string][]langs.Item{"v": {langs.Untyped(`"|_`), langs.Untyped("y")}}
	rows, err := try(t.Context(), env, "q(y) :- x (a.$v) y", langs.Options{Variables: []string{"v"}}, idOrValue)
	if got := strings.Join(rows, " "); got != `"|_ y` || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAnUnknownNameIsNoticed(t *testing.T) {
	env, notice := envOf(t, 0, map[string]string{"/d/a.xml": `<r><city/></r>`}), ""
	env.Notice = func(text string) { notice = text }
	if rows, err := try(t.Context(), env, "q(y) :- x (cty) y", langs.Options{}, idOrValue); rows != nil || err != nil || !strings.Contains(notice, "did you mean city?") {
		t.Errorf("got %v, %v and the notice %q", rows, err, notice)
	}
}

// ring returns a document in which each element refers to the next.
func ring(size int) map[string]string {
	var xml strings.Builder
	for i := range size {
		fmt.Fprintf(&xml, `<n id="n%d" next="n%d"><v>%d</v></n>`, i, (i+1)%size, i)
	}
	return map[string]string{"/d/ring.xml": "<r>" + xml.String() + "</r>"}
}

// All pairs of this ring would be 400 million, far past the memory given.
func TestALongCycleNeedsNoPairs(t *testing.T) {
	const size = 20_000
	env := envOf(t, 0, ring(size))
	env.Memory = 16 << 20
	for _, text := range []string{`q(x) :- x ((@next.n)+.v."7") y`, `q(y) :- x (n.(@next.n)+) y`} {
		if rows, err := try(t.Context(), env, text, langs.Options{}, idOrValue); len(rows) != size || err != nil {
			t.Errorf("%s: got %d rows, %v", text, len(rows), err)
		}
	}
}

func TestTheIndexesSkipBlocks(t *testing.T) {
	env := envOf(t, 1024, ring(2000))
	rows, err := try(t.Context(), env, `q(c) :- x (n) c, c (v."1234") k`, langs.Options{}, idOrValue)
	usage, _ := env.Snapshot.Usage()
	if len(rows) != 1 || err != nil || usage.BlocksRead*10 > usage.BlocksTotal {
		t.Errorf("got %v, %v, after %+v", rows, err, usage)
	}
}

func TestLimits(t *testing.T) {
	env := envOf(t, 0, ring(300))
	const square = "q(a, b) :- x (n) a, x (n) b"
	env.Memory = 1 << 20
	if _, err := try(t.Context(), env, square, langs.Options{}, idOrValue); err == nil || !strings.Contains(err.Error(), "memory limit") {
		t.Errorf("in little memory: got %v", err)
	}
	env.Memory = 0
	ctx, cancel := context.WithCancel(t.Context())
	rows, err := try(ctx, env, square, langs.Options{}, func(tree.Node) string { cancel(); return "" })
	if !errors.Is(err, context.Canceled) || len(rows) > 1000 {
		t.Errorf("when cancelled: got %d rows, %v", len(rows), err)
	}
}

func FuzzQuery(f *testing.F) {
	env := envOf(f, 32, ring(4))
	f.Add(`q(a, b) :- x (_*.n) a, a ((@next._)+.v?|"1") b`)
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Count(text, ",") > 6 {
			t.Skip("the answer may be huge")
		}
		joined, err := try(t.Context(), env, text, langs.Options{}, address)
		walked, walkErr := try(t.Context(), env, text, langs.Options{NoIndex: true}, address)
		if fmt.Sprint(joined, err) != fmt.Sprint(walked, walkErr) {
			t.Errorf("got %v, %v; a walk gives %v, %v", joined, err, walked, walkErr)
		}
	})
}
