package engine

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"

	"xmledge/internal/ingest/edit"
)

// edit applies an action to the one node that a path selects.
func (f *folder) edit(action edit.Action, name, path, xml string) (edit.Result, error) {
	f.t.Helper()
	request := edit.Request{File: f.path(name), Action: action, XML: xml}
	if action != edit.Undo {
		request.Node = f.answer("label(" + path + ")")
	}
	return f.Documents.Edit(f.t.Context(), request)
}

func (f *folder) mustEdit(action edit.Action, name, path, xml string) edit.Result {
	f.t.Helper()
	result, err := f.edit(action, name, path, xml)
	check(f.t, err)
	return result
}

func TestEdits(t *testing.T) {
	t.Parallel()
	const prolog = "<!DOCTYPE r [<!ENTITY e 'sea'><!ATTLIST b unit CDATA 'kg'>]>\r\n"
	const body = `<r xmlns:p='urn:p'><a  k='1' >x</a ><b/></r>`
	f := newFolder(t, "")
	f.write("a.xml", prolog+body)
	f.index()
	for _, c := range []struct {
		action          edit.Action
		path, xml, want string
	}{
		{edit.Replace, "//a", "<p:c>&e;</p:c>", `<r xmlns:p='urn:p'><p:c>&e;</p:c><b/></r>`},
		{edit.Replace, "//a/text()", "1\n2", "<r xmlns:p='urn:p'><a  k='1' >1\r\n2</a ><b/></r>"},
		{edit.Replace, "//@k", `j="2"`, `<r xmlns:p='urn:p'><a  j="2" >x</a ><b/></r>`},
		{edit.Delete, "//@k", "", `<r xmlns:p='urn:p'><a >x</a ><b/></r>`},
		{edit.Append, "//b", "<c/><d/>", `<r xmlns:p='urn:p'><a  k='1' >x</a ><b><c/><d/></b></r>`},
		{edit.Append, "//a", "y", `<r xmlns:p='urn:p'><a  k='1' >xy</a ><b/></r>`},
		{edit.InsertAfter, "/r", "<!--end-->", body + "<!--end-->"},

		{edit.Replace, "//a", "<c>\n<d></c>", "the new XML:2:"},
		{edit.Replace, "//a", "<q:c/>", "prefix"},
		{edit.Replace, "//a", "&unknown;", "entity"},
		{edit.Replace, "//a", "</r><r>", "the new XML"},
		{edit.Replace, "//a", "", "use delete"},
		{edit.Replace, "//@unit", `unit="g"`, "default in the DTD"},
		{edit.InsertAfter, "//@k", `k="2"`, "unreadable"},
		{edit.InsertAfter, "/r", "<second/>", "unreadable"},
		{edit.Append, "//@k", "x", "only an element"},
		{edit.Delete, "/r", "", "root element"},
		{edit.Undo, "", "", "no edit to undo"},
	} {
		_, err := f.edit(c.action, "a.xml", c.path, c.xml)
		if strings.HasPrefix(c.want, "<r") {
			if got := f.read("a.xml"); err != nil || got != prolog+c.want {
				t.Fatalf("%s %s gave %q, %v", c.action, c.path, got, err)
			}
			f.expectSound("a.xml")
			f.mustEdit(edit.Undo, "a.xml", "", "")
		} else if _, refused := errors.AsType[*edit.Refusal](err); !refused || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s with %q: got %v, want a refusal with %q", c.action, c.path, c.xml, err, c.want)
		}
		if entries, _ := os.ReadDir(f.root); f.read("a.xml") != prolog+body || len(entries) != 1 {
			t.Fatalf("%s %s left a trace", c.action, c.path)
		}
	}
}

func TestEditsKeepTheEncoding(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		encoding.Encoding
		word string
	}{
		"UTF-16":     {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "𝄞 등대"},
		"EUC-KR":     {korean.EUCKR, "등대"},
		"ISO-8859-1": {charmap.ISO8859_1, "café"},
		"UTF-8":      {unicode.UTF8BOM, "café"},
	} {
		encoded := func(second string) string {
			text, err := c.NewEncoder().String(fmt.Sprintf("<?xml version='1.0' encoding='%s'?>\n<r><a>%s</a>%s<a>%[2]s</a></r>", name, c.word, second))
			check(t, err)
			return text
		}
		f := newFolder(t, "")
		f.write("a.xml", encoded("<b/>"))
		f.index()
		f.mustEdit(edit.Replace, "a.xml", "//b", "<b>"+c.word+"</b>")
		if f.read("a.xml") != encoded("<b>"+c.word+"</b>") || f.answer("//b") != c.word {
			t.Errorf("%s: got %q", name, f.read("a.xml"))
		}
		f.expectSound("a.xml")
		if _, err := f.edit(edit.Append, "a.xml", "//b", "𝄞"); (err == nil) != strings.HasPrefix(name, "UTF") {
			t.Errorf("%s and a character beyond the legacy encodings: %v", name, err)
		}
	}
}

func TestReplaceKeepsMixedLineEnds(t *testing.T) {
	t.Parallel()
	f := newFolder(t, "")
	f.write("a.xml", "<r>\r\n<a>\n1\r\r\n2\r3\n</a></r>")
	f.index()
	f.mustEdit(edit.Replace, "a.xml", "//a", "<a>\n1\n\nx\n3\n</a>")
	if got := f.read("a.xml"); got != "<r>\r\n<a>\n1\r\r\nx\r3\n</a></r>" {
		t.Errorf("got %q", got)
	}
}

func TestEditsKeepPackingPermissionsAndLinks(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("it has neither these permissions nor unprivileged links")
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	io.WriteString(packer, "<r><a/></r>")
	check(t, packer.Close())
	f := newFolder(t, "")
	f.write(".real", packed.String())
	check(t, errors.Join(os.Chmod(f.path(".real"), 0o660), os.Symlink(".real", f.path("a.xml.gz"))))
	f.index()
	f.mustEdit(edit.Append, "a.xml.gz", "//a", "1")
	f.mustEdit(edit.Append, "a.xml.gz", "//a", "2")
	f.mustEdit(edit.Undo, "a.xml.gz", "", "")
	unpacked, err := gzip.NewReader(strings.NewReader(f.read(".real")))
	check(t, err)
	content, _ := io.ReadAll(unpacked)
	info, err := os.Stat(f.path(".real"))
	if string(content) != "<r><a>1</a></r>" || err != nil || info.Mode() != 0o660 {
		t.Errorf("got %q, %v, %v", content, info, err)
	}
	f.expectSound("a.xml.gz")
	f.mustEdit(edit.Undo, "a.xml.gz", "", "")
}

func TestAFileThatChangedOnDiskIsNotEdited(t *testing.T) {
	t.Parallel()
	f := newFolder(t, "")
	f.write("a.xml", "<r><a>1</a></r>")
	f.index()
	f.mustEdit(edit.Replace, "a.xml", "//a", "<a>2</a>")
	f.write("a.xml", "<r><a>3</a></r>")
	for _, action := range []edit.Action{edit.Delete, edit.Undo} {
		if _, err := f.edit(action, "a.xml", "//a", ""); !errors.Is(err, edit.ErrChanged) || f.read("a.xml") != "<r><a>3</a></r>" {
			t.Errorf("%s: %v, and the file is %q", action, err, f.read("a.xml"))
		}
	}
	f.index()
	if _, err := f.edit(edit.Undo, "a.xml", "", ""); !errors.Is(err, edit.ErrChanged) {
		t.Errorf("undo after another program's change: %v", err)
	}
}

func TestManyInsertsIntoOneGapChangeNoLabel(t *testing.T) {
	t.Parallel()
	f := newFolder(t, "")
	f.write("a.xml", "<r><a/><z/></r>")
	f.index()
	want := []string{f.answer("label(//a)"), f.answer("label(//z)")}
	for n := range 100 {
		at := (n + 2) / 2 // always the middle, which is the worst place
		result := f.mustEdit(edit.InsertAfter, "a.xml", fmt.Sprintf("/r/*[%d]", at), "<m/>")
		want = append(want[:at:at], append([]string{result.Label}, want[at:]...)...)
	}
	check(t, errors.Join(f.Upkeep.Rebuild(t.Context(), nil), f.Upkeep.Compact(t.Context())))
	if got := f.answer("/r/* ! label(.)"); got != strings.Join(want, " ") {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestAThousandUpdatesDoNotBloatTheStore(t *testing.T) {
	if testing.Short() {
		t.Skip("it is long")
	}
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	records := make([]string, 3000)
	renew := func(n int) {
		records[n] = fmt.Sprintf("<entry id='e%d'><level>%d</level><text>w%d w%d w%d</text></entry>\n", n, random.IntN(1e6), random.IntN(5000), random.IntN(5000), random.IntN(5000))
	}
	for n := range records {
		renew(n)
	}
	f := newFolder(t, "")
	save := func() {
		f.write("a.xml", "<log>\n"+strings.Join(records, "")+"</log>")
		f.index()
	}
	size := func() (bytes int64) {
		check(t, f.Close()) // It opens again on next use.
		f.mirror.Store(nil)
		files, _ := filepath.Glob(f.Engine.path + "*")
		for _, file := range files {
			info, err := os.Stat(file)
			check(t, err)
			bytes += info.Size()
		}
		return bytes
	}
	save()
	fresh := size()
	for update := range 1000 {
		n := random.IntN(len(records))
		if renew(n); update%2 == 0 {
			save()
		} else {
			f.mustEdit(edit.Replace, "a.xml", fmt.Sprintf("/log/entry[%d]", n+1), strings.TrimSpace(records[n]))
		}
	}
	f.expectSound("a.xml")
	if grown := size(); grown >= 2*fresh {
		t.Errorf("the store grew from %d to %d bytes", fresh, grown)
	} else {
		t.Logf("from %d to %d bytes", fresh, grown)
	}
}
