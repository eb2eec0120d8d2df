package engine

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"xmledge/internal/ingest/history"
	"xmledge/internal/ingest/mirror"
	"xmledge/internal/storetest"
	"xmledge/store"
)

// A pastSite is a folder whose settings keep its past.
type pastSite struct {
	*Engine
	t      *testing.T
	folder string
}

func newPastSite(t *testing.T, options string) pastSite {
	folder, err := filepath.EvalSymlinks(t.TempDir())
	e, _ := openWithSettings(t, Options{}, fmt.Sprintf("[[folder]]\npath = %q\n%s", folder, options))
	s := pastSite{e, t, folder}
	s.check(err)
	return s
}

func (s pastSite) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s pastSite) path(name string) string { return filepath.Join(s.folder, name) }

// put writes a file, or with no content removes it, and indexes the folder.
func (s pastSite) put(name, content string) {
	s.t.Helper()
	if content == "" {
		s.check(os.Remove(s.path(name)))
	} else {
		s.check(os.WriteFile(s.path(name), []byte(content), 0o600))
	}
	_, err := s.Documents.Index(s.t.Context(), []string{s.folder}, mirror.Observer{})
	s.check(err)
}

// contents returns the bytes of each kept version, and "" for a deletion.
func (s pastSite) contents(name string) (all []string) {
	s.t.Helper()
	log, err := s.History.Log(s.path(name))
	if !errors.Is(err, history.ErrNotKept) {
		s.check(err)
	}
	for _, v := range log {
		var content strings.Builder
		if !v.Deleted {
			s.check(s.History.Write(&content, v))
		}
		all = append(all, content.String())
	}
	return all
}

func (s pastSite) expectSound() {
	s.t.Helper()
	s.check(s.Upkeep.Check(s.t.Context(), func(problem string) { s.t.Fatal(problem) }))
}

func (s pastSite) expectAnswer(r Request, want string) {
	s.t.Helper()
	if got, err := answerTo(s.t.Context(), s.Engine, r); got != want || err != nil {
		s.t.Errorf("%s: got %q, %v; want %q", r.Text, got, err, want)
	}
}

func (s pastSite) bytesInUse() (used int64) {
	s.check(s.Documents.Modify(s.t.Context(), func(w *store.Writer) (err error) {
		used, err = w.BytesInUse()
		return err
	}))
	return used
}

// ledger has a few blocks, and differs from another of its length in one record.
func ledger(records, changed, value int) string {
	var text strings.Builder
	for i := range records {
		if fmt.Fprintf(&text, `<entry id="e%d"><memo>%x</memo>`, i, rand.New(rand.NewPCG(uint64(i), 0)).Uint64()); i == changed {
			fmt.Fprintf(&text, "<value>%d</value>", value)
		}
		text.WriteString("</entry>\n")
	}
	return "<ledger>\n" + text.String() + "</ledger>"
}

func TestEveryKeptVersionComesBackExactly(t *testing.T) {
	for seed, most := range []int{1000, 3} {
		s, random := newPastSite(t, fmt.Sprint("history = ", most)), rand.New(rand.NewPCG(uint64(seed), 1))
		names, model, present := []string{"a.xml", "b.xml", "c.xml.gz"}, map[string][]string{}, map[string]string{}
		note := func(name, content string) {
			if content != present[name] {
				model[name], present[name] = append(model[name], content), content
			}
			for count, i := 0, len(model[name])-1; i >= 0 && count < most; i-- {
				if count += min(1, len(model[name][i])); count == most {
					model[name] = model[name][i:]
				}
			}
		}
		for step := range 30 {
			name := names[random.IntN(len(names))]
			content := ledger(2000, random.IntN(2000), step)
			switch choice := random.IntN(10); {
			case choice < 2 && present[name] != "":
				content = ""
			case choice < 4 && present["a.xml"] != "":
				s.check(os.Rename(s.path("a.xml"), s.path("b.xml")))
				name, content = "b.xml", present["a.xml"]
				note("a.xml", "")
			case name == "c.xml.gz":
				content = storetest.Gzip(content)
			case choice < 6:
				content = storetest.RandomDocument(random)
			}
			s.put(name, content)
			note(name, content)
			if step%10 == 9 {
				s.check(s.Upkeep.Compact(t.Context()))
				s.expectSound()
			}
		}
		for name, want := range model {
			if got := s.contents(name); !slices.Equal(got, want) {
				t.Fatalf("at most %d: the %d versions of %s are not the %d that were written", most, len(got), name, len(want))
			}
		}
		_, err := s.Documents.Forget(t.Context(), s.folder)
		s.check(err)
		if s.expectSound(); s.contents("b.xml") != nil {
			t.Error("versions outlived forget")
		}
	}
}

func TestVersionsAndThePresentInOneQuery(t *testing.T) {
	s := newPastSite(t, "history = true")
	for value := 1; value <= 11; value++ {
		s.put("a.xml", ledger(1500, 100*value, value))
	}
	for text, want := range map[string]string{
		`versions("a.xml")//value`:                                                               "1 2 3 4 5 6 7 8 9 10 11",
		`(reverse(versions())//value)[position() > 9]/version()`:                                 "10 11",
		`count(versions() | versions("a.xml") | /)`:                                              "12",
		`version(//value)`:                                                                       "11",
		`let $now := //value return versions()//entry[value = $now - 1]/@id`:                     "e1000",
		`versions()[2]//entry[@id = "e200"]/@id=>entry/value`:                                    "2",
		`search("3", versions()[3])`:                                                             "3",
		`version-time(versions()[1]) < version-time(/)`:                                          "true",
		`for $e in versions()//entry group by $id := $e/@id where $e/value = 7 return count($e)`: "11",
	} {
		s.expectAnswer(Request{Text: text}, want)
	}
	log, err := s.History.Log(s.path("a.xml"))
	s.check(err)
	s.expectAnswer(Request{Text: "//value", At: log[4].Time}, "5")
	s.expectAnswer(Request{Text: "//value", At: log[4].Time.Add(-time.Nanosecond)}, "4")
	if _, err := answerTo(t.Context(), s.Engine, Request{Text: "1", At: log[0].Time.Add(-time.Second)}); !errors.Is(err, history.ErrNotKept) {
		t.Errorf("before the oldest version: got %v", err)
	}
}

func TestThePastSaysWhatItDoesNotKnow(t *testing.T) {
	s := newPastSite(t, "history = 2")
	other := filepath.Join(t.TempDir(), "other.xml")
	s.check(os.WriteFile(other, []byte("<a>other</a>"), 0o600))
	_, err := s.Documents.Index(t.Context(), []string{other}, mirror.Observer{})
	s.check(err)
	s.put("a.xml", "<a>1</a>")
	log, err := s.History.Log(s.path("a.xml"))
	s.check(err)
	before := log[0].Time.Add(-time.Millisecond)
	s.put("a.xml", "<a>2</a>")
	notices := ""
	s.expectAnswer(Request{Text: "/a", At: log[0].Time, Notice: func(text string) { notices += text }}, "1")
	if !strings.Contains(notices, "other.xml") {
		t.Errorf("a file without history is left out with the notices %q", notices)
	}
	s.put("a.xml", "<a>3</a>")
	for _, at := range []time.Time{before, log[0].Time} {
		if _, err := answerTo(t.Context(), s.Engine, Request{Text: "/a", At: at}); !errors.Is(err, history.ErrNotKept) {
			t.Errorf("at a time whose version has been dropped, got %v", err)
		}
	}
}

func TestRetention(t *testing.T) {
	t.Run("age", func(t *testing.T) {
		s := newPastSite(t, `history = "1ns"`)
		s.put("a.xml", "<a>1</a>")
		s.put("b.xml", "<b/>")
		s.put("a.xml", "<a>2</a>")
		s.put("b.xml", "")
		s.put("c.xml", "<c/>")
		if a, b := s.contents("a.xml"), s.contents("b.xml"); !slices.Equal(a, []string{"<a>2</a>"}) || b != nil {
			t.Errorf("kept %q and %q", a, b)
		}
		s.expectSound()
	})
	for name, options := range map[string]string{"size": `history = "400KB"`, "size of an archive": "archive = true\narchive_limit = \"400KB\""} {
		t.Run(name, func(t *testing.T) {
			s, random := newPastSite(t, options), rand.New(rand.NewPCG(1, 2))
			for i := range 16 {
				noise := make([]byte, 30_000)
				for j := range noise {
					noise[j] = byte(random.Uint32())
				}
				s.put(fmt.Sprint(i, ".xml"), fmt.Sprintf("<a><!--%x--></a>", noise))
				s.put(fmt.Sprint(i, ".xml"), "")
			}
			got, err := answerTo(t.Context(), s.Engine, Request{Text: `(versions(), collection()) ! replace(document-uri(), "^.*[/\\]", "")`})
			if used := s.bytesInUse(); err != nil || used > 400<<10 || !strings.Contains(got, "15.xml") || strings.HasPrefix(got, "0.xml") {
				t.Errorf("%d bytes hold %s, %v", used, got, err)
			}
			s.expectSound()
		})
	}
	t.Run("count of an archive", func(t *testing.T) {
		s := newPastSite(t, "archive = true\narchive_limit = 2")
		for i := range 4 {
			s.put(fmt.Sprint(i, ".xml"), fmt.Sprintf("<a>%d</a>", i))
			s.put(fmt.Sprint(i, ".xml"), "")
		}
		s.expectAnswer(Request{Text: "/a"}, "2 3")
	})
}
