//go:build unix

package stream

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
)

const values = `stream("s")//v/string()`

func TestMalformedDocuments(t *testing.T) {
	for name, c := range map[string]struct {
		feed, want, fault string
	}{
		"in the middle of a series": {"<m><v>1</v></m>\n<m><v>2</v><x></m>\n<m><v>3</v></m>", "1 3", "s:2:"},
		"first in a series":         {"<m><v>1</v>&x;</m>\n<m><v>2</v></m>", "2", "s:1:"},
		"cut short by the next":     {"<m><v>1</v>\n<?xml version='1.0'?><m><v>2</v></m>", "2", "s:2:"},
		"cut short by the end":      {"<m><v>1</v></m><m><v>2</v>", "1", "still open"},
		"text between documents":    {"<m><v>1</v></m>noise<m><v>2</v></m>", "1 2", "s:1:16"},
		"a root that is cut off":    {"<f><v>1</v><v>2</v><v>3", "1 2", "still open"},
	} {
		t.Run(name, func(t *testing.T) { newTrial(t, values).file("s", c.feed).expect(c.want, c.fault) })
	}
}

func TestPathsDoNotPileUpInASeries(t *testing.T) {
	feed := strings.TrimSuffix(strings.TrimPrefix(records(5000, "<m#><v>1</v></m#>"), "<all>"), "</all>")
	newTrial(t, `count(stream("s")//v)`).file("s", feed).expect("5000")
	newTrial(t, `count(stream("s")//v)`).file("s", "<all>"+feed+"</all>").expectError("limit of 1000 distinct paths")
}

func packed(text string) string {
	var bytes bytes.Buffer
	w := gzip.NewWriter(&bytes)
	_, _ = w.Write([]byte(text)) // A buffer takes all.
	w.Close()
	return bytes.String()
}

func TestFolder(t *testing.T) {
	r := newTrial(t, values)
	for name, text := range map[string]string{
		"1.xml": "<m><v>1</v></m>", "2.xml": "<m><v>2</v>", "3.xml.gz": packed("<m><v>3</v></m>"), "4.xml.gz": "\x1f\x8b and then not packed at all",
		"4a.xml": packed("<m><v>7</v></m>") + "\x00\x00", "4b.xml.gz": "<m><v>8</v></m>",
		"deeper/5": `<?xml version="1.0"?><m><v>5</v></m>`, ".hidden.xml": "<v>6</v>", "notes.txt": "<v>7</v>",
	} {
		r.append("s/"+name, text)
	}
	r.job.Sources["s"] = r.path("s")
	r.expect("1 3 7 8 5", "2.xml:1:", "4.xml.gz cannot be read")
}

func (r *trial) add(name, text, want string) scene {
	return scene{func() { r.append(name, text) }, want}
}

func TestFollowedFolder(t *testing.T) {
	r := newTrial(t, values)
	r.append("s/a.xml", "<v>1</v>")
	r.job.Sources["s"], r.options.Follow = r.path("s"), true
	replace := func() {
		r.append("new", "<v>4</v>")
		r.must(os.Rename(r.path("new"), r.path("s/a.xml")))
	}
	r.play(scene{nil, "1"}, r.add("s/sub/b.xml", "<v>2</v>", "2"), r.add("s/a.xml", "<v>3</v>", "3"), scene{replace, "4"})
	r.expectFaults()
}

func TestFollowedFile(t *testing.T) {
	r := newTrial(t, values)
	r.job.Sources["s"], r.options.Follow = r.path("s"), true
	rotateTwice := func() {
		r.append("s", "<v>4</v>")
		r.must(os.Rename(r.path("s"), r.path("s.2")))
		r.append("s.1", "<f><v>5</v>")
		r.append("s", "<f><v>6</v>")
	}
	copyAndTruncate := func() {
		r.must(os.Remove(r.path("s.2")))
		r.must(os.Rename(r.path("s.1"), r.path("s.2")))
		r.append("s.1", "<f><v>6</v><v>7</v>")
		r.must(os.WriteFile(r.path("s"), []byte("<f><v>8</v><!-- longer than before --><v>9</v>"), 0o600))
	}
	r.play(r.add("s", "<f><v>1</v><v", "1"), r.add("s", ">2</v><v>3</v>", "2 3"), scene{rotateTwice, "4 5 6"}, scene{copyAndTruncate, "7 8 9"})
	r.expectFaults()
}

func TestWriterMayFinishARotatedFile(t *testing.T) {
	r := newTrial(t, values).file("s", "<f><v>1</v>")
	r.options.Follow = true
	rotate := func() {
		r.must(os.Rename(r.path("s"), r.path("old")))
		r.append("s", "")
	}
	r.play(scene{nil, "1"}, scene{rotate, ""}, r.add("old", "<v>2</v></f>", "2"), r.add("s", "<f><v>3</v>", "3"))
	r.expectFaults()
}

func TestRotatedFileIsFoundAfterItIsPacked(t *testing.T) {
	r := newTrial(t, values).file("s", "<f><v>1</v>")
	r.options.Follow = true
	rotate := func() {
		r.append("s.1.gz", packed("<f><v>1</v><v>2</v>"))
		r.must(os.Truncate(r.path("s"), 0))
	}
	r.play(scene{nil, "1"}, scene{rotate, "2"}, r.add("s", "<f><v>3</v>", "3"))
	r.expectFaults()
}

func TestFollowedPipeOutlastsItsWriters(t *testing.T) {
	r := newTrial(t, values)
	r.options.Follow = true
	source := r.pipe("s")
	r.play(source.send("<f><v>1</v>", "1"), scene{source.close, ""}, source.send("<v>2</v>", "2"))
}

func TestJobsShareAPassAndFailApart(t *testing.T) {
	first := newTrial(t, values)
	failing, last := newTrial(t, `stream("s")//v[doc("none.xml")]`), newTrial(t, `stream("s")/m/@n/string()`)
	first.options.Stdin = strings.NewReader(`<m n="a"><v>1</v></m><m n="b"><v>2</v></m>`) // It can be read only once.
	var jobs []*Job
	for _, r := range []*trial{first, failing, last} {
		r.job.Sources["s"] = Stdin
		_, err := r.job.Prepare(t.Context(), first.options)
		r.must(err)
		jobs = append(jobs, &r.job)
	}
	first.must(Run(t.Context(), first.options, jobs...))
	if got := strings.Join(append(first.results, last.results...), " "); got != "1 2 a b" || failing.job.Err == nil {
		t.Errorf("got %s and the error %v, want 1 2 a b and an error", got, failing.job.Err)
	}
}
