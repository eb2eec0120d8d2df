package engine

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"xmledge/internal/ingest/edit"
)

func (f *folder) mustApply(request edit.Request) edit.Result {
	f.t.Helper()
	result, err := f.Documents.Edit(f.t.Context(), request)
	if err = errors.Join(err, result.Warning); err != nil {
		f.t.Fatalf("%+v: %v", request, err)
	}
	return result
}

// editOf gives the operand to whichever field the action takes. One that begins with = is a query.
func editOf(action edit.Action, selection, operand string) edit.Request {
	r := edit.Request{Action: action, Select: selection, XML: operand, Value: operand, Name: operand}
	if query, ok := strings.CutPrefix(operand, "="); ok {
		r.ValueOf = query
	}
	return r
}

func TestSelectedEdits(t *testing.T) {
	t.Parallel()
	const latin = "<?xml version='1.0' encoding='ISO-8859-1'?>"
	f := newFolder(t, "")
	for _, c := range []struct {
		before             string
		action             edit.Action
		selection, operand string
		want               string // the file, or after ! a part of the refusal
	}{
		{`<r><a k = 'x>'  >1<b/></a ><a/></r>`, edit.Set, "//a", "<&]]>\r", `<r><a k = 'x>'  >&lt;&amp;]]&gt;&#13;</a ><a>&lt;&amp;]]&gt;&#13;</a></r>`},
		{`<r a = '1' b="&#49;"/>`, edit.Set, "//@*", "'\"\n\t>", `<r a = '&apos;"&#10;&#9;>' b="'&quot;&#10;&#9;>"/>`},
		{latin + "<r>\xe9<a/></r>", edit.Set, "//a", "é€", latin + "<r>\xe9<a>\xe9&#8364;</a></r>"},
		{"<?xml version='1.0' encoding='US-ASCII'?><r/>", edit.Set, "/r", "é", "<?xml version='1.0' encoding='US-ASCII'?><r>&#233;</r>"},
		{"<r><a><![CDATA[1]]></a><a>2</a></r>", edit.Set, "//a", "1", "<r><a><![CDATA[1]]></a><a>1</a></r>"},
		{"<r><a>1</a><a>5</a></r>", edit.Set, "reverse((//a, //a))", "=. + sum(../a), '<b/>'", "<r><a>7 &lt;b/&gt;</a><a>11 &lt;b/&gt;</a></r>"},
		{"<r><!--a--><?p a?>a</r>", edit.Set, "/r/node()", "b", "<r><!--b--><?p b?>b</r>"},
		{"<r xmlns:p='u'><a k='1' >x</a\n><a/></r>", edit.Rename, "//a", "p:b", "<r xmlns:p='u'><p:b k='1' >x</p:b\n><p:b/></r>"},
		{"<r>\r\n\t<a/> <a/>\r\n\t<a/><b/>\r\n\t<b/><a/>\r\n</r>", edit.Delete, "//a", "", "<r>\r\n\t<b/>\r\n\t<b/>\r\n</r>"},
		{"<a/>\n<b/>\n<a/>\n", edit.Delete, "/a", "", "<b/>\n"},
		{"<a/>\n<b/>\n", edit.InsertAfter, "/*", "<c/>", "<a/>\n<c/>\n<b/>\n<c/>\n"},
		{"<r xml:space='preserve'>\n <a/>\n</r>", edit.Delete, "//a", "", "<r xml:space='preserve'>\n \n</r>"},
		{"<r>\n <a/>, and\n</r>", edit.InsertAfter, "//a", "<b/>", "<r>\n <a/><b/>, and\n</r>"},
		{"<r>\n\t<a>\n\t</a>\n</r>", edit.Append, "//a", "<b/><c/>", "<r>\n\t<a>\n\t\t<b/>\n\t\t<c/>\n\t</a>\n</r>"},
		{"<r>\n  <a/> <!--c-->\n</r>", edit.Append, "/r", "<b>\n     <c>1\n2</c>\n    </b>\n", "<r>\n  <a/> <!--c-->\n  <b>\n   <c>1\n2</c>\n  </b>\n</r>"},
		{"<r>A & B<a>x & y</a></r>", edit.Set, "//a", "&", "<r>A & B<a>&amp;</a></r>"},

		{"<r><a><a/></a></r>", edit.Delete, "//a", "", "!inside another"},
		{"<r><a k='1'/></r>", edit.Set, "//a | //@k", "2", "!inside another"},
		{"<r><a/></r>", edit.Delete, "//a, <a/>", "", "!constructed"},
		{"<r><a/></r>", edit.Delete, "count(//a)", "", "!only nodes"},
		{"<r><a/></r>", edit.Delete, "//b", "", "!selects nothing"},
		{"<r><a/></r>", edit.Set, "//a", "\x01", "!U+0001"},
		{"<r><!--a--></r>", edit.Set, "//comment()", "--><a/><!--", "!comment cannot"},
		{"<r><a/></r>", edit.Rename, "//a", "b k='1'", "!not a name"},
		{"<r><a/></r>", edit.Rename, "//a", "p:b", "!not declared"},
		{"<r a='u'/>", edit.Rename, "//@a", "xmlns", "!namespace"},
		{"<r a='1' b='1'/>", edit.Rename, "//@*", "c", "!given twice"},
		{"<r>]<a/>]<a/>></r>", edit.Delete, "//a", "", "!]]>"},
		{"<r>&<a/><a/>amp;</r>", edit.Delete, "//a", "", "!read together"},
		{"<a/>\n<a/>\n", edit.Delete, "/a", "", "!unreadable"},
	} {
		f.write("a.xml", c.before)
		f.index()
		request := editOf(c.action, c.selection, c.operand)
		dryRun := request
		dryRun.Preview = &edit.Preview{Diff: new(strings.Builder)}
		_, dryErr := f.Documents.Edit(t.Context(), dryRun)
		_, err := f.Documents.Edit(t.Context(), request)
		if cause, refused := strings.CutPrefix(c.want, "!"); refused {
			if !errors.As(err, new(*edit.Refusal)) || !strings.Contains(err.Error(), cause) || fmt.Sprint(dryErr) != err.Error() {
				t.Errorf("%+v: got %v, and in a dry run %v", c, err, dryErr)
			}
		} else if got := f.read("a.xml"); err != nil || dryErr != nil || got != c.want {
			t.Fatalf("%+v: got %q, %v, %v", c, got, err, dryErr)
		} else {
			f.mustApply(edit.Request{Action: edit.Undo})
		}
		if entries, _ := os.ReadDir(f.root); f.read("a.xml") != c.before || len(entries) != 1 {
			t.Fatalf("%+v left a trace", c)
		}
	}
}

func TestUndoOfACommandMindsWhatCameAfter(t *testing.T) {
	f := newPair(t)
	undo := edit.Request{Action: edit.Undo}
	f.mustApply(editOf(edit.Delete, "//b", ""))
	f.mustEdit(edit.Delete, "2.xml", "(//c)[2]", "")
	if _, err := f.Documents.Edit(t.Context(), undo); !errors.Is(err, edit.ErrChanged) {
		t.Fatalf("past a later edit: %v", err)
	}
	f.expectPair(cut, "<a></a>", "0")
	f.mustEdit(edit.Undo, "2.xml", "", "")
	f.mustEdit(edit.Undo, "1.xml", "", "")
	if result := f.mustApply(undo); result.Files != 1 {
		t.Errorf("got %+v", result)
	}
	f.expectPair(uncut, uncut, "2")
}

func TestALargeEditMovesToDiskAndIsUndone(t *testing.T) {
	t.Parallel()
	var before, after strings.Builder
	for i := range 12_000 {
		fmt.Fprintf(&before, "<e>\n <old>%0100d</old>\n</e>\n", i)
		after.WriteString("<e>\n</e>\n")
	}
	f := newFolder(t, `memory = "32MB"`)
	f.write("a.xml", "<r>\n"+before.String()+"</r>")
	f.index()
	if result := f.mustApply(editOf(edit.Delete, "//old", "")); result.Nodes != 12_000 || f.read("a.xml") != "<r>\n"+after.String()+"</r>" {
		t.Fatalf("got %+v", result)
	}
	if f.mustApply(edit.Request{Action: edit.Undo}); f.read("a.xml") != "<r>\n"+before.String()+"</r>" {
		t.Fatal("the undo gave other bytes")
	}
	f.expectSound("a.xml")
}
