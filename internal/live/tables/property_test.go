package tables

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/langs"
)

// A generator makes records in which every value is a word or number that occurs nowhere else.
type generator struct {
	*rand.Rand
	last int
}

func (g *generator) value(numeric bool) string {
	if g.last++; numeric {
		return fmt.Sprint(1_000_000 + g.last)
	}
	return fmt.Sprintf("w%d", g.last)
}

// element adds its values to a list. Those in attributes inside mixed content are not in any table, so it makes none.
func (g *generator) element(out *strings.Builder, depth int, values *[]string) {
	value := func(numeric bool) string {
		*values = append(*values, g.value(numeric))
		return (*values)[len(*values)-1]
	}
	switch kind := g.IntN(10); {
	case kind == 0:
		fmt.Fprintf(out, `<tag k="k%d" v="%s"/>`, g.IntN(40), value(true))
	case kind == 1:
		fmt.Fprintf(out, "<p>%s <b>%s</b> %s</p>", value(false), value(false), value(false))
	case kind < 5 || depth == 0:
		name := []string{"n", "t", "x:t", "y:t"}[g.IntN(4)]
		fmt.Fprintf(out, "<%s>%s</%[1]s>", name, value(name == "n"))
	default:
		name := []string{"a", "b", "c", "x:a"}[g.IntN(4)]
		out.WriteString("<" + name)
		for _, attribute := range []string{"id", "t", "x:t"} {
			if g.IntN(3) == 0 {
				fmt.Fprintf(out, ` %s="%s"`, attribute, value(attribute == "id"))
			}
		}
		out.WriteString(">")
		for range g.IntN(4) {
			g.element(out, depth-1, values)
		}
		out.WriteString("\n</" + name + ">")
	}
}

func (g *generator) document() (xml string, values []string) {
	var out strings.Builder
	root := []string{"r", "r", "a"}[g.IntN(3)]
	fmt.Fprintf(&out, `<%s xmlns:x="x" xmlns:y="%s">`, root, []string{"x", "y"}[g.IntN(2)])
	for range g.IntN(6) {
		g.element(&out, 4, &values)
	}
	return out.String() + "</" + root + ">", values
}

// exported returns the words of all cells, and each row with its table's path and its cells by path.
func exported(t *testing.T, fixture *storetest.Fixture, noIndex bool) (words, rows []string) {
	selections, err := Open(t.Context(), &langs.Env{Snapshot: fixture.Snapshot()}, noIndex).Select(nil, Options{Keys: true})
	check(t, err)
	tableOf, parents := map[string]*Table{}, map[string]*Table{}
	for _, s := range selections {
		count := int64(0)
		check(t, s.Each(func(cells []langs.Item) error {
			if count++; tableOf[cells[0].String()] != nil {
				t.Errorf("two rows have the ID %s", cells[0])
			}
			if tableOf[cells[0].String()] = s.Table; cells[1] != nil {
				parents[cells[1].String()] = s.Table
			}
			var row []string
			for i, cell := range cells[keyCount:] {
				if cell != nil {
					words = append(words, strings.FieldsFunc(cell.String(), func(r rune) bool { return r <= ' ' || r == ';' })...)
					row = append(row, fmt.Sprint(s.Columns[keyCount+i].Format, cell))
				}
			}
			slices.Sort(row)
			rows = append(rows, fmt.Sprint(cells[:keyCount], row))
			return nil
		}))
		if count != s.Table.Rows {
			t.Errorf("%s is listed with %d rows, and has %d", s.Table.Path, s.Table.Rows, count)
		}
	}
	for id, child := range parents {
		if !slices.Contains(child.Parents, tableOf[id]) {
			t.Errorf("a row of %s has the parent %s, which is in none of its parent tables", child.Path, id)
		}
	}
	return slices.Sorted(slices.Values(words)), slices.Sorted(slices.Values(rows))
}

func TestAllTablesHoldEachValueOnceHoweverTheFilesCameAndWent(t *testing.T) {
	for seed := range uint64(60) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 7))}
		blockBytes := []int{60, 300, 32 << 10}[g.IntN(3)]
		worn, documents, values := storetest.New(t, blockBytes), map[string]string{}, map[string][]string{}
		for range 8 {
			if name := fmt.Sprintf("/d/%d.xml", g.IntN(4)); g.IntN(4) == 0 {
				worn.Remove(name)
				delete(documents, name)
				delete(values, name)
			} else {
				documents[name], values[name] = g.document()
				worn.Put(name, documents[name])
			}
		}
		want := slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(values))...)))
		words, rows := exported(t, worn, false)
		if !slices.Equal(words, want) {
			t.Fatalf("seed %d:\n got %v\nwant %v\nfrom %v", seed, words, want, documents)
		}
		fresh := storetest.New(t, blockBytes)
		fresh.PutAll(documents)
		if _, again := exported(t, fresh, true); !slices.Equal(rows, again) {
			t.Fatalf("seed %d: the rows are\n%v\nbut in a new store and without the index\n%v\nfrom %v", seed, rows, again, documents)
		}
		worn.Close()
		fresh.Close()
	}
}
