package views

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"xmledge/store"
)

// A shop is a document as a list of lines, most of which can be changed, dropped or copied alone.
type shop struct {
	*rand.Rand
	lines []string
}

func newShop(random *rand.Rand) *shop {
	s := &shop{Rand: random, lines: []string{`<shop id="1" made="2" xmlns:p="urn:1">`, `<head><site>1</site><note>2</note></head>`}}
	for range 4 {
		s.lines = append(s.lines, fmt.Sprintf(`<order id="%d" xml:lang="en-1">`, s.IntN(9)))
		for range 4 + s.IntN(14) {
			s.lines = append(s.lines, s.record())
		}
		s.lines = append(s.lines, `</order>`)
	}
	s.lines = append(s.lines, `</shop>`)
	return s
}

func (s *shop) record() string {
	kinds := []string{`<line id="#"><qty>#</qty><p:tag>#</p:tag></line>`, `<line><qty>#</qty><line><qty>#</qty></line></line>`, `<name>#</name>`, `<who><name>#</name></who>`}
	return regexp.MustCompile("#").ReplaceAllStringFunc(kinds[max(s.IntN(8)-4, 0)], func(string) string { return fmt.Sprint(s.IntN(90)) })
}

func (s *shop) change() {
	i := s.IntN(len(s.lines))
	isRecord := strings.Contains(s.lines[i][1:], "</")
	switch to := 1 + s.IntN(len(s.lines)-1); s.IntN(7) {
	case 0:
		for range 1 + s.IntN(3)*s.IntN(20) {
			s.lines = slices.Insert(s.lines, to, s.record())
		}
	case 1, 2:
		if line := s.lines[i]; isRecord {
			if s.lines = slices.Delete(s.lines, i, i+1); s.IntN(3) > 0 {
				s.lines = slices.Insert(s.lines, min(to, len(s.lines)-1), line)
			}
		}
	default:
		if numbers := regexp.MustCompile(`\d+`).FindAllStringIndex(s.lines[i], -1); numbers != nil {
			at := numbers[s.IntN(len(numbers))]
			s.lines[i] = s.lines[i][:at[0]] + fmt.Sprint(s.IntN(100)) + s.lines[i][at[1]:]
		}
	}
}

func TestRedoingPartsEqualsMakingAfresh(t *testing.T) {
	rows := []string{
		"//line", "/shop/order/line[qty > 40]", "//line[last()]", "//order", "//qty/text()", "//@id", "//line | //name", "//order[@id > 3]//line", "/",
		"for $l in //line where $l/@id return $l", "for $l in //line order by string($l) return $l", "(//name, //line)", "//line[20 idiv (@id - 7)]",
		"shop//line[../@id > 3]", "//order/*[p:tag > /shop/head/site]", "//line[../name = qty or not(../who)]", "//line[20 idiv (@id - 7) > 0]", "//line[count(//name) mod 2 = 0]",
	}
	columns := []string{
		"@id", "qty", "p:tag", "string()", "serialize(.)", "../@id", "../name", "../who/name", "/shop/head/site", "count(../line)", "ancestor::*/@id",
		"(../name | qty)", "ancestor::*/name[last()]", "preceding-sibling::name[1]", "following-sibling::*[1]/qty", "../who//name", "lang('en-1')",
		"sum(../line/qty)", "for $a in ancestor::order return $a/who/../@id", "root()/*/@made", "serialize(../who[1])", "<x>{../name[1]}</x>",
		"string-length(..)", "preceding::name[1]", "path()", "count(//line)", "qty[1]/following-sibling::*/../../@id", "if (@id = 13) then error() else 1",
	}
	for seed := range uint64(len(columns)) {
		f, random := newFixture(t, []int{24, 24, 150}[seed%3]), rand.New(rand.NewPCG(seed, 15))
		s, definitions := newShop(random), make([]store.ViewDefinition, 2)
		f.PutAll(map[string]string{"/a.xml": strings.Join(s.lines, ""), "/b.xml": `<shop><line id="1"/></shop>`})
		for i := range definitions {
			rowsOf := rows[min(i, 1)*random.IntN(len(rows))]
			definitions[i] = table(fmt.Sprint("kept", i), rowsOf, "a:text="+columns[seed], "b:text="+columns[random.IntN(1+i*20)])
			f.add(definitions[i])
		}
		for round := range 8 {
			s.change()
			f.Put("/a.xml", strings.Join(s.lines, ""))
			if round == 3 {
				f.Put("/b.xml", strings.Repeat("<line>", round)+strings.Repeat("</line>", round))
			}
			f.update()
			for _, d := range definitions {
				if f.expectAsIfWhole(d); t.Failed() {
					t.Fatalf("seed %d, round %d", seed, round)
				}
			}
		}
		f.Close()
	}
}

// expectAsIfWhole compares a view with a new one of a plugin, which is never kept by parts.
func (f *fixture) expectAsIfWhole(d store.ViewDefinition) {
	f.t.Helper()
	got, rows, err := f.read(d.Name)
	f.must(err)
	_, whole := f.offer(d, func(string) {})
	whole.Name = "whole"
	f.add(whole)
	if want := f.expect("whole", rows); !slices.Equal(got.Failed, want.Failed) || f.t.Failed() {
		f.t.Errorf("%s %q: failed on %v, want %v", d.Text, d.Expressions, got.Failed, want.Failed)
	}
}

func TestAChangeReachesRowsFarFromIt(t *testing.T) {
	document := `<log xmlns:p="urn:1" site="a"><from>3</from>` + numbered(0, 100) + `<mark>m</mark>` + numbered(100, 300) + `</log>`
	for _, c := range []struct {
		rows, column string
		changes      []string // each old text, and then its new one
	}{
		{"//r", "preceding-sibling::mark", []string{"<mark>m</mark>", "", "<r><n>200<", "<mark>m</mark><r><n>200<"}},
		{"//r", "../mark | n", []string{"<mark>m</mark>", "", "</log>", "<mark>m</mark></log>"}},
		{"//r", "serialize(.)", []string{"urn:1", "urn:2"}},
		{"//r[../@site = 'a']", "n", []string{`"a"`, `"b"`}},
		{"//r[n > /log/from * 50]", "n", []string{"<from>3", "<from>2"}},
		{"/log[@site = 'a']/r", "n", []string{`"a"`, `"b"`}},
		{"//r[position() mod 2 = 0]", "n", []string{"<from>", "<r/><from>"}},
		{"//r[n > 5]", "n", []string{">200<", ">n/a<"}},
		{"/log", "sum(r/n)", []string{">200<", ">201<"}},
	} {
		f, d := newFixture(t, 100), table("v", c.rows, "a="+c.column)
		f.Put("/a.xml", document)
		f.add(d)
		f.Put("/a.xml", strings.NewReplacer(c.changes...).Replace(document))
		f.update()
		f.expectAsIfWhole(d)
		f.Close()
	}
}

// redone returns how many rows an update makes.
func (f *fixture) redone(name string) int64 {
	made := func() int64 {
		stored, err := f.Snapshot().Views()
		f.must(err)
		v, err := find(stored, name)
		f.must(err)
		t, err := readTally(f.Snapshot(), v)
		f.must(err)
		return t.Columns[0].Numbers
	}
	before := made()
	f.update()
	return made() - before
}

func numbered(from, to int) (text string) {
	for n := from; n < to; n++ {
		text += fmt.Sprintf("<r><n>%d</n></r>", n)
	}
	return text
}

func TestAChangeRedoesOnlyTheRowsThatCanReadIt(t *testing.T) {
	const rows = 600
	document := `<log made="1" site="a"><head><by>x</by><size>9</size></head>` + numbered(0, rows) + `</log>`
	for _, c := range []struct {
		column, old, new string
		all              bool
	}{
		{"n", ">300<", ">3000<", false},
		{"../@site", ">0<", ">7<", false},
		{"../@site", `made="1"`, `made="2"`, false},
		{"../@site", `site="a"`, `site="b"`, true},
		{"/log/head/by", "<size>9", "<size>10", false},
		{"/log/head/by", "<by>x", "<by>y", true},
		{"../head/by", "</head>", "</head>" + numbered(1000, 1020), false},
		{"../head/by", "</log>", numbered(1000, 1020) + "</log>", false},
		{"count(preceding-sibling::r[1])", ">300<", ">3000<", false},
		{"preceding::n[1]", ">300<", ">3000<", true},
	} {
		f := newFixture(t, 200)
		f.Put("/a.xml", document)
		f.add(table("v", "//r[n >= 0]", "n=n", "other="+c.column))
		f.Put("/a.xml", strings.Replace(document, c.old, c.new, 1))
		if got := f.redone("v"); c.all && got < rows || !c.all && got > rows/8 {
			t.Errorf("%+v: %d rows were made again", c, got)
		}
		f.Close()
	}
}

func TestRowsStayInOrderAsAFileGrowsAtOnePlace(t *testing.T) {
	for _, atTop := range []bool{true, false} {
		f, total := newFixture(t, 100), int64(0)
		f.Put("/a.xml", "<log>"+numbered(1000, 1100)+"</log>")
		f.add(table("v", "//r", "n=n"))
		f.Put("/b.xml", "<r><n>5000</n></r>")
		for grown := 15; grown <= 600; grown += 15 {
			from, to := 1000, 1100+grown
			if atTop {
				from, to = 1000-grown, 1100
			}
			f.Put("/a.xml", "<log>"+numbered(from, to)+"</log>")
			total += f.redone("v")
			f.expectSQL("SELECT count(*), sum(n <= before) FROM (SELECT n, lag(n) OVER (ORDER BY _file, _rowid_) AS before FROM view_v)", fmt.Sprint(to-from+1, ",0"))
		}
		if refills := int64(40 * 400); total > refills/3 {
			t.Errorf("at the top: %v: %d rows were made, and refilling would make %d", atTop, total, refills)
		}
	}
}

func TestPartsOutlastAWiderType(t *testing.T) {
	f := newFixture(t, 100)
	put := func(value string) {
		f.Put("/a.xml", "<log>"+numbered(0, 50)+"<r><n>"+value+"</n></r>"+numbered(51, 100)+"</log>")
		f.update()
	}
	put("50")
	f.add(table("v", "//r", "n=n"))
	for _, c := range [][2]string{{"50.5", "real"}, {"7.25", "real"}, {"n/a", "text"}, {"8", "text"}} {
		put(c[0])
		f.expectSQL("SELECT count(*), count(DISTINCT typeof(n)), max(typeof(n)), (SELECT n FROM view_v LIMIT 1 OFFSET 50) FROM view_v", "100,1,"+c[1]+","+c[0])
	}
}
