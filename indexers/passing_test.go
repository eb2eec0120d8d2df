package indexers_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// logbook is long enough to have stretches that are far from any change.
func logbook(random *rand.Rand) []string {
	lines := []string{"<log xmlns:p='urn:a'>"}
	for size := 0; size < 2<<20; {
		first := len(lines)
		lines = append(lines, "<day>")
		for range []int{2, 40, 3000}[random.IntN(3)] {
			lines = append(lines, logEntry(random))
		}
		lines = append(lines, "</day>")
		size += len(strings.Join(lines[first:], ""))
	}
	return append(lines, "</log>")
}

func logEntry(random *rand.Rand) string {
	words := strings.Repeat("tide ", random.IntN(60))
	return fmt.Sprintf([]string{
		"<entry id='e%d'><p:note>%s</p:note></entry>\r\n", "<mark n='%d' at='%s'/>", "<!--%d %s-->", "<?page %d %s?>\n",
		"<entry xmlns:p='urn:%d'><p:note>&amp;%s<b/><b/></p:note></entry><![CDATA[]]>", "<list><one>%d</one>%s</list>",
	}[random.IntN(6)], random.Int(), words)
}

// changed makes a change between the root's tags that leaves the lines well-formed.
func changed(random *rand.Rand, lines []string) []string {
	lines = slices.Clone(lines)
	at := 1 + random.IntN(len(lines)-2)
	day := slices.Index(lines[at:], "</day>") + at
	switch random.IntN(6) {
	case 0:
		return slices.Insert(lines, len(lines)-1, "<day>", logEntry(random), "</day>")
	case 1:
		return slices.Insert(lines, day, "loose text")
	case 2:
		return slices.Insert(lines, day, "</day>", "<day xmlns:p='urn:b'>", "<one/>")
	case 3:
		if strings.HasPrefix(lines[at], "<day") {
			at++
		}
		return slices.Delete(lines, at, day)
	case 4:
		return slices.Insert(lines, day+1, lines[1:slices.Index(lines, "</day>")+1]...)
	}
	return slices.Insert(lines, at, logEntry(random))
}

// shapeOf is all that indexing a document yields, apart from the numbers of its blocks and paths.
func shapeOf(snapshot *store.Snapshot, path string) (shape []any) {
	document := must(snapshot.Document(path))
	for _, p := range must(snapshot.Summary()).Paths {
		if p != nil && p.Count > 0 {
			shape = append(shape, fmt.Sprint(p, p.Name, p.Name.Space, p.Count, p.Bytes, p.Repeats))
		}
	}
	slices.SortFunc(shape, func(a, b any) int { return strings.Compare(a.(string), b.(string)) })
	for number, entry := range document.Outline.Blocks {
		first := document.Node(tree.Pos{Block: int32(number)})
		label, location := first.Address()
		entry.ID, entry.Tallies = 0, nil
		shape = append(shape, fmt.Sprint(entry, label, location, first.Name().Space))
	}
	for _, span := range document.Outline.Spans {
		span.Path = 0
		shape = append(shape, span)
	}
	return append(shape, must(snapshot.File(path)).Warnings)
}

// update indexes a new version, and compares the store with one that has had no other.
func update(t *testing.T, f *storetest.Fixture, source indexers.Source) indexers.Outcome {
	t.Helper()
	fresh := storetest.New(t, 4000)
	defer fresh.Close()
	outcome, first := f.Index(source)[source.Path], fresh.Index(source)[source.Path]
	if outcome.Failure != nil || first.Failure != nil {
		if !reflect.DeepEqual(outcome.Failure, first.Failure) {
			t.Fatalf("got the failure %v, want %v", outcome.Failure, first.Failure)
		}
		return outcome
	}
	got, want := shapeOf(f.Snapshot(), source.Path), shapeOf(fresh.Snapshot(), source.Path)
	for i := range want {
		if i == len(got) || !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("got %v, want %v", got[min(i, len(got)-1)], want[i])
		}
	}
	if original(t, f.Snapshot(), source.Path) != original(t, fresh.Snapshot(), source.Path) {
		t.Fatal("got other bytes")
	}
	return outcome
}

func TestPassingOverUnchangedTextChangesNothing(t *testing.T) {
	const prolog = "<!DOCTYPE log [<!ATTLIST mark kind CDATA 'buoy'>]>\n"
	random, f := rand.New(rand.NewPCG(5, 0)), storetest.New(t, 4000)
	lines := logbook(random)
	f.Put("/log.xml", prolog+strings.Join(lines, ""))
	blocks, passed := 0, 0
	for range rounds(12) {
		lines = changed(random, lines)
		outcome := update(t, f, storetest.Source("/log.xml", prolog+strings.Join(lines, "")))
		if outcome.Failure != nil {
			t.Fatal(outcome.Failure)
		}
		blocks, passed = blocks+outcome.Blocks, passed+outcome.Passed
	}
	if passed < blocks/4 {
		t.Errorf("only %d of %d blocks were passed over", passed, blocks)
	}
}

func rounds(all int) int {
	if testing.Short() {
		return 2
	}
	return all
}

func TestTextIsPassedOverOnlyWhereItMeansTheSame(t *testing.T) {
	rows := func(middle string) string {
		list := records(30_000)
		list[15_000] = middle
		return strings.Join(list, "")
	}
	plain, model := rows(""), "<!DOCTYPE t [<!ELEMENT list (one*)>]>"
	for name, c := range map[string]struct {
		before, after string
		passes        bool
	}{
		"an attribute of the root": {"<t at='1'>" + plain + "</t>", "<t at='22'>" + plain + "</t>", true},
		"what may repeat":          {model + "<t>" + rows("<list><one/></list>") + "</t>", model + "<t> " + rows("<list><one/></list>") + "</t>", true},
		"a flaw at the end":        {"<t>" + plain + "</t>", "<t>" + plain + "</u>", false},
		"the root's name":          {"<t>" + plain + "</t>", "<u>" + plain + "</u>", false},
		"a prefix's namespace":     {"<t xmlns:p='urn:a'>" + rows("<p:a/>") + "</t>", "<t xmlns:p='urn:b'>" + rows("<p:a/>") + "</t>", false},
		"an entity's text":         {"<!DOCTYPE t [<!ENTITY e 'a'>]><t>" + rows("&e;") + "</t>", "<!DOCTYPE t [<!ENTITY e 'bb'>]><t>" + rows("&e;") + "</t>", false},
		"an entity with markup":    {"<!DOCTYPE t [<!ENTITY e '<a/>'>]><t>" + rows("&e;") + "</t>", "<!DOCTYPE t [<!ENTITY e '<a/>'>]><t> " + rows("&e;") + "</t>", false},
		"a repair":                 {"<!DOCTYPE t SYSTEM 'x'><t>" + rows("&nbsp;") + "</t>", "<!DOCTYPE t SYSTEM 'x'><t>\n" + rows("&nbsp;") + "</t>", true},
	} {
		t.Run(name, func(t *testing.T) {
			f := storetest.New(t, 4000)
			f.Put("/t.xml", c.before)
			if outcome := update(t, f, storetest.Source("/t.xml", c.after)); outcome.Passed > 0 != c.passes {
				t.Errorf("got %+v", outcome)
			}
		})
	}
	t.Run("an external DTD", func(t *testing.T) {
		f, folder := storetest.New(t, 4000), t.TempDir()
		source := storetest.Source(filepath.Join(folder, "t.xml"), "<!DOCTYPE t SYSTEM 't.dtd'><t>"+rows("&e;")+"</t>")
		for i, text := range []string{"a", "bb", "bb"} {
			if err := os.WriteFile(filepath.Join(folder, "t.dtd"), []byte("<!ENTITY e '"+text+"'>"), 0o600); err != nil {
				t.Fatal(err)
			}
			source.Scan.Resolver = xmlscan.NewFolderResolver(folder, nil)
			if outcome := update(t, f, source); outcome.Passed > 0 != (i == 2) {
				t.Errorf("version %d: got %+v", i, outcome)
			}
		}
	})
}

func TestAGrowingLogIsParsedOnlyAtItsEnds(t *testing.T) {
	const header = "<?xml version='1.0'?>\n<!DOCTYPE e [<!ATTLIST e k %s 'v'>]>\n"
	filler := strings.Repeat("tide ", 100)
	for name, c := range map[string]struct {
		record  func(n int) string
		recover bool
	}{
		"repaired records": {func(n int) string { return fmt.Sprintf("<log4j:e n='%d'>\x1b[0m R&D %s</log4j:e>\n", n, filler) }, false},
		"whole documents": {func(n int) string {
			return fmt.Sprintf(header+"<e>%d %s</e>\n", []string{"ID", "CDATA"}[n/1000%2], n, filler)
		}, false},
		"lines of text": {func(n int) string { return fmt.Sprintf("10:%d got <e><n>%s</e>\n", n, filler) }, true},
	} {
		t.Run(name, func(t *testing.T) {
			log := func(records int) indexers.Source {
				var text strings.Builder
				for n := range records {
					text.WriteString(c.record(n))
				}
				source := storetest.Source("/log.xml", text.String())
				source.Scan.Recover = c.recover
				return source
			}
			f := storetest.New(t, 4000)
			f.Index(log(4000))
			if outcome := update(t, f, log(4010)); outcome.Failure != nil || outcome.Passed < outcome.Blocks/3 {
				t.Errorf("%d of %d blocks were passed over, with the failure %v", outcome.Passed, outcome.Blocks, outcome.Failure)
			}
		})
	}
}
