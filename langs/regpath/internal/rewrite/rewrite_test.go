package rewrite

import (
	"slices"
	"strings"
	"testing"

	"xmledge/langs/regpath/internal/syntax"
)

func parse(t *testing.T, text string) *syntax.Query {
	t.Helper()
	query, err := syntax.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return query
}

// names writes each mapping as the query's variables, in the order of the view's.
func names(mappings []Mapping) (all []string) {
	for _, mapping := range mappings {
		var images []string
		for _, v := range mapping {
			images = append(images, v.Name)
		}
		all = append(all, strings.Join(images, " "))
	}
	return all
}

// The query and the view of the paper's examples 2 to 4.
const (
	paperQuery = "q(p5) :- p0 (a|b) p1, p1 (c.(d|e)) p2, p1 (c.(d.c)*) p3, p3 (g|h) p4, p3 (g) p5"
	paperView  = "v(q0, q1, q2) :- q0 (c.d|c.e) q1, q0 ((c.d)*.c) q2"
)

func TestPaperExample2ShapeLeavesFourMappings(t *testing.T) {
	s := newSearch(parse(t, paperView), parse(t, paperQuery))
	got := names(s.mappings(func(_, _ *syntax.Variable) bool { return true }))
	if want := []string{"p1 p2 p3", "p1 p3 p2", "p3 p4 p5", "p3 p5 p4"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPaperExample3SampleWordsLeaveOne(t *testing.T) {
	s := newSearch(parse(t, paperView), parse(t, paperQuery))
	if got := names(s.mappings(s.sampled)); !slices.Equal(got, []string{"p1 p2 p3"}) {
		t.Errorf("got %q", got)
	}
}

func TestPaperExample4EquivalenceConfirmsIt(t *testing.T) {
	if got := names(Mappings(parse(t, paperView), parse(t, paperQuery))); !slices.Equal(got, []string{"p1 p2 p3"}) {
		t.Errorf("got %q", got)
	}
}

func TestASampleWordIsNotEnough(t *testing.T) {
	view, query := parse(t, "v(x, y) :- x (a|b) y"), parse(t, "q(x, y) :- x (a|c) y")
	s := newSearch(view, query)
	if sampled, final := s.mappings(s.sampled), Mappings(view, query); len(sampled) != 1 || len(final) != 0 {
		t.Errorf("got %d after sampling and %d at the end, want 1 and 0", len(sampled), len(final))
	}
}

func TestOnlyEqualLanguagesMap(t *testing.T) {
	for _, c := range []struct {
		view, query string
		equal       bool
	}{
		{"c.d|c.e", "c.(d|e)", true},
		{"(a|b)*", "(a*.b*)*", true},
		{"a+", "a.a*", true},
		{"a?", "a|()", true},
		{"_|a", "_", true},
		{"p:a|a", "a", true},
		{`@_|@k."x"`, `@k."x"?|@_`, true},
		{"a*", "a+", false},
		{"a|b", "_", false},
		{"p:a", "a", false},
		{"@a", "a", false},
		{`a."x"`, `a."y"`, false},
		{`"a"`, "a", false},
		{"(a.a)*", "a*", false},
	} {
		for _, pair := range [][2]string{{c.view, c.query}, {c.query, c.view}} {
			got := Mappings(parse(t, "v(x, y) :- x ("+pair[0]+") y"), parse(t, "q(x, y) :- x ("+pair[1]+") y"))
			if (len(got) == 1) != c.equal {
				t.Errorf("%s into %s: got %d mappings", pair[0], pair[1], len(got))
			}
		}
	}
}

func TestLeadingDescentMattersOnlyIfTheStartDoes(t *testing.T) {
	view := parse(t, "v(y) :- x (a) y")
	if got := Mappings(view, parse(t, "q(y) :- x (_*.a) y")); len(got) != 1 {
		t.Errorf("with the start hidden: got %d mappings", len(got))
	}
	if got := Mappings(view, parse(t, "q(x, y) :- x (_*.a) y")); len(got) != 0 {
		t.Errorf("with the start in the head: got %d mappings", len(got))
	}
}

func TestWorkIsBounded(t *testing.T) {
	// To be made deterministic, these need a state for each way to end in n letters.
	for n, want := range map[int]int{3: 1, 40: 0} {
		view := parse(t, "v(x, y) :- x ((a|b)*.a"+strings.Repeat(".(a|b)", n)+") y")
		query := parse(t, "q(x, y) :- x ((b|a)*.a"+strings.Repeat(".(b|a)", n)+") y")
		if got := len(Mappings(view, query)); got != want {
			t.Errorf("with %d letters: got %d mappings, want %d", n, got, want)
		}
	}
	// There are 20! ways to map this into itself.
	star := "q(x) :- x (a) y"
	for i := range 19 {
		star += ", x (a) y" + strings.Repeat("y", i+1)
	}
	if got := len(Mappings(parse(t, star), parse(t, star))); got == 0 || got > maxWork {
		t.Errorf("got %d mappings", got)
	}
}
